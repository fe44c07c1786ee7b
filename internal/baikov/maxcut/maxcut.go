package maxcut

import (
	"context"
	"errors"
	"slices"
	"sync"

	"ibp/internal/algebra/linalg"
	"ibp/internal/algebra/modular"
	"ibp/internal/baikov/roots"
	"ibp/internal/feynman/family"
	"ibp/internal/feynman/sector"
	"ibp/internal/support/job"
)

// ErrUndecided says that the integrals with few dots do not span a sector, or could not be shown to.
var ErrUndecided = errors.New("the integrals with few dots do not span the sector")

// A Finder finds the masters in the sectors of a family. It is safe for concurrent use.
type Finder struct {
	// Undotted, if it is set before the first call, takes the lowest numerators in place of the fewest dots.
	Undotted bool

	family    *family.Family
	field     modular.Field
	meter     *job.Meter
	relations func() []family.Relation[uint64] // with the factor d/2 in each Trace; nil if the prime is unlucky

	found sync.Map  // the masters by sector
	idle  sync.Pool // of *quotient
}

// New returns a finder that works at a random d modulo a prime. The meter may be nil.
func New(f *family.Family, field modular.Field, d uint64, meter *job.Meter) *Finder {
	relations := sync.OnceValue(func() []family.Relation[uint64] { return relationsAt(f, field, d) })
	return &Finder{family: f, field: field, meter: meter, relations: relations}
}

func relationsAt(f *family.Family, field modular.Field, d uint64) []family.Relation[uint64] {
	relations, regular := f.RelationsModulo(field.FromRat)
	if !regular {
		return nil
	}
	half := field.Mul(d, field.Inv(2))
	for i, r := range relations {
		relations[i].Trace = field.Mul(half, r.Trace)
	}
	return relations
}

// Masters returns the corner of a class's representative and then the integrals with the fewest dots on the
// earliest lines, as far as they are independent on its cut. The result is shared. All calls must have one table.
func (f *Finder) Masters(ctx context.Context, sectors *sector.Table, class *sector.Class) ([][]int, error) {
	s := class.Representative()
	if known, ok := f.found.Load(s); ok {
		return known.([][]int), nil
	}
	masters, err := f.find(ctx, s, func() []*sector.Symmetry { return sectors.Automorphisms(class) })
	if err == nil {
		f.found.Store(s, masters)
	}
	return masters, err
}

func (f *Finder) find(ctx context.Context, s sector.Set, symmetries func() []*sector.Symmetry) ([][]int, error) {
	if f.relations() == nil {
		return nil, ErrUndecided
	}
	count, dimension, err := roots.Count(ctx, f.family, s.Lines())
	if err != nil {
		return nil, err
	}
	c := f.newCut(s, count, dimension <= 0)
	masters, err := c.masters(ctx, symmetries, f.Undotted)
	f.idle.Put(c.quotient)
	return masters, err
}

// A cut is the work on one sector.
type cut struct {
	*quotient
	sector   sector.Set
	variable []int // of each denominator
	roots    int   // how many there are, or 0 if they are not isolated
	isolated bool

	top   int        // the first power of the numerators that reduces whole
	basis []monomial // the open integrals below it
}

func (f *Finder) newCut(s sector.Set, roots int, isolated bool) *cut {
	size := f.family.Size()
	c := &cut{sector: s, variable: make([]int, size), roots: roots, isolated: isolated}
	numerators := (sector.Set(1<<size-1) &^ s).Lines()
	slices.Reverse(numerators)
	for v, a := range slices.Concat(numerators, s.Lines()) {
		c.variable[a] = v
	}
	c.quotient, _ = f.idle.Get().(*quotient)
	if c.quotient == nil {
		c.quotient = &quotient{meter: f.meter}
		c.field = f.field
	}
	c.reset(f.relations(), c.variable, len(numerators))
	return c
}

func (c *cut) masters(ctx context.Context, symmetries func() []*sector.Symmetry, undotted bool) ([][]int, error) {
	for {
		if err := c.findBasis(ctx); err != nil {
			return nil, err
		}
		masters, err := c.choose(ctx, symmetries, undotted)
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		if !slices.ContainsFunc(c.basis, c.isClosed) { // or else the seeds with dots have made it smaller
			return c.integrals(masters), err
		}
	}
}

const (
	// cleanPowers must reduce whole where the roots prove nothing. One is not
	// enough, since relations that lower the power can leave a master above it.
	cleanPowers = 3
	// A dot in a seed costs about as much as this many numerator powers.
	powersPerDot = 2
	// Once a power reduces whole, seeds with dots are tried up to this cost.
	dottedEffort = 5
	maxPower     = 20
)

// clean returns the first of some powers in a row that reduce whole, and how many integrals are open
// below it. Those are no fewer than the roots. Top is 0 if there is no such power.
func (c *cut) clean(powers int) (top, size int) {
	for k, open := range c.open {
		size += open
		if open > 0 || k == 0 {
			top = k + 1
		} else if k+1-top >= powers && size >= c.roots {
			return top, size
		}
	}
	return 0, 0
}

func (c *cut) isProved() bool {
	top, size := c.clean(1)
	return top > 0 && size == c.roots && c.isolated
}

func (c *cut) isStable() bool {
	top, _ := c.clean(cleanPowers)
	return top > 0 || c.isProved()
}

