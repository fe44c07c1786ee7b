// Package polytope finds the facets of the convex hull of points with small whole coordinates, such as
// the exponents of a polynomial.
//
// It uses the double description method. The hull starts as a simplex. A further
// point removes the facets that it lies beyond, and each ridge between one of those and a kept facet gives a new one.
package polytope

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"math/big"
	"math/bits"
	"slices"

	"ibp/internal/algebra/linalg"
)

// A Facet says that Normal.p >= Offset for all points p, with equality on the facet. Its numbers have no common divisor.
type Facet struct {
	Normal []int
	Offset int
	points pointSet // those on it
}

// Height returns Normal.p - Offset.
func (f Facet) Height(p []int) int {
	height := -f.Offset
	for i, n := range f.Normal {
		height += n * p[i]
	}
	return height
}

var (
	// ErrFlat says that the points lie in a hyperplane.
	ErrFlat = errors.New("the points lie in a hyperplane")
	// ErrLarge says that the work would take too long, or its numbers overflow.
	ErrLarge = errors.New("the polytope is too large")
)

const (
	// maxSteps bounds the comparisons of words in the sets of points. It stands for some seconds.
	maxSteps = 1 << 31
	// maxEntry keeps the products of a normal and a height within 63 bits.
	maxEntry = 1 << 26
)

// Facets lists those of the hull of some points, which are distinct.
func Facets(ctx context.Context, points [][]int) ([]Facet, error) {
	// In this order the hulls on the way have few facets.
	points = slices.SortedFunc(slices.Values(points), slices.Compare)
	corners, facets, err := simplex(points)
	if err != nil {
		return nil, err
	}
	h := hull{facets: facets}
	for i, p := range points {
		if slices.Contains(corners, i) {
			continue
		}
		if err := cmp.Or(h.add(i, p), context.Cause(ctx)); err != nil {
			return nil, err
		}
	}
	return h.facets, nil
}

// simplex returns the places of the first points that span the space, and the facet opposite each.
func simplex(points [][]int) (corners []int, facets []Facet, _ error) {
	span := linalg.Span[*big.Rat]{Field: linalg.Rationals{}}
	var rows [][]*big.Rat
	for i := 0; i < len(points) && len(corners) <= len(points[0]); i++ {
		row := linalg.Map([][]int{append(slices.Clip(points[i]), -1)}, func(n int) *big.Rat { return big.NewRat(int64(n), 1) })[0]
		if span.Add(slices.Clone(row)) {
			corners, rows = append(corners, i), append(rows, row)
		}
	}
	if len(points) == 0 || len(corners) <= len(points[0]) {
		return nil, nil, ErrFlat
	}
	inverse, _ := linalg.Inverse(linalg.Rationals{}, rows)
	volume := new(big.Rat).Abs(linalg.Det(linalg.Rationals{}, rows))
	for opposite, column := range linalg.Transpose(inverse) {
		var numbers []int
		for _, x := range linalg.Scale(linalg.Rationals{}, volume, column) {
			if x.Num().BitLen() >= bits.Len(maxEntry) {
				return nil, nil, ErrLarge
			}
			numbers = append(numbers, int(x.Num().Int64()))
		}
		on := newPointSet(len(points))
		for _, i := range slices.Delete(slices.Clone(corners), opposite, opposite+1) {
			on.add(i)
		}
		facets = append(facets, newFacet(numbers, on))
	}
	return corners, facets, nil
}

// newFacet takes the normal followed by the offset.
func newFacet(numbers []int, on pointSet) Facet {
	divisor := 0
	for _, n := range numbers {
		for n = max(n, -n); n != 0; {
			divisor, n = n, divisor%n
		}
	}
	for i := range numbers {
		numbers[i] /= divisor
	}
	last := len(numbers) - 1
	return Facet{numbers[:last], numbers[last], on}
}

type hull struct {
	facets []Facet
	steps  int
}

