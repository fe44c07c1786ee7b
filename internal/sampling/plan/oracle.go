package plan

import (
	"context"
	"slices"
	"sync"

	"ibp/internal/algebra/modular"
	"ibp/internal/sampling/multivariate"
	"ibp/internal/sampling/reconstruct"
	"ibp/internal/sampling/tape"
	"ibp/internal/support/job"
)

// Oracle answers the requests of package multivariate, one call at a time.
type Oracle struct {
	whole *Replayer
	// The latest request's part of the tape, since the next often wants the same.
	latest   multivariate.Request
	replayer *Replayer
}

// NewOracle returns the oracle for the entries of a plan.
func NewOracle(p *Plan) *Oracle { return &Oracle{whole: NewReplayer(p)} }

// Replayer returns that of a request's functions.
func (o *Oracle) Replayer(r multivariate.Request) *Replayer {
	if o.replayer == nil || r.Checked != o.latest.Checked || !slices.Equal(r.Wanted, o.latest.Wanted) {
		o.latest, o.replayer = r, nil // which frees the memory first
		o.replayer = o.whole.Only(r.Wanted, r.Checked)
	}
	return o.replayer
}

// Answer is a multivariate.Oracle that uses the run's threads.
func (o *Oracle) Answer(ctx context.Context, requests []multivariate.Request, take func(request, batch int, s reconstruct.Sample)) error {
	for i, request := range requests {
		r, field := o.Replayer(request), modular.Prime(request.Prime)
		if err := r.Expect(ctx, len(request.Batches)); err != nil {
			return err
		}
		buffers := sync.Pool{New: func() any { return new(make([]tape.Vector, r.machines.Outputs())) }}
		err := job.Each(ctx, len(request.Batches), func(batch int) error {
			outputs := buffers.Get().(*[]tape.Vector)
			defer buffers.Put(outputs)
			sample, err := r.sampleInto(ctx, field, request.Batches[batch], *outputs)
			if err == nil {
				take(i, batch, sample)
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}
