package mpoly

import (
	"slices"

	"ibp/internal/algebra/linalg"
)

// interpolator finds a greatest common divisor G over a field from those in one
// variable. It is Brown's algorithm with a simpler normalisation: for the first
// variable y, the images G(y_i, x) are known only up to factors, and those are
// fixed by G(y, x0) at one base point x0. So deg G + 1 images are enough, and a
// variable that G lacks costs one. An unlucky point gives a wrong result, which
// callers detect by division.
type interpolator struct {
	random func() coefficient
	base   map[string]coefficient
}

func (n interpolator) basePoint(variable string) coefficient {
	if _, ok := n.base[variable]; !ok {
		n.base[variable] = n.random()
	}
	return n.base[variable]
}

// gcd returns G up to a constant factor, or false if a point was plainly unlucky.
func (n interpolator) gcd(a, b poly) (poly, bool) {
	one := poly{constant: field.One()}
	if a.isConstant() || b.isConstant() {
		return one, !a.isZero() && !b.isZero()
	}
	pollIfDeep(&a)
	pollIfDeep(&b)
	y := firstVariable(a, b)
	aOnLine, bOnLine := evaluateOthers(a, y, n.basePoint), evaluateOthers(b, y, n.basePoint)
	if field.IsZero(aOnLine[len(aOnLine)-1]) || field.IsZero(bOnLine[len(bOnLine)-1]) {
		return one, false
	}
	onLine := inVariable(y, constants(euclid(aOnLine, bOnLine)))
	if isUnivariate(a, y) && isUnivariate(b, y) {
		return onLine, true
	}

	// Newton's interpolation; nodes is the product of (y - y_i) so far.
	var g poly
	nodes := one
	for range onLine.in(y) {
		point := n.random()
		image, ok := n.gcd(at(a, y, point), at(b, y, point))
		atBase, weight := evaluate(image, n.basePoint), at(nodes, y, point).constant
		if !ok || field.IsZero(atBase) || field.IsZero(weight) {
			return one, false
		}
		image = scale(image, field.Mul(at(onLine, y, point).constant, field.Inv(atBase)))
		g = add(g, mul(nodes, scale(sub(image, at(g, y, point)), field.Inv(weight))))
		nodes = mul(nodes, inVariable(y, constants([]coefficient{field.Sub(field.Zero(), point), field.One()})))
	}
	return g, !g.isZero()
}

// isUnivariate reports whether p holds no variable but the given one.
func isUnivariate(p poly, variable string) bool {
	return !slices.ContainsFunc(p.in(variable), func(c poly) bool { return !c.isConstant() })
}

func constants(values []coefficient) []poly {
	polys := make([]poly, len(values))
	for i, c := range values {
		polys[i].constant = c
	}
	return polys
}

// euclid returns the monic greatest common divisor in one variable. It overwrites its operands.
// Those of upoly and zpoly work modulo primes, and so need rational coefficients.
func euclid(a, b []coefficient) []coefficient {
	for len(b) > 0 {
		b = linalg.Scale(field, field.Inv(b[len(b)-1]), b)
		for len(a) >= len(b) {
			pollIfLong(len(a))
			linalg.AddMultiple(field, a[len(a)-len(b):], field.Sub(field.Zero(), a[len(a)-1]), b)
			for len(a) > 0 && field.IsZero(a[len(a)-1]) {
				a = a[:len(a)-1]
			}
		}
		a, b = b, a
	}
	return a
}
