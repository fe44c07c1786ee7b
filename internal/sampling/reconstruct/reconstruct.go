// Package reconstruct finds exact rational functions of d from their values modulo primes.
//
// In comes a Sampler, which evaluates all functions at a Batch of points. Out come the functions,
// in lowest terms. Take (d - 3)(7 d^2 + 5)/(6 (d - 4)):
//
//  1. At the first prime, points are added until Euclid's algorithm finds a fraction with points
//     to spare (samples.go). Its small linear factors, d - 4 and perhaps d - 3, are split off
//     (factors.go). The other functions share most of them, and so need fewer points.
//  2. What is left has a known number of coefficients, and each later prime takes only that many
//     points. The Chinese remainder theorem joins the primes, until every coefficient looks like a
//     short fraction: 7/6, 0, 5/6 (unknown.go). The denominators of finished functions shorten those of their kind.
//  3. That guess is accepted if it predicts a whole batch of values at the confirming prime.
//
// The primes of the first two steps are fixed, so that work folders of every release hold the same
// samples (samples.go). An input can be built out of those, and then gives wrong guesses. So the
// confirming prime and its points come from a hash of the problem, and have no part in any guess.
package reconstruct

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"ibp/internal/algebra/modular"
	"ibp/internal/algebra/upoly"
	"ibp/internal/sampling/tape"
	"ibp/internal/support/job"
)

// Problem is a list of functions to find.
type Problem struct {
	Sampler Sampler
	Count   int
	// Width is how many batches to ask for at a time. The result does not depend on it.
	Width int
	// Seed chooses the confirming prime. It must be a hash of all that the functions depend on.
	Seed uint64
	// Kind, unless it is nil, gives one number to functions whose long denominators are alike, such as the coefficients of one master.
	Kind func(function int) int
}

// Function is a rational function of d in lowest terms.
type Function struct {
	Num, Den upoly.Poly
}

const (
	// After maxUnluckyFixed of the fixed primes have failed, the seed chooses the others.
	maxUnluckyFixed = 3
	// maxUnluckyPrimes is how many primes may fail before that cannot be chance.
	maxUnluckyPrimes = 20
)

// ErrSingular says that the functions cannot be evaluated modulo any prime.
var ErrSingular = errors.New("the coefficients are singular modulo every prime that was tried")

type solver struct {
	supply
	open       []*unknown
	functions  []Function
	kind       func(function int) int
	likely     map[int]*big.Int // by kind: the common denominator of the functions that are finished
	confirming *table
	seeded     *FreshPrimes
	unlucky    int
}

// Functions returns the functions that the sampler evaluates.
func Functions(ctx context.Context, p Problem) ([]Function, error) {
	s := &solver{
		supply:    supply{sampler: p.Sampler, width: p.Width, ready: map[Batch]Sample{}},
		functions: make([]Function, p.Count), seeded: NewFreshPrimes(p.Seed),
	}
	s.likely = map[int]*big.Int{}
	if s.kind = p.Kind; s.kind == nil {
		s.kind = func(function int) int { return function }
	}
	one := big.NewInt(1)
	for i := range p.Count {
		s.likely[s.kind(i)] = one
		s.open = append(s.open, &unknown{number: i, misfit: true, num: -1})
	}
	// This is needed even for no function, since the sampler checks itself.
	job.Report(ctx, "reconstructing, prime 1", 0, p.Count)
	if err := s.renewConfirming(ctx); err != nil {
		return nil, err
	}
	for round := 0; len(s.open) > 0; round++ {
		job.Report(ctx, fmt.Sprintf("reconstructing, prime %d", round+1), p.Count-len(s.open), p.Count)
		prime := round
		if s.unlucky >= maxUnluckyFixed {
			prime = s.seeded.Next()
		}
		err := s.lift(ctx, prime)
		if err != nil && !s.excuses(err) {
			return nil, err
		}
		s.release(prime)
		if err := s.confirm(ctx); err != nil {
			return nil, err
		}
	}
	return s.functions, nil
}

// FreshPrimes hands out primes that a seed chooses, each of them once.
type FreshPrimes struct {
	next int
	used map[uint64]bool
}

// NewFreshPrimes returns those of a seed.
func NewFreshPrimes(seed uint64) *FreshPrimes {
	return &FreshPrimes{modular.IndexFor(seed), map[uint64]bool{}}
}

// Next returns a prime as modular.Prime counts.
func (f *FreshPrimes) Next() int {
	for f.used[modular.Prime(f.next).P] {
		f.next++
	}
	f.used[modular.Prime(f.next).P] = true
	return f.next
}

// excuses counts an unlucky prime, and reports whether the error is one that another prime may cure.
func (s *solver) excuses(err error) bool {
	s.unlucky++
	return errors.Is(err, ErrSingular) && s.unlucky <= maxUnluckyPrimes
}