func (h *hull) add(place int, p []int) error {
	var kept, beyond []Facet
	for _, f := range h.facets {
		if f.Height(p) < 0 {
			beyond = append(beyond, f)
		} else {
			kept = append(kept, f)
		}
	}
	var fresh []Facet
	ridge := slices.Clone(h.facets[0].points)
	for _, inner := range kept {
		above := inner.Height(p)
		for i := 0; i < len(beyond) && above > 0; i++ {
			outer := beyond[i]
			h.steps += len(ridge)
			if ridge.intersect(inner.points, outer.points) < len(p)-1 || !h.isRidge(ridge) {
				continue
			}
			below := -outer.Height(p)
			numbers := make([]int, len(p)+1)
			for k := range p {
				numbers[k] = below*inner.Normal[k] + above*outer.Normal[k]
			}
			numbers[len(p)] = below*inner.Offset + above*outer.Offset
			fresh = append(fresh, newFacet(numbers, slices.Clone(ridge)))
			if max(slices.Max(numbers), -slices.Min(numbers)) > maxEntry {
				return ErrLarge
			}
		}
		if h.steps > maxSteps {
			return ErrLarge
		}
	}
	h.facets = append(kept, fresh...)
	for _, f := range h.facets {
		if f.Height(p) == 0 {
			f.points.add(place)
		}
	}
	return nil
}

// isRidge reports whether no third facet holds the points that two share.
func (h *hull) isRidge(shared pointSet) bool {
	holders := 0
	for _, f := range h.facets {
		h.steps++
		if f.points.contains(shared) {
			if holders++; holders > 2 {
				return false
			}
		}
	}
	return true
}

// Depth returns the largest codimension of a face that lies on marked facets alone.
func Depth(ctx context.Context, facets []Facet, marked func(Facet) bool) (int, error) {
	var inside, outside []Facet
	for _, f := range facets {
		if marked(f) {
			inside = append(inside, f)
		} else {
			outside = append(outside, f)
		}
	}
	// A face of codimension k ends a chain of k faces and no longer one, so the levels hold those with such a chain.
	var level []pointSet
	for _, f := range inside {
		level = append(level, f.points)
	}
	depth := 0
	for steps := 0; len(level) > 0; depth++ {
		var next []pointSet
		seen := map[string]bool{}
		for _, face := range level {
			if ctx.Err() != nil {
				return 0, context.Cause(ctx)
			}
			for _, f := range inside {
				smaller := slices.Clone(face)
				steps += len(facets) + 8*len(face)
				if smaller.intersect(face, f.points) == 0 || f.points.contains(face) || seen[smaller.key()] {
					continue
				}
				seen[smaller.key()] = true
				if !slices.ContainsFunc(outside, func(other Facet) bool { return other.points.contains(smaller) }) {
					next = append(next, smaller)
				}
			}
			if steps > maxSteps/8 {
				return 0, ErrLarge
			}
		}
		level = next
	}
	return depth, nil
}

// A pointSet has a bit for each point.
type pointSet []uint64

func newPointSet(points int) pointSet { return make(pointSet, (points+63)/64) }

func (s pointSet) add(place int) { s[place/64] |= 1 << (place % 64) }

func (s pointSet) contains(t pointSet) bool {
	for i := len(t) - 1; i >= 0; i-- {
		if t[i]&^s[i] != 0 {
			return false
		}
	}
	return true
}

// intersect sets s to the points that a and b share, and counts them.
func (s pointSet) intersect(a, b pointSet) (count int) {
	for i := range s {
		s[i] = a[i] & b[i]
		count += bits.OnesCount64(s[i])
	}
	return count
}

func (s pointSet) key() string {
	bytes := make([]byte, 0, 8*len(s))
	for _, word := range s {
		bytes = binary.LittleEndian.AppendUint64(bytes, word)
	}
	return string(bytes)
}
