// Package factorised chooses masters in which the denominators have no factors but a d - b, with small
// integers a and b. Any other factor is spurious: it comes from the choice of masters alone
// (Smirnov and Smirnov, arXiv:2002.08042; Usovitsch, arXiv:2002.08173).
//
// The basis is chosen sector by sector, each on its own cut, so it does not depend on the targets. That is enough:
// where each sector's masters span its integrals without dividing by some factor, they span those of the whole
// family so. Only a hidden relation, which links sectors, can bring such a factor back; MixedFactor finds it in a result.
package factorised

import (
	"context"
	"errors"
	"slices"

	"ibp/internal/algebra/modular"
	"ibp/internal/algebra/scalar"
	"ibp/internal/feynman/sector"
	"ibp/internal/reduce/bylaporta"
	"ibp/internal/reduce/elimination"
	"ibp/internal/reduce/lattice"
	"ibp/internal/reduce/linear"
	"ibp/internal/reduce/masters"
	"ibp/internal/sampling/plan"
	"ibp/internal/sampling/reconstruct"
	"ibp/internal/sampling/tape"
	"ibp/internal/support/job"
)

// A Basis is the factorised one for a default basis, as far as it is known. It is not safe for concurrent use.
type Basis struct {
	basis  *masters.Basis
	hasty  bool
	chosen map[sector.Set]sectorBasis // by representative
}

// A sectorBasis is the masters of one sector.
type sectorBasis struct {
	masters [][]int
	swapped bool // they are not the default ones
	mixed   bool // some denominator still mixes d with the symbols
}

// New returns a basis of which nothing is known yet. For hasty, see masters.Options.
func New(b *masters.Basis, hasty bool) *Basis { return &Basis{b, hasty, map[sector.Set]sectorBasis{}} }

// For returns the masters of the sectors that some targets reach, or nil if they are the default ones.
func (f *Basis) For(ctx context.Context, targets []lattice.Target) ([][]int, error) {
	name := "factorised"
	if f.hasty {
		name += " hastily"
	}
	return f.basis.Sectors.StoredBasis(ctx, name, targets, func() ([][]int, error) { return f.reached(ctx, targets) })
}

func (f *Basis) reached(ctx context.Context, targets []lattice.Target) (list [][]int, err error) {
	var classes []*sector.Class
	err = f.basis.Sectors.UntilLucky(func() (err error) {
		classes, err = f.basis.Reached(ctx, targets)
		return err
	})
	if err == nil {
		err = f.choose(ctx, classes)
	}
	if !slices.ContainsFunc(classes, func(c *sector.Class) bool { return f.chosen[c.Representative()].swapped }) {
		return nil, err
	}
	for _, class := range classes {
		list = append(list, f.chosen[class.Representative()].masters...)
	}
	return list, err
}

// All returns the masters from the top sector down, and the sectors in which no such basis was found.
func (f *Basis) All(ctx context.Context) (list [][]int, mixed []sector.Set, err error) {
	classes, _, err := f.basis.All(ctx)
	if err == nil {
		err = f.choose(ctx, classes)
	}
	for _, class := range classes {
		b := f.chosen[class.Representative()]
		list = append(list, b.masters...)
		if b.mixed {
			mixed = append(mixed, class.Representative())
		}
	}
	return list, mixed, err
}

// choose finds the basis of each class that has none yet.
func (f *Basis) choose(ctx context.Context, classes []*sector.Class) error {
	fresh := slices.DeleteFunc(slices.Clone(classes), func(c *sector.Class) bool {
		_, known := f.chosen[c.Representative()]
		return known
	})
	found := make([]sectorBasis, len(fresh))
	return f.basis.Sectors.UntilLucky(func() error {
		bySector, err := f.basis.Sectors.StoredMasters(ctx, fresh)
		if err != nil {
			return err
		}
		err = job.Each(ctx, len(fresh), func(i int) (err error) {
			job.Report(ctx, "choosing factorised masters", i, len(fresh))
			found[i], err = f.factorise(ctx, fresh[i], bySector[i])
			return err
		})
		for i := 0; i < len(fresh) && err == nil; i++ {
			f.chosen[fresh[i].Representative()] = found[i]
		}
		return err
	})
}

// A reach bounds the powers of candidates: dots and numerators together, and each kind alone.
type reach struct{ powers, dots, numerators int }

// hastyLoops is the order from which candidates with two numerators cost more than they can save.
const hastyLoops = 4