// renewConfirming samples a new confirming prime.
func (s *solver) renewConfirming(ctx context.Context) error {
	for {
		prime := s.seeded.Next()
		wanted := []Batch{{Prime: prime}}
		if s.confirming == nil && len(s.open) > 0 {
			// With the first fixed batch in front, a cluster foresees the others, and needs no round for this one.
			wanted = []Batch{{}, {Prime: prime}}
		}
		if err := s.fetch(ctx, wanted, func(i int) Batch { return Batch{Number: 1 + i} }); err != nil {
			return err
		}
		t, err := s.table(prime, 1)
		s.release(prime)
		if err == nil {
			s.confirming = t
			return nil
		}
		if !s.excuses(err) {
			return err
		}
	}
}

// lift adds a prime to each function of a known shape, and finds the shapes of the others.
func (s *solver) lift(ctx context.Context, prime int) error {
	points := 1
	for _, u := range s.open {
		if !u.misfit {
			points = max(points, u.num+u.den)
		}
	}
	batches := (points + tape.Lanes - 1) / tape.Lanes
	t, err := s.take(ctx, prime, batches)
	if err != nil {
		return err
	}
	if err := job.Each(ctx, len(s.open), func(i int) error { s.open[i].extend(t); return nil }); err != nil {
		return err
	}
	misfits := slices.DeleteFunc(slices.Clone(s.open), func(u *unknown) bool { return !u.misfit })
	for shapes := newShapeFinder(t.field); len(misfits) > 0; batches += max(1, batches/6) {
		if t, err = s.take(ctx, prime, batches); err != nil {
			return err
		}
		if misfits, err = shapes.find(ctx, t, misfits); err != nil {
			return err
		}
		if t.flawed.Load() {
			return ErrSingular
		}
		job.Report(ctx, "sampling d", len(t.points), 0)
	}
	return nil
}

// take returns the first batches of a prime. Spare workers go on with this prime while a shape is
// sought, and otherwise with the next.
func (s *solver) take(ctx context.Context, prime, batches int) (*table, error) {
	wanted := make([]Batch, batches)
	for number := range wanted {
		wanted[number] = Batch{prime, number}
	}
	seeking := slices.ContainsFunc(s.open, func(u *unknown) bool { return u.misfit })
	err := s.fetch(ctx, wanted, func(i int) Batch {
		if seeking {
			return Batch{prime, batches + i}
		}
		return Batch{prime + 1 + i/batches, i % batches}
	})
	if err != nil {
		return nil, err
	}
	return s.table(prime, batches)
}

// confirm finishes the functions whose guesses are right.
func (s *solver) confirm(ctx context.Context) error {
	// Two wrong guesses in a row are so rare that the confirming values may be at fault.
	if slices.ContainsFunc(s.open, func(u *unknown) bool { return u.refuted > 0 && u.refuted%2 == 0 }) {
		if err := s.renewConfirming(ctx); err != nil {
			return err
		}
	}
	for again := true; again; {
		err := job.Each(ctx, len(s.open), func(i int) error {
			u := s.open[i]
			u.try(s.likely[s.kind(u.number)], s.confirming)
			if u.done {
				s.functions[u.number] = u.function()
			}
			return nil
		})
		if err != nil {
			return err
		}
		again = s.shareDenominators()
		s.open = slices.DeleteFunc(s.open, func(u *unknown) bool { return u.done })
	}
	return nil
}

// shareDenominators takes in those of the functions that have just been finished, and reports whether any is new.
func (s *solver) shareDenominators() (fresh bool) {
	for _, u := range s.open {
		if !u.done {
			continue
		}
		kind := s.kind(u.number)
		before := s.likely[kind]
		for _, c := range u.guess {
			s.likely[kind] = modular.LCM(s.likely[kind], c.Denom())
		}
		fresh = fresh || s.likely[kind] != before
	}
	return fresh
}

// Modulo returns count functions of d modulo the numbered prime, with no lift to the rationals.
// It serves choices that depend on the shape of the functions alone.
func Modulo(ctx context.Context, prime, count int, sample func(d tape.Vector) (Sample, error)) ([]modular.Fraction, error) {
	functions, found := make([]modular.Fraction, count), 0
	samples := supply{ready: map[Batch]Sample{}}
	for batches := 1; found < count; batches += (batches + 1) / 2 {
		for number := len(samples.ready); number < batches; number++ {
			s, err := sample(Batch{prime, number}.Points())
			if err != nil {
				return nil, err
			}
			samples.ready[Batch{prime, number}] = s
		}
		t, err := samples.table(prime, batches)
		if err != nil {
			return nil, err
		}
		for ; found < count && ctx.Err() == nil; found++ {
			fraction, fits := t.fit(found, nil)
			if !fits {
				break
			}
			functions[found] = fraction
		}
		if t.flawed.Load() {
			return nil, ErrSingular
		}
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
	}
	return functions, nil
}
