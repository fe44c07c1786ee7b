package expand

import (
	"context"
	"slices"

	"ibp/internal/baikov/roots"
)

// Solution is a root's solution of the relations modulo a prime, continued to
// positive indices on soft lines whose lambda is 0, where (3.10) has no meaning.
//
// With some of those lines made hard, the same lambda is a root of the higher
// sector. If (4.7) holds there too, that sector's recursion (4.9) leads to its
// corner, and to integrals without one of those lines. The corner is free, since
// the higher root's own solution may be added, and is taken as 0.
type Solution struct {
	parts  []*Recursion // each after those that it reads
	places []place      // by integral
}

// place says where an integral is among those of the parts.
type place struct{ part, integral int }

// raised returns the root with an integral's lines made hard where their lambda is 0.
func raised(root roots.Modular, indices []int) roots.Modular {
	var hard []int
	for line, n := range indices {
		if root.IsHard(line) || n > 0 && len(root.Lambda[line]) == 0 {
			hard = append(hard, line)
		}
	}
	root.Hard = hard
	return root
}

// Top returns the power of d that an integral's series starts with in a Solution.
func Top(root roots.Modular, indices []int) int {
	dots, _ := Dots(raised(root, indices).Hard, indices)
	return dots
}

// without returns the root with a hard line made soft.
func without(root roots.Modular, line int) roots.Modular {
	root.Hard = slices.DeleteFunc(slices.Clone(root.Hard), func(other int) bool { return other == line })
	return root
}

// between lists a root, the same with each integral's lines raised, and all that
// lie between, the lowest first.
func between(root roots.Modular, integrals [][]int) (all []roots.Modular) {
	var visit func(roots.Modular)
	visit = func(higher roots.Modular) {
		if find(all, higher) >= 0 {
			return
		}
		for _, line := range higher.Hard {
			if !root.IsHard(line) {
				visit(without(higher, line))
			}
		}
		all = append(all, higher)
	}
	for _, indices := range integrals {
		visit(raised(root, indices))
	}
	return all
}

func find(all []roots.Modular, root roots.Modular) int {
	return slices.IndexFunc(all, func(other roots.Modular) bool { return slices.Equal(other.Hard, root.Hard) })
}

// Reaches reports for each integral whether the Solution at a regular root has
// a series for it: whether (4.7) holds in every sector on the way.
func Reaches(root roots.Modular, integrals [][]int) []bool {
	singular := slices.DeleteFunc(between(root, integrals), func(higher roots.Modular) bool {
		_, err := newRecursion(higher, nil)
		return err == nil
	})
	reached := make([]bool, len(integrals))
	for i, indices := range integrals {
		reached[i] = !slices.ContainsFunc(singular, func(higher roots.Modular) bool {
			_, onCut := Dots(higher.Hard, indices)
			return onCut
		})
	}
	return reached
}

// NewSolution prepares the series of integrals that the root reaches. Its only
// error is ErrUnlucky.
func NewSolution(root roots.Modular, integrals [][]int) (*Solution, error) {
	all, s := between(root, integrals), &Solution{}
	own := make([][][]int, len(all))
	for _, indices := range integrals {
		part := find(all, raised(root, indices))
		s.places, own[part] = append(s.places, place{part, len(own[part])}), append(own[part], indices)
	}
	for part, higher := range all {
		r, err := newRecursion(higher, own[part])
		if err != nil {
			return nil, err
		}
		s.parts = append(s.parts, r)
	}
	for part, r := range slices.Backward(s.parts) {
		for v, line := range r.hardLines {
			if !root.IsHard(line) {
				below := s.parts[find(all, without(all[part], line))]
				r.faces[v] = newFace(line, below)
				for _, base := range r.hard.bases {
					below.addBase(slices.Delete(slices.Clone(base), v, v+1))
				}
			}
		}
	}
	return s, nil
}

// Next returns the next coefficient of each integral: call k, from 0, gives that
// of d^(Top-k), in the form of Recursion.Next.
func (s *Solution) Next(ctx context.Context) ([][]uint64, error) {
	byPart := make([][][]uint64, len(s.parts))
	for part, r := range s.parts {
		var err error
		if byPart[part], err = r.Next(ctx); err != nil {
			return nil, err
		}
	}
	coefficients := make([][]uint64, len(s.places))
	for i, at := range s.places {
		coefficients[i] = byPart[at.part][at.integral]
	}
	return coefficients, nil
}

// face links a hard line whose lambda is 0 to the recursion in which that line
// is soft. There lie the integrals that I- reaches from an index of 1.
type face struct {
	line       int
	below      *Recursion
	hard, soft []int32  // the number below of each monomial above; none if it has the line
	layers     [2]layer // those below at an index of 0, numbered as above
}

func newFace(line int, below *Recursion) *face {
	return &face{line: line, below: below, hard: []int32{0}, soft: []int32{0}}
}

// addLayer copies the newest layer from below, which ends at the given degree.
func (c *face) addLayer(above *Recursion, top int) {
	c.hard = c.embed(c.hard, above.hard, c.below.hard, above.hardLines, min(above.dots, top))
	c.soft = c.embed(c.soft, above.soft, c.below.soft, above.softLines, top)
	c.layers = [2]layer{above.newLayer(top), c.layers[0]}
	for i, row := range c.layers[0] {
		if hard := c.hard[i/above.width]; hard != none {
			from := c.below.layers[0][int(hard)*above.width+i%above.width]
			for m := range row {
				row[m] = from[c.soft[m]]
			}
		}
	}
}

// embed extends the numbers to the monomials up to a degree.
func (c *face) embed(numbers []int32, above, below *monomials, lines []int, degree int) []int32 {
	for m := len(numbers); m < above.upTo(degree); m++ {
		v, number := above.factor[m], int32(none)
		if parent := numbers[above.over[v][m]]; parent != none && lines[v] != c.line {
			number = below.times[c.below.variable[lines[v]]][parent]
		}
		numbers = append(numbers, number)
	}
	return numbers
}
