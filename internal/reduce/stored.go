package reduce

import (
	"context"
	"fmt"

	"ibp/internal/feynman/sector"
	"ibp/internal/reduce/identity"
	"ibp/internal/sampling/multivariate"
	"ibp/internal/sampling/plan"
	"ibp/internal/sampling/workdir"
)

// basisEdition must rise whenever the methods choose other masters, or a new
// run would mix the basis of stored plans with its own.
const basisEdition = 1

// key names a question in the work folder. Its spelling is part of the format.
// An unlucky plan stays where it is, since the next is learned at another prime.
func (cf *cutFamily) key(question string, targets []identity.Target) workdir.Key {
	settings := fmt.Sprintf("%s; basis %d; cut %d; whole %t; symmetries %t; prime %d",
		question, basisEdition, uint64(cf.cut), cf.whole, !cf.noSymmetries, cf.prime)
	if cf.sampled() {
		settings += "; symbols " + cf.frame.text()
	}
	var ratios []byte
	sums := make([][]workdir.Term, len(targets))
	for i, target := range targets {
		for k, t := range target {
			if t.Ratio != nil {
				ratios = fmt.Appendf(ratios, "; %d %d %s", i, k, t.Ratio)
			}
			sums[i] = append(sums[i], workdir.Term{Indices: t.Indices, Num: t.Num, Den: t.Den})
		}
	}
	return workdir.NewKey(cf.family, settings+string(ratios), sums)
}

// storedSource is methodSource with a work folder.
func (cf *cutFamily) storedSource(ctx context.Context, folder *workdir.Folder, targets []identity.Target, o Options) (*source, error) {
	key := cf.key("reduce "+string(o.Method), targets)
	if o.Method == Series {
		s, err := cf.seriesSource(ctx, targets)
		if err != nil {
			return nil, err
		}
		return &source{s.Layout, folder.Samples(key, s.Layout, s.sample), s.width}, nil
	}
	layout, sample, width, err := folder.Plan(ctx, key, func() (*plan.Plan, error) { return cf.learn(ctx, targets, o) })
	return &source{layout, sample, width}, err
}

// storedOracle returns the oracle for a plan with symbols, from the work folder if there is one.
func (cf *cutFamily) storedOracle(ctx context.Context, targets []identity.Target, o Options) (plan.Layout, multivariate.Oracle, error) {
	learn := func() (*plan.Plan, error) { return cf.symbolicPlan(ctx, targets, o) }
	if folder := workdir.From(ctx); folder != nil {
		return folder.Oracle(ctx, cf.key(fmt.Sprintf("reduce %s; to %t %v", o.Method, o.Basis != nil, o.Basis), targets), learn)
	}
	p, err := learn()
	if err != nil {
		return plan.Layout{}, nil, err
	}
	return p.Layout, plan.NewOracle(p).Answer, nil
}

// storedMasters returns the masters of each class, from the work folder if there is one.
func (cf *cutFamily) storedMasters(ctx context.Context, classes []*sector.Class) ([][][]int, error) {
	find := func() ([][][]int, error) { return cf.engine.Masters(ctx, classes) }
	folder := workdir.From(ctx)
	if folder == nil {
		return find()
	}
	corners := make([]identity.Target, len(classes))
	for i, class := range classes {
		corners[i] = identity.Integral(class.Representative().Corner(cf.family.Size()))
	}
	return folder.Masters(ctx, cf.key("masters", corners), find)
}