// reaches lists those to try for a sector with some masters. Usually the candidates have one power more than the masters,
// and at least two. If those have no basis without spurious factors, they get one more.
func (f *Basis) reaches(all [][]int) []reach {
	most := 0
	for _, master := range all {
		dots, numerators := lattice.Powers(master)
		most = max(most, dots+numerators)
	}
	usual := max(most, 1) + 1
	list := []reach{{usual, usual, usual}, {usual + 1, usual + 1, usual + 1}}
	if !f.hasty {
		return list
	}
	if len(f.basis.Sectors.Family.Loops) >= hastyLoops {
		list = nil
	}
	if f.basis.Sectors.IsUndotted() {
		return append([]reach{{most + 1, 0, most + 1}, {usual, 1, usual}}, list...)
	}
	return append([]reach{{most + 1, most + 1, 0}, {usual, usual, 1}}, list...)
}

func (f *Basis) factorise(ctx context.Context, class *sector.Class, all [][]int) (sectorBasis, error) {
	b := sectorBasis{masters: slices.DeleteFunc(slices.Clone(all), f.basis.IsRedundant)}
	if len(b.masters) == 0 {
		return b, nil
	}
	b.mixed = f.basis.Sectors.Frame.HasSymbols()
	for _, within := range f.reaches(all) {
		c, err := reduceCandidates(ctx, f.basis, class, all, within)
		if errors.Is(err, lattice.ErrUnreduced) {
			break
		}
		clean := false
		if err == nil {
			b, clean, err = c.choose(ctx)
		}
		if err != nil || clean || f.hasty && !b.mixed {
			return b, err
		}
	}
	return b, nil
}

// MixedFactor returns a term whose denominator has an irreducible factor with both d and a symbol, and that factor.
func MixedFactor(sums [][]linear.Term) (t linear.Term, factor string, found bool) {
	for _, sum := range sums {
		for _, t := range sum {
			if t.Coefficient.Symbols() == nil {
				continue
			}
			for _, factor := range t.Coefficient.DenominatorFactors() {
				if names := factor.Variables(); len(names) > 1 && names[0] == scalar.NameD {
					return t, factor.String(), true
				}
			}
		}
	}
	return linear.Term{}, "", false
}

// candidates are the integrals of one sector up to some powers, reduced on its own cut.
type candidates struct {
	sectors  *masters.Sectors
	list     [][]int // the simplest first
	masters  []int   // the places of the default ones
	maxRoot  int
	massless []int // the lines
	cells    []int // of the plan's entries, in a matrix with a column for each default master
	replayer *plan.Replayer
}

// reduceCandidates takes all masters of a sector, the redundant ones too.
func reduceCandidates(ctx context.Context, b *masters.Basis, class *sector.Class, all [][]int, within reach) (*candidates, error) {
	s := class.Representative()
	c := &candidates{sectors: b.Sectors, maxRoot: 2*(s.Count()+within.powers) + 4} // poles in d lie within twice the sum of the indices
	for _, line := range s.Lines() {
		if p, ok := b.Sectors.Family.Propagator(line); ok && p.MassSquared.Sign() == 0 {
			c.massless = append(c.massless, line)
		}
	}
	for powers := range within.powers + 1 {
		for numerators := max(powers-within.dots, 0); numerators <= min(powers, within.numerators); numerators++ {
			for indices := range lattice.WithPowers(s, b.Sectors.Family.Size(), powers-numerators, numerators) {
				c.list = append(c.list, slices.Clone(indices))
			}
		}
	}
	for _, master := range all {
		if linear.Index(c.list, master) < 0 { // it is beyond the reach
			c.list = append(c.list, master)
		}
	}
	slices.SortStableFunc(c.list, c.compare)
	own := slices.DeleteFunc(slices.Clone(all), b.IsRedundant)
	for _, master := range own {
		c.masters = append(c.masters, linear.Index(c.list, master))
	}
	p, err := c.plan(ctx, class, all)
	if err != nil {
		return nil, err
	}
	source, err := b.Projected(ctx, plan.NewSource(ctx, p), func(m []int) bool { return linear.Index(own, m) >= 0 })
	if err != nil {
		return nil, err
	}
	if p, err = source.Plan(ctx); err != nil {
		return nil, err
	}
	for _, at := range p.Entries {
		c.cells = append(c.cells, at.Target*len(own)+linear.Index(own, p.Masters[at.Master]))
	}
	c.replayer = plan.NewReplayer(p)
	return c, nil
}

