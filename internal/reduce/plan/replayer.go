package plan

import (
	"context"
	"sync"

	"ibp/internal/job"
	"ibp/internal/modular"
	"ibp/internal/reconstruct"
	"ibp/internal/tape"
)

// Replayer samples a plan. It is safe for concurrent use.
type Replayer struct {
	plan *Plan

	lock sync.Mutex
	idle []*tape.Machine
}

// NewReplayer returns a replayer that makes its machines as threads need them.
func NewReplayer(p *Plan) *Replayer { return &Replayer{plan: p} }

// longProgram is the length from which a replay outweighs the work on its results.
const longProgram = 1 << 18

// Width returns how many batches are worth computing at once on some threads,
// even if they turn out not to be needed.
func (r *Replayer) Width(threads int) int {
	return min(threads, 1+len(r.plan.Program.Code)/longProgram)
}

// Samples is a reconstruct.Sampler that uses the run's threads.
func (r *Replayer) Samples(ctx context.Context, batches []reconstruct.Batch) ([]reconstruct.Sample, error) {
	samples := make([]reconstruct.Sample, len(batches))
	return samples, job.Each(ctx, len(batches), func(i int) (err error) {
		samples[i], err = r.Sample(ctx, batches[i].Field(), batches[i].Points())
		return err
	})
}

// Sample returns the entries at some points, and ErrUnlucky if a check fails there.
func (r *Replayer) Sample(ctx context.Context, field modular.Field, d tape.Vector) (reconstruct.Sample, error) {
	machine, err := r.machine(ctx)
	if err != nil {
		return reconstruct.Sample{}, err
	}
	outputs, singular, err := machine.Replay(ctx, field, d)
	r.lock.Lock()
	r.idle = append(r.idle, machine)
	r.lock.Unlock()
	if err != nil {
		return reconstruct.Sample{}, err
	}
	entries := len(r.plan.Entries)
	for _, check := range outputs[entries:] {
		for lane, value := range check {
			if value != 0 && singular>>lane&1 == 0 {
				return reconstruct.Sample{}, ErrUnlucky
			}
		}
	}
	return reconstruct.Sample{Values: outputs[:entries:entries], Unlucky: singular}, nil
}

func (r *Replayer) machine(ctx context.Context) (*tape.Machine, error) {
	r.lock.Lock()
	if len(r.idle) == 0 {
		r.lock.Unlock()
		return tape.NewMachine(ctx, r.plan.Program)
	}
	defer r.lock.Unlock()
	machine := r.idle[len(r.idle)-1]
	r.idle = r.idle[:len(r.idle)-1]
	return machine, nil
}