// findBasis finds one among the integrals without dots.
func (c *cut) findBasis(ctx context.Context) error {
	for k := range maxPower {
		for dots := 0; dots*powersPerDot <= k; dots++ {
			if top, _ := c.clean(1); dots > 0 && top > 0 && k > dottedEffort {
				break
			}
			if err := c.sow(ctx, grade{dots, k - dots*powersPerDot}, true, c.isProved); err != nil {
				return err
			}
		}
		top, _ := c.clean(1)
		if c.isProved() {
			c.listBasis(top)
			return nil
		}
		if top == 0 || k <= top {
			continue
		}
		if err := c.sow(ctx, grade{0, top + cleanPowers}, false, c.isStable); err != nil {
			return err
		}
		// The last of the clean powers may need far higher seeds, which only the largest sectors cannot afford.
		if c.isStable() || k > dottedEffort && k >= top+cleanPowers {
			top, _ = c.clean(1)
			stable, _ := c.clean(cleanPowers)
			c.listBasis(max(top, stable))
			return nil
		}
	}
	return ErrUndecided
}

func (c *cut) listBasis(top int) {
	c.top = top
	c.basis = nil
	for k := range top {
		b := c.blocks[grade{0, k}]
		for m := b.start; m < b.end; m++ {
			if !c.isClosed(m) {
				c.basis = append(c.basis, m)
			}
		}
	}
}

// coordinates writes an integral with dots in the basis.
func (c *cut) coordinates(ctx context.Context, m monomial) ([]uint64, error) {
	value := vector{[]monomial{m}, []uint64{1}}
	reduced := func() bool {
		if slices.ContainsFunc(value.columns, c.isClosed) {
			value = c.normalForm(value)
		}
		return !slices.ContainsFunc(value.columns, func(m monomial) bool { return !slices.Contains(c.basis, m) })
	}
	most := int(c.factors[m].dots)
	for degree := 0; !reduced(); degree++ {
		if degree > most+c.top+cleanPowers {
			return nil, ErrUndecided
		}
		for dots := range min(most, degree) + 1 {
			if err := c.sow(ctx, grade{dots, degree - dots}, true, reduced); err != nil {
				return nil, err
			}
		}
	}
	coordinates := make([]uint64, len(c.basis))
	for i, column := range value.columns {
		coordinates[slices.Index(c.basis, column)] = value.values[i]
	}
	return coordinates, nil
}

// mayHave reports whether a master may have some number of dots. It has at most one power more than
// a basis of the lowest degree needs, so the integrals with two powers less must be too few for one.
func (c *cut) mayHave(dots int) bool {
	integrals := 1
	for power := 1; power <= dots-2; power++ {
		integrals = integrals * (c.variables + power) / power
	}
	return dots < 2 || integrals < len(c.basis)
}

// dottedBasis returns the first integrals with dots that are a basis, and their coordinates.
func (c *cut) dottedBasis(ctx context.Context) (dotted []monomial, values [][]uint64, _ error) {
	span := linalg.Span[uint64]{Field: c.field}
	for dots := 0; len(dotted) < len(c.basis); dots++ {
		if !c.mayHave(dots) {
			return nil, nil, ErrUndecided
		}
		c.reach(grade{dots, 0})
		b := c.blocks[grade{dots, 0}]
		for m := b.start; m < b.end && len(dotted) < len(c.basis); m++ {
			value, err := c.coordinates(ctx, m)
			if err != nil {
				return nil, nil, err
			}
			if span.Add(value) {
				dotted = append(dotted, m)
				values = append(values, value)
			}
		}
	}
	return dotted, values, nil
}

// choose returns a basis with dots or without, but for the integrals that the symmetries remove.
func (c *cut) choose(ctx context.Context, symmetries func() []*sector.Symmetry, undotted bool) (masters []monomial, _ error) {
	candidates, values, err := c.dottedBasis(ctx)
	if err != nil || len(candidates) < 2 {
		return candidates, err
	}
	span := linalg.Span[uint64]{Field: c.field}
	for _, s := range symmetries() {
		for i, m := range candidates {
			image, sign := c.image(s, m)
			difference, err := c.coordinates(ctx, image)
			if err != nil {
				return nil, err
			}
			c.field.AddMultiple(difference, c.field.FromInt(int64(-sign)), values[i])
			span.Add(difference)
		}
	}
	if undotted {
		candidates, values = c.basis, linalg.Identity(c.field, len(c.basis))
	}
	for i, m := range candidates {
		if span.Add(values[i]) {
			masters = append(masters, m)
		}
	}
	return masters, nil
}

// denominators lists the one of each dot and numerator power in an integral.
func (c *cut) denominators(m monomial) (lines []int) {
	for ; m != one; m = c.factors[m].rest {
		lines = append(lines, slices.Index(c.variable, int(c.factors[m].first)))
	}
	return lines
}

// image applies a symmetry to an integral with dots. The signs of the corner's lines cancel.
func (c *cut) image(s *sector.Symmetry, m monomial) (image monomial, sign int) {
	sign = 1
	for _, a := range c.denominators(m) {
		image = c.times(c.variable[s.Place[a]], image)
		sign *= s.Sign[a]
	}
	return image, sign
}

func (c *cut) integrals(monomials []monomial) (integrals [][]int) {
	for _, m := range monomials {
		indices := c.sector.Corner(c.variables)
		for _, a := range c.denominators(m) {
			if c.sector.Has(a) {
				indices[a]++
			} else {
				indices[a]--
			}
		}
		integrals = append(integrals, indices)
	}
	return integrals
}
