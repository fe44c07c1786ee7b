package bylaporta

import (
	"context"
	"iter"

	"ibp/internal/reduce/lattice"
	"ibp/internal/sector"
)

// maxExtraSeeds is how often the seeds are widened, by a numerator power and a dot in turn.
const maxExtraSeeds = 12

// equations generates the equations of one sector.
type equations struct {
	*reduction
	sector     sector.Set
	points     *lattice.Table
	symmetries []*lattice.Mapping
	masters    [][]int
}

// An equation is a relation at a seed, or a symmetry if source lies beyond the relations.
type equation struct {
	seed   uint32
	source int
}

// seeds yields the integrals whose dots and numerator powers do not exceed those
// of a wanted integral or a master by more than `extra` allows.
func (e *equations) seeds(parts []part, extra int) iter.Seq[[]int] {
	size := e.family.Size()
	var reach []int // the most numerator powers for each number of dots
	cover := func(indices []int) {
		dots, numerators := lattice.Powers(indices)
		// A relation adds a dot by itself.
		for k := range max(dots-1+extra/2, 0) + 1 {
			if k == len(reach) {
				reach = append(reach, 0)
			}
			reach[k] = max(reach[k], numerators+(extra+1)/2)
		}
	}
	indices := make([]int, size)
	for _, p := range parts {
		cover(e.points.Point(p.point).Unpack(indices))
	}
	for _, master := range e.masters {
		cover(master)
	}
	soft := (lattice.AllLines(size) &^ e.sector).Lines()
	return func(yield func([]int) bool) {
		for dots, most := range reach {
			for numerators := range most + 1 {
				for dotted := range lattice.Spread(e.sector.Corner(size), e.sector.Lines(), dots) {
					for seed := range lattice.Spread(dotted, soft, numerators) {
						if !yield(seed) {
							return
						}
					}
				}
			}
		}
	}
}

// list returns the equations at the seeds.
func (e *equations) list(ctx context.Context, seeds iter.Seq[[]int]) ([]equation, error) {
	var list []equation
	for seed := range seeds {
		if err := lattice.CheckRange(e.family.Name, seed); err != nil {
			return nil, err
		}
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		id, _ := e.points.Intern(lattice.NewPoint(seed))
		sources := len(e.relations)
		if _, numerators := lattice.Powers(seed); numerators == 0 {
			sources += len(e.symmetries)
		}
		for source := range sources {
			list = append(list, equation{id, source})
		}
	}
	return list, nil
}

// terms calls term for each term of an equation. An integral may come more than once.
func (e *equations) terms(eq equation, term func(*lattice.Coefficient, lattice.Point)) {
	var buffer [sector.MaxLines]int
	seed := e.points.Point(eq.seed)
	indices := seed.Unpack(buffer[:e.family.Size()])
	if eq.source >= len(e.relations) {
		divisor := e.symmetries[eq.source-len(e.relations)].Apply(indices, func(c lattice.Int, p lattice.Point) {
			term(&lattice.Coefficient{c}, p)
		})
		term(&lattice.Coefficient{divisor.Mul(lattice.Small(-1))}, seed)
		return
	}
	e.relations[eq.source].At(seed, indices, term)
}
