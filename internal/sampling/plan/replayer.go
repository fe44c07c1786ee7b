package plan

import (
	"context"
	"slices"

	"ibp/internal/algebra/modular"
	"ibp/internal/sampling/reconstruct"
	"ibp/internal/sampling/tape"
	"ibp/internal/support/job"
)

// Replayer samples a plan. It is safe for concurrent use.
type Replayer struct {
	program  *tape.Program
	entries  int // the outputs before the checks
	machines *tape.Pool
	words    int
	expected int // the replays announced so far
}

// NewReplayer returns a replayer of all entries.
func NewReplayer(p *Plan) *Replayer {
	return newReplayer(p.Program, len(p.Entries))
}

func newReplayer(p *tape.Program, entries int) *Replayer {
	return &Replayer{program: p, entries: entries, machines: tape.NewPool(p), words: p.Words()}
}

// Only returns a replayer of some entries, with or without the checks.
func (r *Replayer) Only(entries []int, checked bool) *Replayer {
	outputs := slices.Clone(entries)
	for i := r.entries; checked && i < len(r.program.Outputs); i++ {
		outputs = append(outputs, i)
	}
	return newReplayer(r.program.Only(outputs), len(entries))
}

// manyReplays pay for putting a tape into a better order.
const manyReplays = 48

// Expect announces replays, while none is running.
func (r *Replayer) Expect(ctx context.Context, replays int) error {
	before := r.expected
	r.expected += replays
	if before >= manyReplays || r.expected < manyReplays {
		return nil
	}
	program, err := r.program.SharingInversions(ctx)
	if err == nil {
		r.program, r.machines = program, tape.NewPool(program)
	}
	return err
}

// Words returns the length of the tape as it was recorded.
func (r *Replayer) Words() int { return r.words }

// longProgram is the length from which a replay outweighs the work on its results.
const longProgram = 1 << 18

// Width returns how many batches are worth computing at once on some threads,
// even if they turn out not to be needed.
func (r *Replayer) Width(threads int) int { return min(threads, 1+r.Words()/longProgram) }

// Samples is a reconstruct.Sampler that uses the run's threads.
func (r *Replayer) Samples(ctx context.Context, batches []reconstruct.Batch) ([]reconstruct.Sample, error) {
	samples := make([]reconstruct.Sample, len(batches))
	return samples, job.Each(ctx, len(batches), func(i int) (err error) {
		samples[i], err = r.Sample(ctx, batches[i].Field(), pointsOf(batches[i], r.program.Symbols)...)
		return err
	})
}

// pointsOf returns a batch's values of d and of so many symbols.
func pointsOf(b reconstruct.Batch, symbols int) []tape.Vector {
	point := []tape.Vector{b.Points()}
	for symbol := range symbols {
		point = append(point, b.Symbol(symbol))
	}
	return point
}

// Sample returns the entries at some values of d and of the symbols, and
// ErrUnlucky if a check fails there.
func (r *Replayer) Sample(ctx context.Context, field modular.Field, point ...tape.Vector) (reconstruct.Sample, error) {
	return r.after(ctx, field, point, reconstruct.Sample{})
}

// after is Sample for a step that goes on from another sample.
func (r *Replayer) after(ctx context.Context, field modular.Field, point []tape.Vector,
	s reconstruct.Sample) (reconstruct.Sample, error) {
	return r.sampleInto(ctx, field, slices.Concat(point, s.Values), make([]tape.Vector, len(r.program.Outputs)), s.Unlucky)
}

// sampleInto checks nothing in the lanes that are unlucky already.
func (r *Replayer) sampleInto(ctx context.Context, field modular.Field, point, outputs []tape.Vector,
	unlucky uint32) (reconstruct.Sample, error) {
	singular, err := r.machines.Replay(ctx, field, point, outputs)
	if err != nil {
		return reconstruct.Sample{}, err
	}
	singular |= unlucky
	for _, check := range outputs[r.entries:] {
		for lane, value := range check {
			if value != 0 && singular>>lane&1 == 0 {
				return reconstruct.Sample{}, ErrUnlucky
			}
		}
	}
	return reconstruct.Sample{Values: outputs[:r.entries:r.entries], Unlucky: singular}, nil
}
