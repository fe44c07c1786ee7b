package reduce

import (
	"context"
	"slices"

	"ibp/internal/reduce/identity"
	"ibp/internal/sampling/plan"
	"ibp/internal/sampling/reconstruct"
	"ibp/internal/sampling/workdir"
	"ibp/internal/support/job"
)

// A source gives the coefficients of its layout at any batch of points.
type source struct {
	plan.Layout
	sample reconstruct.Sampler
	width  int // how many batches it computes at once
}

// source returns the source of the targets in the basis of the options.
func (cf *cutFamily) source(ctx context.Context, targets []identity.Target, o Options) (*source, error) {
	all := slices.Concat(targets, identity.Integrals(o.Basis))
	if err := cf.prepareFor(ctx, all); err != nil {
		return nil, err
	}
	s, err := cf.methodSource(ctx, all, o)
	if err != nil {
		return nil, err
	}
	s, err = cf.minimalSource(ctx, s)
	if err != nil || o.Basis == nil {
		return s, err
	}
	return cf.changeBasis(ctx, s, len(targets), o.Basis, 0)
}

func (cf *cutFamily) methodSource(ctx context.Context, targets []identity.Target, o Options) (*source, error) {
	if folder := workdir.From(ctx); folder != nil {
		return cf.storedSource(ctx, folder, targets, o)
	}
	if o.Method == Series {
		return cf.seriesSource(ctx, targets)
	}
	p, err := cf.learn(ctx, targets, o)
	if err != nil {
		return nil, err
	}
	return planSource(ctx, p), nil
}

func planSource(ctx context.Context, p *plan.Plan) *source {
	replayer := plan.NewReplayer(p)
	return &source{p.Layout, replayer.Samples, replayer.Width(job.Threads(ctx))}
}
