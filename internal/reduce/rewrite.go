package reduce

import (
	"context"
	"crypto/sha256"
	"fmt"
	"math/big"
	"slices"

	"ibp/internal/algebra/modular"
	"ibp/internal/algebra/mpoly"
	"ibp/internal/algebra/scalar"
	"ibp/internal/reduce/identity"
	"ibp/internal/sampling/multivariate"
	"ibp/internal/sampling/plan"
	"ibp/internal/sampling/tape"
	"ibp/internal/sampling/workdir"
)

// A Rule writes a master in others. Those may be strangers to the family, which Stranger names.
type Rule struct {
	Master []int
	Terms  []Term
}

// Stranger returns indices that stand for a numbered master from elsewhere. They lie in the empty sector, which has none of its own.
func Stranger(number, size int) []int {
	indices := make([]int, size)
	indices[0] = -1 - number
	return indices
}

// StrangerNumber is the inverse of Stranger.
func StrangerNumber(indices []int) (number int, isStranger bool) {
	return -1 - indices[0], slices.Max(indices) <= 0
}

// Rewritten is Reduce followed by some rules. They go on the tape, so that only the final coefficients are
// reconstructed: multiplying long ones afterwards takes many times longer. It is false, and does nothing,
// unless the family has symbols to sample and the rules are homogeneous functions of the same.
func (r *Reducer) Rewritten(ctx context.Context, targets []identity.Target, o Options, rules []Rule) (sums [][]Term, ok bool, err error) {
	if r.singular || r.frame == nil || o.Method == Series || o.Factorised || r.checkIntegrals(targets, o.Basis) != nil {
		return nil, false, nil
	}
	cf, err := r.onCut(o)
	if err != nil || !cf.sampled() {
		return nil, false, err
	}
	w := r.frame.rewriting(rules)
	if w == nil {
		return nil, false, nil
	}
	if err := cf.checkDecrees(ctx, targets); err != nil {
		return nil, false, err
	}
	learn := func() (*plan.Plan, error) {
		p, err := cf.symbolicPlan(ctx, targets, o)
		if err != nil {
			return nil, err
		}
		return cf.rewrittenPlan(ctx, p, w)
	}
	err = cf.untilLucky(func() (err error) {
		var layout plan.Layout
		var oracle multivariate.Oracle
		if folder := workdir.From(ctx); folder != nil {
			layout, oracle, err = folder.Oracle(ctx, cf.key(fmt.Sprintf("reduce %s; to %v; then %x", o.Method, o.Basis, w.digest), targets), learn)
		} else {
			layout, oracle, err = learnedOracle(learn)
		}
		if err == nil {
			sums, err = cf.fractions(ctx, layout, len(targets), multivariate.Problem{Oracle: oracle, Frame: cf.frame.Frame, Weight: w.weights(targets, layout)})
		}
		return err
	})
	return sums, true, err
}

func learnedOracle(learn func() (*plan.Plan, error)) (plan.Layout, multivariate.Oracle, error) {
	p, err := learn()
	if err != nil {
		return plan.Layout{}, nil, err
	}
	return p.Layout, plan.NewOracle(p).Answer, nil
}

// sampledRules are rules in the variables of a frame.
type sampledRules struct {
	*frame
	terms     map[integralKey][]sampledTerm
	strangers map[integralKey]*big.Rat // their weights
	digest    []byte
}

type sampledTerm struct {
	master       []int
	above, below scalar.Scalar
}

// rewriting returns nil if some rules do not fit the frame.
func (fr *frame) rewriting(rules []Rule) *sampledRules {
	w, hash := &sampledRules{frame: fr, terms: map[integralKey][]sampledTerm{}, strangers: map[integralKey]*big.Rat{}}, sha256.New()
	for _, rule := range rules {
		terms := []sampledTerm{}
		fmt.Fprintln(hash, rule.Master)
		for _, t := range rule.Terms {
			if !t.Coefficient.IsRational() {
				return nil
			}
			num, den := t.Coefficient.Numerator(), t.Coefficient.Denominator()
			above, fitsAbove := fr.degree(num)
			below, fitsBelow := fr.degree(den)
			if !fitsAbove || !fitsBelow {
				return nil
			}
			weight := new(big.Rat).Sub(w.weight(rule.Master), big.NewRat(int64(above-below), 1))
			if _, isStranger := StrangerNumber(t.Master); isStranger && w.strangers[keyOf(t.Master)] == nil {
				w.strangers[keyOf(t.Master)] = weight
			}
			if w.weight(t.Master).Cmp(weight) != 0 {
				return nil
			}
			term := sampledTerm{t.Master, fr.sampled(num), fr.sampled(den)}
			terms = append(terms, term)
			fmt.Fprintln(hash, t.Master, fr.fingerprint(term.above), fr.fingerprint(term.below))
		}
		w.terms[keyOf(rule.Master)] = terms
	}
	w.digest = hash.Sum(nil)
	return w
}

