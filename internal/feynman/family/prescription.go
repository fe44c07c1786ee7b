package family

import (
	"slices"

	"ibp/internal/algebra/algebraic"
	"ibp/internal/algebra/linalg"
	"ibp/internal/algebra/mpoly"
	"ibp/internal/algebra/scalar"
	"ibp/internal/support/lists"
)

// A Sign returns 1 or -1 for an entry of a family, or 0 if it vanishes or its sign is not known.
type Sign[T any] func(T) int

// SignIfPositive is the Sign of a scalar whose symbols are all positive.
func SignIfPositive(s scalar.Scalar) int { return signOfTerms(s, false) }

// SignIfReal is the Sign that a scalar has for all real values of its symbols.
func SignIfReal(s scalar.Scalar) int { return signOfTerms(s, true) }

func signOfTerms(s scalar.Scalar, evenPowers bool) int {
	if s.IsZero() {
		return 0
	}
	signOf := func(m mpoly.Monomial) int {
		isOdd := slices.ContainsFunc(m.Powers, func(p mpoly.Power) bool { return p.Exponent%2 == 1 })
		if !m.Coefficient.IsReal() || evenPowers && isOdd {
			return 0
		}
		return m.Coefficient.Compare(algebraic.FromInt(0))
	}
	product := 1
	for _, p := range []mpoly.Poly{s.Numerator(), s.Denominator()} {
		terms := p.Monomials()
		sign := signOf(terms[0])
		if slices.ContainsFunc(terms[1:], func(m mpoly.Monomial) bool { return signOf(m) != sign }) {
			return 0
		}
		product *= sign
	}
	return product
}

// IsLinear reports whether denominator a has no product of two loop momenta.
func (f *Of[T]) IsLinear(a int) bool {
	loops := len(f.Loops)
	return !slices.ContainsFunc(f.Denominators[a].Form[:loops], func(row []T) bool { return !linalg.IsZero(f.Field, row[:loops]) })
}

// Feynman returns the sign of i0 that Feynman's rule gives to a denominator whose quadratic part is a sum
// of squares with factors of one sign: k^2 - m^2 + i0, and so m^2 - k^2 - i0. It is false for any other.
func (f *Of[T]) Feynman(a int, sign Sign[T]) (i0 int, applies bool) {
	field, loops := f.Field, len(f.Loops)
	rest := linalg.Block(f.Denominators[a].Form, lists.UpTo(loops), lists.UpTo(loops))
	var factors []T
	for i, row := range rest {
		if linalg.IsZero(f.Field, row) {
			continue
		}
		if field.IsZero(row[i]) || factors != nil && sign(field.Mul(factors[0], row[i])) <= 0 {
			return 0, false
		}
		factors = append(factors, row[i])
		minusInverse := field.Sub(field.Zero(), field.Inv(row[i]))
		for _, later := range rest[i+1:] {
			linalg.AddMultiple(field, later, field.Mul(later[i], minusInverse), row)
		}
	}
	if factors == nil {
		return 0, false
	}
	return sign(factors[0]), true
}

// Prescription returns 1 if denominator a stands for D + i0, and -1 if for D - i0.
// Where Feynman's rule does not apply, as to a linear line, MinusI0 decides.
func (f *Of[T]) Prescription(a int, sign Sign[T]) int {
	if i0, applies := f.Feynman(a, sign); applies {
		return i0
	}
	if slices.Contains(f.MinusI0, a) {
		return -1
	}
	return 1
}

// Let some lines obey sum c_a D_a = 0. With their i0 the right side is a sum of small imaginary parts, and these
// can be chosen to cancel only if they come with both signs. Otherwise the poles pinch the contour, as in
// 1/((x + i0)(-x + i0)), and partial fractions miss a delta function: 1/(x + i0) + 1/(-x + i0) = -2 pi i delta(x).