// plan reduces the candidates on the cut of a class. Without dots in them, seeds without dots are far cheaper.
func (c *candidates) plan(ctx context.Context, class *sector.Class, all [][]int) (*plan.Plan, error) {
	basis := func(_ context.Context, classes []*sector.Class) ([][][]int, error) {
		return slices.Repeat([][][]int{all}, len(classes)), nil
	}
	table, targets := c.sectors.Table.Within(class), lattice.Integrals(c.list)
	if c.sectors.IsUndotted() {
		return elimination.New(c.sectors.Family, table, basis).Plan(ctx, targets, lattice.Given{})
	}
	return bylaporta.Plan(ctx, c.sectors.Family, table, basis, targets)
}

// compare ranks candidates by their powers, their numerators, and their dots on massless
// lines. Such a dot is singular in more places, and makes the coefficients longer. For an undotted basis, dots count first.
func (c *candidates) compare(a, b []int) int {
	complexity := func(indices []int) []int {
		dots, numerators := lattice.Powers(indices)
		massless := 0
		for _, line := range c.massless {
			massless += max(indices[line]-1, 0)
		}
		if c.sectors.IsUndotted() {
			return []int{dots, numerators, massless}
		}
		return []int{dots + numerators, numerators, massless}
	}
	return slices.Compare(complexity(a), complexity(b))
}

// simplify swaps each master for the first simpler candidate that can take its place.
func (c *candidates) simplify(t *Tableau) (swaps []Swap) {
	for column := range t.Masters {
		own := c.list[t.Masters[column]]
		for row := 0; c.compare(c.list[row], own) < 0; row++ {
			if s := (Swap{Row: row, Column: column}); t.Apply(s) {
				swaps = append(swaps, s)
				break
			}
		}
	}
	return swaps
}

// choose searches at one prime and point, and judges the outcome at others.
func (c *candidates) choose(ctx context.Context) (b sectorBasis, clean bool, err error) {
	prime := c.sectors.Family.Prime + 1
	t, err := c.tableau(ctx, prime, 0, nil)
	if err != nil {
		return b, false, err
	}
	swaps := c.simplify(t)
	searched, _ := t.Search(ctx)
	swaps = append(swaps, searched...)
	if t, err = c.tableau(ctx, prime+1, 1, swaps); err != nil {
		return b, false, err
	}
	for _, row := range slices.Sorted(slices.Values(t.Masters)) {
		b.masters = append(b.masters, c.list[row])
	}
	b.swapped = len(swaps) > 0
	clean = t.IsClean()
	if clean || !c.sectors.Frame.HasSymbols() {
		return b, clean, nil
	}
	// A factor in d alone is the same at another point.
	other, err := c.tableau(ctx, prime+1, 2, swaps)
	if err != nil {
		return b, false, err
	}
	b.mixed = !slices.Equal(t.Denominator(), other.Denominator())
	return b, false, nil
}

// tableau returns the candidates as functions of d at a numbered prime and point, after some swaps.
func (c *candidates) tableau(ctx context.Context, prime, point int, swaps []Swap) (*Tableau, error) {
	field := modular.Prime(prime)
	inputs := make([]tape.Vector, len(c.sectors.Frame.Sampled)) // d comes first
	for i := range inputs[1:] {
		inputs[1+i] = tape.Broadcast(reconstruct.Batch{Prime: prime, Number: point}.Symbol(i)[0])
	}
	width := len(c.masters)
	functions, err := reconstruct.Modulo(ctx, prime, len(c.list)*width, func(d tape.Vector) (reconstruct.Sample, error) {
		inputs[0] = d
		sample, err := c.replayer.Sample(ctx, field, inputs...)
		matrix := make([]tape.Vector, len(c.list)*width)
		for i, value := range sample.Values {
			matrix[c.cells[i]] = value
		}
		return reconstruct.Sample{Values: matrix, Unlucky: sample.Unlucky}, err
	})
	if err != nil {
		return nil, err
	}
	t := &Tableau{
		Field: field, Rows: slices.Collect(slices.Chunk(functions, width)), Masters: slices.Clone(c.masters),
		MaxSlope: int64(2*len(c.sectors.Family.Loops) + 2), MaxRoot: int64(c.maxRoot),
	}
	for _, s := range swaps {
		if !t.Apply(s) {
			return nil, plan.ErrUnlucky
		}
	}
	return t, nil
}
