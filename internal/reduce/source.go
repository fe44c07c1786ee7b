package reduce

import (
	"context"
	"slices"

	"ibp/internal/job"
	"ibp/internal/reconstruct"
	"ibp/internal/reduce/bylaporta"
	"ibp/internal/reduce/plan"
	"ibp/internal/sector"
)

// A source gives the coefficients of its layout at any batch of points.
type source struct {
	plan.Layout
	sample reconstruct.Sampler
	width  int // how many batches it computes at once
}

// source returns the source of the targets in the basis of the options.
func (v *view) source(ctx context.Context, targets []plan.Target, o Options) (*source, error) {
	all := slices.Concat(targets, integrals(o.Basis))
	if err := v.sectors.Prepare(ctx, mostLines(all)); err != nil {
		return nil, err
	}
	s, err := v.methodSource(ctx, all, o.Method)
	if err != nil || o.Basis == nil {
		return s, err
	}
	return changeBasis(ctx, v.family.Name, s, len(targets), o.Basis, 0)
}

func (v *view) methodSource(ctx context.Context, targets []plan.Target, method Method) (*source, error) {
	if method == Series {
		return v.seriesSource(ctx, targets)
	}
	p, err := v.learn(ctx, targets, method)
	if err != nil {
		return nil, err
	}
	replayer := plan.NewReplayer(p)
	return &source{p.Layout, replayer.Samples, replayer.Width(job.Threads(ctx))}, nil
}

func (v *view) learn(ctx context.Context, targets []plan.Target, method Method) (*plan.Plan, error) {
	if method != Laporta {
		return v.engine.Plan(ctx, targets)
	}
	basis := func(ctx context.Context, class *sector.Class) ([][]int, error) {
		masters, err := v.engine.Masters(ctx, []*sector.Class{class})
		return masters[0], err
	}
	return bylaporta.Plan(ctx, v.family, v.sectors, basis, targets, v.prime)
}

// keep returns the source without the coefficients of unwanted masters.
func (s *source) keep(wanted func(master []int) bool) *source {
	kept := &source{Layout: plan.Layout{Masters: s.Masters}, width: s.width}
	var places []int
	for i, at := range s.Entries {
		if wanted(s.Masters[at.Master]) {
			kept.Entries, places = append(kept.Entries, at), append(places, i)
		}
	}
	kept.sample = func(ctx context.Context, batches []reconstruct.Batch) ([]reconstruct.Sample, error) {
		samples, err := s.sample(ctx, batches)
		if err != nil {
			return nil, err
		}
		for i := range samples {
			for k, place := range places {
				samples[i].Values[k] = samples[i].Values[place]
			}
			samples[i].Values = samples[i].Values[:len(places)]
		}
		return samples, nil
	}
	return kept
}
