package reconstruct

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math/big"
	"slices"

	"ibp/internal/algebra/modular"
	"ibp/internal/algebra/upoly"
	"ibp/internal/sampling/tape"
	"ibp/internal/support/job"
)

// Function is a rational function of d in lowest terms.
type Function struct {
	Num, Den upoly.Poly
}

// maxUnluckyPrimes is how many primes may fail before that cannot be chance.
const maxUnluckyPrimes = 20

// ErrSingular says that the functions cannot be evaluated modulo any prime.
var ErrSingular = errors.New("the coefficients are singular modulo every prime that was tried")

// An unknown is a function on its way: known linear factors times a rest.
type unknown struct {
	number   int
	factors  factors
	num, den int // the number of coefficients of the rest, whose denominator is monic
	lift     modular.Lift
	guess    []*big.Rat // the coefficients, once the lift suggests them
	misfit   bool       // its shape is not known, or failed at the present prime
	done     bool
}

// Functions returns the `count` functions that the sampler evaluates. It asks
// for `width` batches at a time; the result does not depend on that.
func Functions(ctx context.Context, sampler Sampler, count, width int) ([]Function, error) {
	s := &supply{sampler: sampler, width: width, ready: map[Batch]Sample{}}
	functions, open := make([]Function, count), make([]*unknown, count)
	for i := range open {
		open[i] = &unknown{number: i, misfit: true, num: -1}
	}
	// The first prime is needed even for no function, since the sampler checks itself.
	for prime, unlucky := 0, 0; len(open) > 0 || prime == 0; prime++ {
		job.Report(ctx, fmt.Sprintf("reconstructing, prime %d", prime+1), count-len(open), count)
		err := advance(ctx, s, prime, open)
		if errors.Is(err, ErrSingular) && unlucky < maxUnluckyPrimes {
			unlucky, err = unlucky+1, nil
		}
		if err != nil {
			return nil, err
		}
		s.release(prime)
		err = job.Each(ctx, len(open), func(i int) error {
			if open[i].done {
				functions[open[i].number] = open[i].function()
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
		open = slices.DeleteFunc(open, func(u *unknown) bool { return u.done })
	}
	return functions, nil
}

// advance uses one more prime: to confirm, to extend the lifts, and to find shapes.
func advance(ctx context.Context, s *supply, prime int, open []*unknown) error {
	batchesFor := func(wanted func(*unknown) bool) int {
		points := 1
		for _, u := range open {
			if !u.misfit && wanted(u) {
				points = max(points, u.num+u.den)
			}
		}
		return (points + tape.Lanes - 1) / tape.Lanes
	}
	all := batchesFor(func(*unknown) bool { return true })
	take := func(batches int) (*table, error) {
		t, err := s.take(ctx, prime, batches, func(i int) Batch {
			if slices.ContainsFunc(open, func(u *unknown) bool { return u.misfit }) {
				return Batch{prime, batches + i}
			}
			return Batch{prime + (batches+i)/all, (batches + i) % all}
		})
		if err == nil && len(t.points) < batches*tape.Lanes/2 {
			return nil, ErrSingular
		}
		return t, err
	}
	t, err := take(batchesFor(func(u *unknown) bool { return u.guess == nil }))
	if err != nil {
		return err
	}
	if err = job.Each(ctx, len(open), func(i int) error { open[i].confirm(t); return nil }); err != nil {
		return err
	}
	batches := batchesFor(func(u *unknown) bool { return !u.done })
	if t, err = take(batches); err != nil {
		return err
	}
	if err = job.Each(ctx, len(open), func(i int) error { open[i].extend(t); return nil }); err != nil {
		return err
	}
	misfits := slices.DeleteFunc(slices.Clone(open), func(u *unknown) bool { return !u.misfit })
	shapes := newShapeFinder(t.field)
	for len(misfits) > 0 {
		if t, err = take(batches); err != nil {
			return err
		}
		if misfits, err = shapes.find(ctx, t, misfits); err != nil {
			return err
		}
		if t.flawed.Load() {
			return ErrSingular
		}
		batches += max(1, batches/6)
		job.Report(ctx, "sampling d", len(t.points), 0)
	}
	return nil
}

// confirm tests the guess at all points of a prime that is not in its lift.
func (u *unknown) confirm(t *table) {
	if u.guess == nil {
		return
	}
	f := t.field
	num, numOK := upoly.Poly(u.guess[:u.num]).Modulo(f)
	den, denOK := upoly.Poly(u.guess[u.num:]).Modulo(f)
	values, ok := t.values(u.number, u.factors)
	u.done = ok && numOK && denOK
	for i, x := range t.points {
		u.done = u.done && f.Mul(values[i], f.Eval(den, x)) == f.Eval(num, x)
	}
}

// extend adds a prime to the lift, if the function has the expected shape there.
func (u *unknown) extend(t *table) {
	if u.done || u.misfit {
		return
	}
	rest, ok := t.fit(u.number, u.factors)
	if u.misfit = !ok || len(rest.Num) != u.num || len(rest.Den) != u.den; !u.misfit {
		u.absorb(t.field, rest)
	}
}

func (u *unknown) absorb(f modular.Field, rest modular.Fraction) {
	u.lift.Add(f, slices.Concat(rest.Num, rest.Den))
	u.guess, _ = u.lift.Rationals()
}

// reshape takes the shape found at a prime. An unlucky prime can only lower the
// degrees, so a lower shape is passed over and any other starts the lift anew.
func (u *unknown) reshape(f modular.Field, product factors, rest modular.Fraction) {
	u.misfit = false
	size := func(product factors, n int) int {
		for _, power := range product {
			n += max(power, -power)
		}
		return n
	}
	if u.num >= 0 && size(product, len(rest.Num)+len(rest.Den)) < size(u.factors, u.num+u.den) {
		return
	}
	if !maps.Equal(product, u.factors) || len(rest.Num) != u.num || len(rest.Den) != u.den {
		u.factors, u.num, u.den, u.lift = product, len(rest.Num), len(rest.Den), modular.Lift{}
	}
	u.absorb(f, rest)
}

func (u *unknown) function() Function {
	expand := func(rest upoly.Poly, sign int) upoly.Poly {
		if len(rest) == 0 {
			return nil
		}
		content, primitive := rest.Primitive()
		integers := make([]*big.Int, len(primitive))
		for k, c := range primitive {
			integers[k] = new(big.Int).Set(c.Num())
		}
		var product upoly.Poly
		for _, c := range u.factors.times(integers, sign) {
			product = append(product, new(big.Rat).SetInt(c))
		}
		return product.Scale(content)
	}
	return Function{expand(u.guess[:u.num], 1), expand(u.guess[u.num:], -1)}
}
