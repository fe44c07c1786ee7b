package reconstruct

import (
	"context"
	"maps"
	"slices"

	"ibp/internal/algebra/modular"
	"ibp/internal/sampling/tape"
)

// Batch names tape.Lanes values of d modulo a prime. They are the same in every run.
type Batch struct {
	Prime, Number int
}

// Field returns the batch's field.
func (b Batch) Field() modular.Field { return modular.Prime(b.Prime) }

// Points returns the values of d.
func (b Batch) Points() (d tape.Vector) {
	field := b.Field()
	for lane := range d {
		d[lane] = field.Point(uint64(b.Number*tape.Lanes + lane))
	}
	return d
}

// Symbol returns values for a numbered symbol, where only one point is looked at.
func (b Batch) Symbol(i int) (x tape.Vector) {
	field := b.Field()
	for lane := range x {
		x[lane] = field.Point(uint64(i+1)<<40 + uint64(b.Number*tape.Lanes+lane))
	}
	return x
}

// Sample holds the values of all functions at a batch.
type Sample struct {
	Values []tape.Vector
	// Unlucky has a bit for each point at which the values mean nothing.
	Unlucky uint32
}

// AllUnlucky marks every point of a sample.
const AllUnlucky = 1<<tape.Lanes - 1

// Sampler returns the samples at the batches.
type Sampler func(ctx context.Context, batches []Batch) ([]Sample, error)

// supply asks a sampler for at least `width` batches at a time, so that all its
// workers are busy, and keeps what is not needed yet.
type supply struct {
	sampler Sampler
	width   int
	ready   map[Batch]Sample
}

// fetch makes some batches ready. Spare workers compute those that `next` lists, which the caller
// expects to need.
func (s *supply) fetch(ctx context.Context, wanted []Batch, next func(i int) Batch) error {
	isReady := func(b Batch) bool {
		_, ready := s.ready[b]
		return ready
	}
	missing := slices.DeleteFunc(wanted, isReady)
	if len(missing) == 0 {
		return nil
	}
	for i := 0; len(missing)%s.width != 0; i++ {
		if !isReady(next(i)) {
			missing = append(missing, next(i))
		}
	}
	samples, err := s.sampler(ctx, missing)
	if err != nil {
		return err
	}
	for i, b := range missing {
		s.ready[b] = samples[i]
	}
	return nil
}

// table holds the first batches of a prime, which are ready. It fails if most points are unlucky.
func (s *supply) table(prime, batches int) (*table, error) {
	t := &table{field: modular.Prime(prime)}
	for number := range batches {
		t.add(Batch{prime, number}.Points(), s.ready[Batch{prime, number}])
	}
	if len(t.points) < batches*tape.Lanes/2 {
		return nil, ErrSingular
	}
	return t, nil
}

// release forgets the samples of a prime.
func (s *supply) release(prime int) {
	maps.DeleteFunc(s.ready, func(b Batch, _ Sample) bool { return b.Prime == prime })
}
