// Package routing finds a change of the loop momenta that turns some lines of one family into lines of another.
//
// L independent propagators fix the change, once each has been given a line of the other family and a direction. The
// search tries those choices modulo a prime, in an order in which further propagators follow early and rule most of
// them out. What it finds is then checked exactly, with all symbols (embed.go).
//
// A sector.Catalogue compares Symanzik polynomials instead. That finds more equalities, but must list the sectors of
// the other family, and needs numbers. Here a match takes microseconds, which suits thousands of diagrams.
package routing

import (
	"context"
	"math/big"
	"slices"

	"ibp/internal/algebra/linalg"
	"ibp/internal/algebra/modular"
	"ibp/internal/algebra/scalar"
	"ibp/internal/feynman/family"
	"ibp/internal/feynman/sector"
	"ibp/internal/support/lists"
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
		residue, ok := c.Modulo(field, field.PointFor)
		if !ok {
			return &propagator{}
		}
		p.residues = append(p.residues, residue)
	}
	if p.kind, ok = p.mass.Modulo(field, field.PointFor); !ok {
		p.kind = field.PointFor(p.mass.String())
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

// A Sector is some lines of a family, in the order in which the search places them.
type Sector struct {
	from   *Lines
	lines  []int
	steps  []step // one for each loop, unless the propagators leave a loop momentum free
	others []int  // the lines that are no propagators
}

// A step is an independent propagator, and those whose momenta follow once it is placed.
type step struct {
	line      int
	followers []*follower
}

// A follower has the momentum: the sum of shares[i] times that of step i, plus the rest.
type follower struct {
	line   int
	shares []uint64
	rest   []uint64 // over all momenta; once the follower has its step, only external ones are left
}

// Sector prepares the search for some lines. Of equally good orders it takes that in which they are given.
func (l *Lines) Sector(lines []int) *Sector {
	s := &Sector{from: l, lines: lines}
	loops := len(l.Loops)
	var open []*follower
	for _, a := range lines {
		if p := l.propagator(a); p.momentum == nil {
			s.others = append(s.others, a)
		} else {
			open = append(open, &follower{a, make([]uint64, loops), slices.Clone(p.residues)})
		}
	}
	for len(open) > 0 {
		at := mostFollowed(open, loops)
		chosen := open[at]
		open = slices.Delete(open, at, at+1)
		// Its rest is the momentum of this step, less its shares of the earlier ones.
		pivot := slices.IndexFunc(chosen.rest, func(c uint64) bool { return c != 0 })
		inverse := field.Inv(chosen.rest[pivot])
		chosen.shares[len(s.steps)] = field.Neg(1)
		next := step{line: chosen.line}
		open = slices.DeleteFunc(open, func(f *follower) bool {
			multiple := field.Neg(field.Mul(f.rest[pivot], inverse))
			linalg.AddMultiple(field, f.rest, multiple, chosen.rest)
			linalg.AddMultiple(field, f.shares, multiple, chosen.shares)
			follows := linalg.IsZero(field, f.rest[:loops])
			if follows {
				next.followers = append(next.followers, f)
			}
			return follows
		})
		s.steps = append(s.steps, next)
	}
	return s
}

// mostFollowed returns the place of the propagator whose loop part is parallel to most others.
func mostFollowed(open []*follower, loops int) (best int) {
	most := 0
	for i, f := range open {
		pivot := slices.IndexFunc(f.rest, func(c uint64) bool { return c != 0 })
		parallel := lists.Places(open, func(other *follower) bool {
			for k := range loops {
				if field.Mul(f.rest[k], other.rest[pivot]) != field.Mul(other.rest[k], f.rest[pivot]) {
					return false
				}
			}
			return true
		})
		if len(parallel) > most {
			best, most = i, len(parallel)
		}
	}
	return best
}

// A candidate is a line of the target in one of its two directions.
type candidate struct {
	line     int
	reversed bool
	kind     uint64
	momentum []uint64
}

// A search places the propagators of a sector on the lines of a target.
type search struct {
	*Sector
	ctx        context.Context
	candidates []candidate
	externals  []int // the target's momentum for each external one of the source, or family.None
	tops       []sector.Set

	// admits, unless it is nil, says whether the target could take some momenta as new lines.
	admits func(momenta [][]uint64) bool
	budget int // of steps, if it is positive
	// accept is called with each full choice, and ends the search if it returns true.
	accept func() bool

	chosen []*candidate // for each step so far
	places []int        // by line; family.None for a new one
	added  [][]uint64
	image  []uint64
}

// run places the next step, given the lines that are in use. It reports whether the search has ended.
func (s *search) run(used sector.Set) bool {
	level := len(s.chosen)
	if level == len(s.steps) {
		return s.accept()
	}
	if s.budget--; s.budget == 0 || s.ctx.Err() != nil {
		return true
	}
	next := s.steps[level]
	kind := s.from.propagator(next.line).kind
	for _, i := range s.order(next.line) {
		c := &s.candidates[i]
		if c.kind != kind || used.Has(c.line) {
			continue
		}
		added := len(s.added)
		s.chosen = append(s.chosen, c)
		s.places[next.line] = c.line
		if used, fits := s.follow(next.followers, used|1<<c.line); fits && s.run(used) {
			return true
		}
		s.chosen = s.chosen[:level]
		s.added = s.added[:added]
	}
	return false
}

// order tries first the candidate with the line's own momentum, so that what needs no change gets none.
func (s *search) order(line int) []int {
	order := lists.UpTo(len(s.candidates))
	own := s.from.propagator(line).residues
	if i := slices.IndexFunc(s.candidates, func(c candidate) bool { return slices.Equal(c.momentum, own) }); i > 0 {
		copy(order[1:], order[:i])
		order[0] = i
	}
	return order
}

func (s *search) follow(followers []*follower, used sector.Set) (_ sector.Set, fits bool) {
	loops := len(s.from.Loops)
	for _, f := range followers {
		clear(s.image)
		for e, place := range s.externals {
			if place != family.None {
				s.image[place] = f.rest[loops+e]
			} else if f.rest[loops+e] != 0 {
				return used, false
			}
		}
		for i, c := range s.chosen {
			if f.shares[i] != 0 {
				field.AddMultiple(s.image, f.shares[i], c.momentum)
			}
		}
		kind := s.from.propagator(f.line).kind
		s.places[f.line] = family.None
		for i := range s.candidates {
			if c := &s.candidates[i]; c.kind == kind && slices.Equal(c.momentum, s.image) {
				s.places[f.line] = c.line
				used |= 1 << c.line
				break
			}
		}
		if s.places[f.line] != family.None {
			continue
		}
		if s.admits == nil {
			return used, false
		}
		if s.added = append(s.added, slices.Clone(s.image)); !s.admits(s.added) {
			return used, false
		}
	}
	return used, s.isUnderTop(used)
}

func (s *search) isUnderTop(lines sector.Set) bool {
	return s.tops == nil || slices.ContainsFunc(s.tops, func(top sector.Set) bool { return top.Contains(lines) })
}

// keepsVolume reports whether the change has the determinant 1 or -1. Any other would give a factor to the power d.
func (s *search) keepsVolume() bool {
	loops := len(s.from.Loops)
	before := linalg.Det(field, lists.Map(s.steps, func(st step) []uint64 { return s.from.propagator(st.line).residues[:loops] }))
	after := linalg.Det(field, lists.Map(s.chosen, func(c *candidate) []uint64 { return c.momentum[:loops] }))
	return before == after || before == field.Neg(after)
}