// degree returns the weight of a polynomial, if it is homogeneous and one in the sampled variables and the unit.
func (fr *frame) degree(p mpoly.Poly) (degree int, ok bool) {
	for i, m := range p.Monomials() {
		weight := 0
		for _, power := range m.Powers {
			step := fr.Steps[power.Variable]
			if power.Variable == scalar.NameD {
				continue
			}
			if step == 0 || power.Exponent%step != 0 {
				return 0, false
			}
			weight += power.Exponent / step * fr.Weights[power.Variable]
		}
		if i > 0 && weight != degree {
			return 0, false
		}
		degree = weight
	}
	return degree, true
}

// fingerprint returns the values of a polynomial at two fixed points.
func (fr *frame) fingerprint(p scalar.Scalar) (values [2]uint64) {
	for i := range values {
		field := modular.Prime(i)
		values[i], _ = p.Modulo(field, func(name string) uint64 { return field.Point(uint64(slices.Index(fr.Sampled, name))) })
	}
	return values
}

// weight returns that of a master, without the measure's.
func (w *sampledRules) weight(master []int) *big.Rat {
	if _, isStranger := StrangerNumber(master); isStranger {
		return w.strangers[keyOf(master)]
	}
	sum := new(big.Rat)
	for a, line := range w.scaling.Lines {
		sum.Sub(sum, new(big.Rat).Mul(line, big.NewRat(int64(master[a]), 1)))
	}
	return sum
}

// weights returns those of a layout's coefficients.
func (w *sampledRules) weights(targets []identity.Target, layout plan.Layout) func(entry int) int {
	ofTargets, ofMasters := make([]*big.Rat, len(targets)), make([]*big.Rat, len(layout.Masters))
	for i, master := range layout.Masters {
		ofMasters[i] = w.weight(master)
	}
	for _, at := range layout.Entries {
		if ofTargets[at.Target] == nil {
			ofTargets[at.Target] = w.weight(targets[at.Target][0].Indices)
		}
	}
	return func(entry int) int {
		at := layout.Entries[entry]
		return int(new(big.Rat).Sub(ofTargets[at.Target], ofMasters[at.Master]).Num().Int64())
	}
}

func (cf *cutFamily) rewrittenPlan(ctx context.Context, inner *plan.Plan, w *sampledRules) (*plan.Plan, error) {
	e, err := cf.extend(ctx, inner)
	if err != nil {
		return nil, err
	}
	type share struct {
		master int
		factor tape.Slot
	}
	var layout plan.Layout
	shares, masters := make([][]share, len(inner.Masters)), map[integralKey]int{}
	for i, master := range inner.Masters {
		terms, isRewritten := w.terms[keyOf(master)]
		if !isRewritten {
			shares[i] = []share{{place(masters, &layout.Masters, keyOf(master), master), tape.One}}
		}
		for _, t := range terms {
			factor := e.Mul(e.scalar(t.above, w.Sampled), e.Inv(e.scalar(t.below, w.Sampled)))
			shares[i] = append(shares[i], share{place(masters, &layout.Masters, keyOf(t.master), t.master), factor})
		}
	}
	var products [][]tape.Slot
	entries := map[plan.Entry]int{}
	for i, at := range inner.Entries {
		for _, s := range shares[at.Master] {
			to := plan.Entry{Target: at.Target, Master: s.master}
			k := place(entries, &layout.Entries, to, to)
			if k == len(products) {
				products = append(products, nil)
			}
			products[k] = append(products[k], s.factor, e.entries[i])
		}
	}
	return e.finish(ctx, layout, products)
}