// A Circuit is a sum of lines, none of which it can do without.
type Circuit[T any] struct {
	Lines   []int
	Weights []T
}

// Pinches reports whether a circuit that adds up to zero has i0 that may fail to cancel.
// A cut line has both signs of i0, so it is no help.
func (f *Of[T]) Pinches(c Circuit[T], sign Sign[T]) bool {
	if len(f.mayPinch(c.Lines, sign)) < len(c.Lines) {
		return false
	}
	var imaginary []T
	for j, a := range c.Lines {
		if slices.Contains(f.Cut, a) {
			continue
		}
		part := f.Field.Mul(c.Weights[j], f.Field.FromInt(int64(f.Prescription(a, sign))))
		if slices.ContainsFunc(imaginary, func(other T) bool { return sign(f.Field.Mul(part, other)) < 0 }) {
			return false
		}
		imaginary = append(imaginary, part)
	}
	return imaginary != nil
}

// mayPinch leaves out the uncut propagators, whose squares cancel only with weights of both signs.
// That fails beside a line such as k.l, which is quadratic and yet free in its i0.
func (f *Of[T]) mayPinch(lines []int, sign Sign[T]) (kept []int) {
	free := false
	for _, a := range lines {
		_, isFeynman := f.Feynman(a, sign)
		switch {
		case slices.Contains(f.Cut, a):
		case isFeynman:
			continue
		case !f.IsLinear(a):
			return lines
		default:
			free = true
		}
		kept = append(kept, a)
	}
	if !free {
		return nil
	}
	return kept
}

// PinchedSets lists the least sets among some lines that add up to zero and pinch.
func (f *Of[T]) PinchedSets(lines []int, sign Sign[T]) (sets [][]int) {
	field := f.Field
	if lines = f.mayPinch(lines, sign); len(lines) < 2 {
		return nil
	}
	denominators := f.Projected().Denominators
	coordinates := func(lines []int) [][]T { return lists.Map(lists.Pick(denominators, lines), f.coordinates) }
	relations := linalg.Kernel(field, linalg.Transpose(coordinates(lines)), len(lines))
	var dependent []int
	for j, weights := range linalg.Transpose(relations) {
		if !linalg.IsZero(f.Field, weights) {
			dependent = append(dependent, lines[j])
		}
	}
	for _, c := range f.circuits(dependent, coordinates) {
		constant := field.Zero()
		for j, a := range c.Lines {
			constant = field.Add(constant, field.Mul(c.Weights[j], denominators[a].Constant))
		}
		// A single line that is zero has an error of its own.
		if len(c.Lines) > 1 && field.IsZero(constant) && f.Pinches(c, sign) {
			sets = append(sets, c.Lines)
		}
	}
	return sets
}

// Cusps lists the circuits of independent linear lines that pinch if the other external momenta take no part.
// Their sum is k.n, with n orthogonal to all their own momenta, as for k.v and k.w at v^2 = w^2 = -v.w.
func (f *Of[T]) Cusps(lines []int, sign Sign[T]) (cusps []Circuit[T]) {
	field, loops := f.Field, len(f.Loops)
	lines = slices.DeleteFunc(slices.Clone(lines), func(a int) bool { return !f.IsLinear(a) })
	if len(lines) < 2 || len(f.Externals) < 3 {
		return nil
	}
	legs := f.legs()
	directions := legs.directions
	products := legs.products
	lines = slices.DeleteFunc(lines, legs.isLightLike) // see LightLike
	if !f.spanNullVector(nil, f.distinct(directions(lines...)), products) {
		return nil
	}
	ownProducts := func(lines []int) (columns [][]T) {
		for _, a := range lines {
			columns = append(columns, slices.Concat(products(directions(a), directions(lines...))...))
		}
		return columns
	}
	for _, c := range f.circuits(lines, ownProducts) {
		sum := slices.Repeat([]T{field.Zero()}, loops*len(legs.Gram))
		for j, a := range c.Lines {
			linalg.AddMultiple(field, sum, c.Weights[j], slices.Concat(directions(a)...))
		}
		if !linalg.IsZero(f.Field, sum) && f.Pinches(c, sign) {
			cusps = append(cusps, c)
		}
	}
	return cusps
}

