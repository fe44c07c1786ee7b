package upoly

import (
	"context"
	"errors"
	"math/big"
	"slices"

	"ibp/internal/algebra/modular"
)

// ErrTooHard says that a polynomial splits into too many factors modulo every
// prime tried, as the minimal polynomial of a sum of six square roots does.
var ErrTooHard = errors.New("a polynomial is too hard to factorise")

const (
	primesTried  = 8
	subsetsTried = 1 << 27
)

// Factor returns the irreducible factors of p, which is not zero, ordered by
// Compare. Their product is p over its content.
func (p Poly) Factor(ctx context.Context) ([]Factor, error) {
	irreducible, rest := p.squareFree().linearFactors()
	if len(rest) > 1 {
		higher, err := zassenhaus(ctx, rest)
		if err != nil {
			return nil, err
		}
		irreducible = append(irreducible, higher...)
	}
	_, a := p.primitive()
	factors, _ := a.divideOut(irreducible)
	slices.SortFunc(factors, func(x, y Factor) int { return Compare(x.Poly, y.Poly) })
	return factors, nil
}

// zassenhaus factorises a primitive square-free polynomial without linear
// factors: modulo a prime, then modulo its powers, then by trying products.
func zassenhaus(ctx context.Context, a integral) ([]integral, error) {
	if len(a) <= 4 {
		return []integral{a}, nil
	}
	var best modular.Quotient
	var fewest []modular.Poly
	for tried, next := 0, 0; tried == 0 || tried < primesTried && len(fewest) > 8; tried++ {
		var image modular.Quotient
		image, next = a.faithfulImage(next)
		factors, err := factorImage(ctx, image)
		if err != nil {
			return nil, err
		}
		if fewest == nil || len(factors) < len(fewest) {
			best, fewest = image, factors
		}
	}
	if len(fewest) == 1 {
		return []integral{a}, nil
	}
	search := recombination{rest: a}
	if err := search.lift(ctx, best, fewest); err != nil {
		return nil, err
	}
	for size := 1; 2*size <= len(search.lifted); {
		found, err := search.extend(ctx, nil, size, 0)
		if err != nil {
			return nil, err
		}
		if !found {
			size++
		}
	}
	return append(search.found, search.rest), nil
}

// recombination looks for the products of factors modulo a prime power that
// are factors over the integers.
type recombination struct {
	rest    integral
	found   []integral
	modulus *big.Int
	lifted  []integral // monic; their product is rest over its top coefficient
	// A true factor, scaled to the top coefficient of the whole, has a second
	// coefficient far below the modulus. That coefficient is additive, so traces
	// holds it for each lifted factor as a fraction of the modulus, in 64 bits.
	traces []uint64
	tried  int
}

// lift is Hensel's lemma, one power of the prime a step, up to Mignotte's bound
// with 64 bits to spare for the traces.
func (r *recombination) lift(ctx context.Context, image modular.Quotient, factors []modular.Poly) error {
	f, a := image.Field, r.rest
	prime := new(big.Int).SetUint64(f.P)
	rings, weights := make([]modular.Quotient, len(factors)), make([]modular.Poly, len(factors))
	for i, factor := range factors {
		rings[i] = modular.Quotient{Field: f, Modulus: factor}
		cofactor, _ := f.PolyDiv(a.modulo(f), factor)
		weights[i] = rings[i].Inv(rings[i].Reduce(cofactor))
		r.lifted = append(r.lifted, zeros(len(factor)))
		r.lifted[i].addMultiple(big.NewInt(1), factor)
	}
	r.modulus = prime
	for r.modulus.BitLen() < a.bits()+a.lead().BitLen()+2*len(a)+64 {
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		next := new(big.Int).Mul(r.modulus, prime)
		defect := product(a.lead(), r.lifted, next)
		for i, c := range defect {
			c.Quo(c.Sub(a[i], c), r.modulus)
		}
		residue := defect.modulo(f)
		for i, ring := range rings {
			r.lifted[i].addMultiple(r.modulus, ring.Mul(ring.Reduce(residue), weights[i]))
		}
		r.modulus = next
	}
	for _, factor := range r.lifted {
		trace := new(big.Int).Mul(a.lead(), factor[len(factor)-2])
		trace.Lsh(trace.Mod(trace, r.modulus), 64)
		r.traces = append(r.traces, trace.Quo(trace, r.modulus).Uint64())
	}
	return nil
}

func (a integral) addMultiple(c *big.Int, b modular.Poly) {
	term := new(big.Int)
	for i, x := range b {
		a[i].Add(a[i], term.Mul(c, term.SetUint64(x)))
	}
}

func product(lead *big.Int, factors []integral, m *big.Int) integral {
	whole := integral{lead}
	for _, factor := range factors {
		whole = whole.mul(factor).balanced(m)
	}
	return whole
}

// extend tries every way to add more factors to those chosen, and stops at the
// first true factor.
func (r *recombination) extend(ctx context.Context, chosen []int, more int, trace uint64) (bool, error) {
	if more == 0 {
		r.tried++
		if r.tried > subsetsTried {
			return false, ErrTooHard
		}
		// Each trace was rounded down by less than one.
		if slack := uint64(len(chosen) + 1); trace+slack > 2*slack {
			return false, nil
		}
		r.tried += 1 << 8
		return r.divide(chosen), context.Cause(ctx)
	}
	first := 0
	if len(chosen) > 0 {
		first = chosen[len(chosen)-1] + 1
	}
	chosen = slices.Grow(chosen, more)
	for i := first; i+more <= len(r.lifted); i++ {
		found, err := r.extend(ctx, append(chosen, i), more-1, trace+r.traces[i])
		if found || err != nil {
			return found, err
		}
	}
	if more > 3 {
		return false, context.Cause(ctx)
	}
	return false, nil
}

// divide takes the product of the chosen factors out of the rest, if it divides it.
func (r *recombination) divide(chosen []int) bool {
	factors, constants := make([]integral, len(chosen)), make([]integral, len(chosen))
	for i, c := range chosen {
		factors[i], constants[i] = r.lifted[c], r.lifted[c][:1]
	}
	lead := r.rest.lead()
	if product(lead, constants, r.modulus).bits() > lead.BitLen()+r.rest[0].BitLen() {
		return false
	}
	_, candidate := product(lead, factors, r.modulus).primitive()
	quotient, ok := r.rest.exactQuotient(candidate)
	if !ok {
		return false
	}
	r.rest, r.found = quotient, append(r.found, candidate)
	for _, c := range slices.Backward(chosen) {
		r.lifted, r.traces = slices.Delete(r.lifted, c, c+1), slices.Delete(r.traces, c, c+1)
	}
	return true
}
