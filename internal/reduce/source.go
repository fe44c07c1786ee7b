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
func (v *view) source(ctx context.Context, targets []identity.Target, o Options) (*source, error) {
	all := slices.Concat(targets, integrals(o.Basis))
	if err := v.prepare(ctx); err != nil {
		return nil, err
	}
	s, err := v.methodSource(ctx, all, o.Method)
	if err != nil {
		return nil, err
	}
	if s = v.minimal(s); o.Basis == nil {
		return s, nil
	}
	return changeBasis(ctx, v.family.Name, s, len(targets), o.Basis, 0)
}

func (v *view) methodSource(ctx context.Context, targets []identity.Target, method Method) (*source, error) {
	if folder := workdir.From(ctx); folder != nil {
		return v.storedSource(ctx, folder, targets, method)
	}
	if method == Series {
		return v.seriesSource(ctx, targets)
	}
	p, err := v.learn(ctx, targets, method)
	if err != nil {
		return nil, err
	}
	return planSource(ctx, p), nil
}

func planSource(ctx context.Context, p *plan.Plan) *source {
	replayer := plan.NewReplayer(p)
	return &source{p.Layout, replayer.Samples, replayer.Width(job.Threads(ctx))}
}
