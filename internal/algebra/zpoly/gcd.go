package zpoly

import (
	"slices"

	"ibp/internal/algebra/linalg"
	"ibp/internal/algebra/modular"
	"ibp/internal/support/job"
	"ibp/internal/support/lists"
)

// GCD returns the primitive greatest common divisor of two polynomials that are not zero, and what is left of each.
//
// The divisors on the lines along the variables bound its degrees. So a common divisor with those
// degrees is the greatest, however it was found. If it is stopped, the divisor is 1.
func GCD(w *job.Watch, a, b Poly) (g, restA, restB Poly) {
	degreesA, degreesB := a.Degrees(), b.Degrees()
	if lists.Sum(degreesB) < lists.Sum(degreesA) {
		g, restB, restA = gcd(w, b, a, degreesB, degreesA)
		return g, restA, restB
	}
	return gcd(w, a, b, degreesA, degreesB)
}

// gcd looks for the divisor or for what it leaves of a, whichever has the lower degrees.
func gcd(w *job.Watch, a, b Poly, degreesA, degreesB []int) (g, restA, restB Poly) {
	var bounds []int
	var lifted *lifter
	for prime := 0; w.Step(prime*(a.Len()+b.Len())) == nil; prime++ {
		f := modular.Prime(prime)
		random := &dice{field: f}
		images := []image{a.image(f, degreesA), b.image(f, degreesB)}
		degrees, ok := commonDegrees(f, images, random.point(a.variables))
		switch {
		case !ok || bounds != nil && lists.Sum(degrees) > lists.Sum(bounds):
			continue
		case lists.Sum(degrees) == 0:
			return one(a.variables), a, b
		case !slices.Equal(degrees, bounds):
			bounds, lifted = degrees, newLifter(a, degreesA)
		}
		search := gcdSearch{w, random, random.point(a.variables), bounds, lists.Sum(degreesA) < 2*lists.Sum(bounds)}
		if search.forCofactor {
			search.degrees = slices.Clone(degreesA)
			for v, bound := range bounds {
				search.degrees[v] -= bound
			}
		}
		found, ok := search.run(images)
		if ok {
			g, ok = lifted.add(f, found)
		}
		if ok {
			restA, ok = a.Quo(w, g)
		}
		if ok && search.forCofactor {
			content, primitive := restA.Primitive()
			g, restA = primitive, g.Scale(content)
		}
		if ok && slices.Equal(g.Degrees(), bounds) {
			restB, ok = b.Quo(w, g)
			if ok {
				return g, restA, restB
			}
		}
	}
	return one(a.variables), a, b
}

// commonDegrees bounds the degrees of a common divisor. It fails if both inputs lose degree on a line.
func commonDegrees(f modular.Field, images []image, point []uint64) ([]int, bool) {
	a, b := images[0].axes(f, point), images[1].axes(f, point)
	degrees := make([]int, len(point))
	for v := range degrees {
		if a[v].Degree() < images[0].degrees[v] && b[v].Degree() < images[1].degrees[v] {
			return nil, false
		}
		degrees[v] = min(f.PolyGCD(a[v], b[v]).Degree(), images[0].degrees[v], images[1].degrees[v])
	}
	return degrees, true
}

// gcdSearch looks for the greatest common divisor of two images, or for what it leaves of the first.
type gcdSearch struct {
	watch       *job.Watch
	dice        *dice
	base        []uint64
	degrees     []int // of what is sought
	forCofactor bool
}

func (s gcdSearch) run(images []image) (image, bool) {
	f, x := s.dice.field, slices.Index(s.degrees, slices.Max(s.degrees))
	others := otherVariables(s.degrees, x)
	// The last variable costs the fewest samples for its degree.
	slices.SortStableFunc(others, func(v, w int) int { return s.degrees[v] - s.degrees[w] })
	s.base[x] = 1
	onLine, ok := s.onLine(images[0].axes(f, s.base)[x], images[1].axes(f, s.base)[x], s.degrees[x])
	if !ok {
		return image{}, false
	}
	return interpolation{s.watch, s.dice, images, x, s.base, s.extend}.run(onLine, others)
}

// onLine returns a multiple of what is sought on a line, where it must have that degree.
func (s gcdSearch) onLine(a, b modular.Poly, degree int) (modular.Poly, bool) {
	found := s.dice.field.PolyGCD(a, b)
	if s.forCofactor && len(found) > 0 {
		found, _ = s.dice.field.PolyDiv(a, found)
	}
	return found, found.Degree() == degree
}

// extend interpolates in y between lines along x. One line across them fixes their scales.
func (s gcdSearch) extend(inputs []plane, y int, atBase modular.Poly) (plane, bool) {
	f, x0 := s.dice.field, s.dice.next()
	across, ok := s.onLine(inputs[0].atX(f, x0), inputs[1].atX(f, x0), s.degrees[y])
	if !ok || len(atBase) == 0 {
		return nil, false
	}
	across = f.PolyScale(across, f.Mul(f.Eval(atBase, x0), f.Inv(f.Eval(across, s.base[y]))))
	var found modular.Newton
	found.Add(f, s.base[y], atBase...)
	for range s.degrees[y] {
		point := s.dice.next()
		line, ok := s.onLine(inputs[0].atY(f, point), inputs[1].atY(f, point), atBase.Degree())
		if !ok || s.watch.Step((s.degrees[y]+1)*len(atBase)) != nil {
			return nil, false
		}
		scale := f.Mul(f.Eval(across, point), f.Inv(f.Eval(line, x0)))
		found.Add(f, point, linalg.Scale(f, scale, line)...)
	}
	return found.Rows, true
}