// LightLike lists the linear lines k.n with n^2 = 0 among some, unless a cut or an offset regulates them.
// Each is a cusp by itself: it does not grow at large k along n.
func (f *Of[T]) LightLike(lines []int) []int {
	required := f.Required()
	lines = slices.DeleteFunc(slices.Clone(lines), func(a int) bool {
		return !f.IsLinear(a) || slices.Contains(required, a) || !f.Field.IsZero(f.Denominators[a].Constant)
	})
	if len(lines) == 0 {
		return nil
	}
	legs := f.legs()
	return slices.DeleteFunc(lines, func(a int) bool {
		isZero := linalg.IsZero(f.Field, slices.Concat(legs.directions(a)...)) // which partial fractions refuse
		return isZero || !legs.isLightLike(a)
	})
}

// legs is a family whose external momenta are independent.
type legs[T any] struct {
	Definition[T]
	field linalg.Field[T]
}

func (f *Of[T]) legs() legs[T] { return legs[T]{f.Projected(), f.Field} }

func (l legs[T]) isLightLike(line int) bool {
	own := l.directions(line)
	return len(l.Gram) == 0 || linalg.IsZero(l.field, slices.Concat(l.products(own, own)...))
}

// directions returns, for each linear line and loop, the external momentum that multiplies that loop momentum.
func (l legs[T]) directions(lines ...int) (vectors [][]T) {
	loops := len(l.Loops)
	for _, a := range lines {
		for _, row := range l.Denominators[a].Form[:loops] {
			vectors = append(vectors, row[loops:])
		}
	}
	return vectors
}

// products returns the scalar products of two lists of external momenta.
func (l legs[T]) products(a, b [][]T) [][]T {
	return linalg.Mul(l.field, linalg.Mul(l.field, a, l.Gram), linalg.Transpose(b))
}

// distinct keeps the vectors that are neither zero nor multiples of earlier ones.
func (f *Of[T]) distinct(vectors [][]T) (kept [][]T) {
	for _, v := range vectors {
		if !linalg.IsZero(f.Field, v) && !slices.ContainsFunc(kept, func(w []T) bool { return linalg.Rank(f.Field, [][]T{v, w}) == 1 }) {
			kept = append(kept, v)
		}
	}
	return kept
}

// spanNullVector reports whether the chosen vectors and some of the others are independent, and yet have
// a vanishing Gram determinant. There are far fewer such sets to try than sets of lines.
func (f *Of[T]) spanNullVector(chosen, others [][]T, products func(a, b [][]T) [][]T) bool {
	for i, v := range others {
		wider := append(slices.Clip(chosen), v)
		if linalg.Rank(f.Field, wider) < len(wider) {
			continue
		}
		if linalg.Rank(f.Field, products(wider, wider)) < len(wider) || f.spanNullVector(wider, others[i+1:], products) {
			return true
		}
	}
	return false
}

// circuits lists the least sets of lines whose columns are dependent.
func (f *Of[T]) circuits(lines []int, columns func(lines []int) [][]T) (found []Circuit[T]) {
	var extend func(independent, later []int)
	extend = func(independent, later []int) {
		for i, a := range later {
			set := append(slices.Clip(independent), a)
			kernel := linalg.Kernel(f.Field, linalg.Transpose(columns(set)), len(set))
			if len(kernel) == 0 {
				extend(set, later[i+1:])
			} else if len(kernel) == 1 && !slices.ContainsFunc(kernel[0], f.Field.IsZero) {
				found = append(found, Circuit[T]{set, kernel[0]})
			}
		}
	}
	extend(nil, lines)
	return found
}
