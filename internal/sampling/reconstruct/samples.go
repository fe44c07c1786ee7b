package reconstruct

import (
	"context"
	"maps"
	"slices"
	"sync"
	"sync/atomic"

	"ibp/internal/algebra/modular"
	"ibp/internal/sampling/tape"
	"ibp/internal/support/lists"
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

// A table holds the values of the functions at the lucky points of one prime. All functions share
// the points, so Lagrange's weights are made once, and an interpolation is a product with them.
type table struct {
	field   modular.Field
	points  []uint64
	sources []source
	flawed  atomic.Bool // a function fits all values but a few, so more points cannot help

	prepare  sync.Once
	nodal    modular.Poly // vanishes at the points
	lagrange [][]uint64   // [k][i]: the coefficient of d^k in the polynomial that is 1 at point i alone
}

type source struct {
	values []tape.Vector
	lane   int
}

func (t *table) add(d tape.Vector, s Sample) {
	for lane, x := range d {
		if s.Unlucky>>lane&1 == 0 && !slices.Contains(t.points, x) {
			t.points, t.sources = append(t.points, x), append(t.sources, source{s.Values, lane})
		}
	}
}

// values returns those of a function, divided by its known factors. It reports
// false if a point is a zero of one.
func (t *table) values(function int, known factors) ([]uint64, bool) {
	f := t.field
	values, divisors := make([]uint64, len(t.points)), slices.Repeat([]uint64{1}, len(t.points))
	for i, s := range t.sources {
		values[i] = s.values[function][s.lane]
	}
	for l, power := range known {
		product, root := values, l.modulo(f)
		if power > 0 {
			product = divisors
		}
		for i, x := range t.points {
			value := f.Eval(root, x)
			for range max(power, -power) {
				product[i] = f.Mul(product[i], value)
			}
		}
	}
	ok := f.InvertAll(divisors)
	for i := range values {
		values[i] = f.Mul(values[i], divisors[i])
	}
	return values, ok
}

// fit returns a function over its known factors, or false if the points are too few.
func (t *table) fit(function int, known factors) (modular.Fraction, bool) {
	t.prepare.Do(t.prepareLagrange)
	f := t.field
	values, ok := t.values(function, known)
	interpolant := make(modular.Poly, len(values))
	for k, row := range t.lagrange {
		var sum modular.Wide
		for i, value := range values {
			sum = sum.AddProduct(row[i], value)
		}
		interpolant[k] = f.Narrow(sum)
	}
	fraction, checks := f.Approximant(interpolant.Trim(), t.nodal)
	if ok && checks < 0 {
		t.flawed.Store(true)
	}
	return fraction, ok && checks > 0
}

func (t *table) prepareLagrange() {
	var basis []modular.Poly
	basis, t.nodal = t.field.Lagrange(t.points)
	for k := range basis {
		t.lagrange = append(t.lagrange, lists.Map(basis, func(p modular.Poly) uint64 { return p[k] }))
	}
}
