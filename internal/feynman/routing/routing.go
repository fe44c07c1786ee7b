// Package routing finds a change of the loop momenta that turns some lines of one family into lines of another.
//
// L independent propagators fix the change, once each has been given a line of the other family and a direction. The
// search tries those choices modulo a prime, in an order in which further propagators follow early and rule most of
// them out (search.go). What it finds is then checked exactly, with all symbols (embed.go).
//
// A sector.Catalogue compares Symanzik polynomials instead. That finds more equalities, but must list the sectors of
// the other family, and needs numbers. Here a match takes microseconds, which suits thousands of diagrams.
package routing

import (
	"hash/fnv"
	"math/big"
	"slices"

	"ibp/internal/algebra/linalg"
	"ibp/internal/algebra/modular"
	"ibp/internal/algebra/scalar"
	"ibp/internal/feynman/family"
)

// Family is one whose masses and invariants may hold symbols.
type Family = family.Of[scalar.Scalar]

// field is that of the search. It only proposes.
var field = modular.PrimeFor(0)

// Lines are the denominators of a family, as the search needs them. They are not safe for concurrent use.
type Lines struct {
	*Family
	known []*propagator
}

// A propagator is scale (momentum^2 - mass). Where it can, its loop part has coprime integers, as it then has after any
// change with integers and determinant 1 or -1. A denominator that is no propagator has no momentum.
type propagator struct {
	momentum    []scalar.Scalar
	scale, mass scalar.Scalar

	residues []uint64 // of the momentum
	kind     uint64   // a hash of the mass, and of whether the line is cut
}

// LinesOf prepares a family.
func LinesOf(f *Family) *Lines { return &Lines{f, make([]*propagator, f.Size())} }

func (l *Lines) propagator(a int) *propagator {
	if l.known[a] == nil {
		l.known[a] = newPropagator(l.Family, a)
	}
	return l.known[a]
}

func newPropagator(f *Family, a int) *propagator {
	square, ok := f.Propagator(a)
	if !ok {
		return &propagator{}
	}
	p := &propagator{momentum: square.Momentum, scale: square.Scale, mass: square.MassSquared}
	if factor := commonDenominator(p.momentum[:len(f.Loops)]); !factor.IsOne() {
		p.momentum = linalg.Scale(scalar.Field{}, factor, p.momentum)
		p.mass = p.mass.Mul(factor).Mul(factor)
		p.scale, _ = p.scale.Div(factor.Mul(factor))
	}
	for _, c := range p.momentum {
		residue, ok := c.Modulo(field, hashOf)
		if !ok {
			return &propagator{}
		}
		p.residues = append(p.residues, residue)
	}
	if p.kind, ok = p.mass.Modulo(field, hashOf); !ok {
		p.kind = hashOf(p.mass.String())
	}
	if slices.Contains(f.Cut, a) {
		p.kind = modular.Mix(p.kind + 1)
	}
	return p
}

func commonDenominator(entries []scalar.Scalar) scalar.Scalar {
	least := big.NewInt(1)
	for _, c := range entries {
		if r, isRational := c.Rat(); isRational && !r.IsInt() {
			least = modular.LCM(least, r.Denom())
		}
	}
	return scalar.FromInteger(least)
}

func hashOf(text string) uint64 {
	hash := fnv.New64a()
	hash.Write([]byte(text))
	return field.Point(hash.Sum64())
}
