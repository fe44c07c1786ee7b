package upoly

import (
	"context"

	"ibp/internal/algebra/modular"
)

// faithfulImage returns the monic image of the square-free a modulo the first
// prime, from number i on, that keeps its degree and keeps it square-free.
func (a integral) faithfulImage(i int) (image modular.Quotient, next int) {
	for ; ; i++ {
		f := modular.Prime(i)
		if m := a.modulo(f); len(m) == len(a) && len(f.SquareFree(m)) == len(a) {
			return modular.Quotient{Field: f, Modulus: f.Monic(m)}, i + 1
		}
	}
}

var variable = modular.Poly{0, 1}

// frobenius is the linear map from a to a^P in a ring.
type frobenius struct {
	ring   modular.Quotient
	images []modular.Poly // of the powers of the variable
}

func newFrobenius(ring modular.Quotient) frobenius {
	step := ring.Pow(variable, ring.Field.P)
	images := []modular.Poly{ring.One()}
	for len(images) < ring.Modulus.Degree() {
		images = append(images, ring.Mul(images[len(images)-1], step))
	}
	return frobenius{ring, images}
}

func (m frobenius) apply(a modular.Poly) modular.Poly {
	power := make(modular.Poly, len(m.images))
	for i, c := range a {
		m.ring.Field.AddMultiple(power, c, m.images[i])
	}
	return power.Trim()
}

// FactorModulo returns the monic irreducible factors of a square-free polynomial modulo a prime.
func FactorModulo(ctx context.Context, f modular.Field, p modular.Poly) ([]modular.Poly, error) {
	if p.Degree() < 1 {
		return nil, nil
	}
	return factorImage(ctx, modular.Quotient{Field: f, Modulus: f.Monic(p)})
}

// factorImage returns the monic irreducible factors of a square-free modulus.
// Those of degree k divide x^(P^k) - x.
func factorImage(ctx context.Context, ring modular.Quotient) ([]modular.Poly, error) {
	f, frobenius := ring.Field, newFrobenius(ring)
	var factors []modular.Poly
	rest, power := ring.Modulus, variable
	for degree := 1; 2*degree <= rest.Degree(); degree++ {
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		power = frobenius.apply(power)
		product := f.PolyGCD(rest, f.PolySub(power, variable))
		factors = append(factors, frobenius.split(modular.Quotient{Field: f, Modulus: product}, degree, 0)...)
		rest, _ = f.PolyDiv(rest, product)
	}
	if rest.Degree() > 0 {
		factors = append(factors, rest)
	}
	return factors, nil
}

// split separates the factors of part's modulus, which all have the given
// degree (Cantor and Zassenhaus). Modulo each factor the trace of a random
// element is a number, and half of all numbers are squares. The map m is not
// used for degree 1.
func (m frobenius) split(part modular.Quotient, degree int, seed uint64) []modular.Poly {
	f, product := part.Field, part.Modulus
	if product.Degree() < degree {
		return nil
	}
	if product.Degree() == degree {
		return []modular.Poly{product}
	}
	random := make(modular.Poly, product.Degree())
	for i := range random {
		seed++
		random[i] = f.Point(seed)
	}
	trace := random
	for range degree - 1 {
		random = m.apply(random)
		trace = f.PolyAdd(trace, random)
	}
	squares := f.PolyGCD(product, f.PolySub(part.Pow(part.Reduce(trace), f.P/2), part.One()))
	others, _ := f.PolyDiv(product, squares)
	return append(
		m.split(modular.Quotient{Field: f, Modulus: squares}, degree, seed),
		m.split(modular.Quotient{Field: f, Modulus: others}, degree, seed)...)
}

// linearImages returns the monic linear factors of a square-free modulus.
func linearImages(ring modular.Quotient) []modular.Poly {
	f := ring.Field
	ring.Modulus = f.PolyGCD(ring.Modulus, f.PolySub(ring.Pow(variable, f.P), variable))
	return frobenius{}.split(ring, 1, 0)
}
