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
type interpolator[C comparable] struct {
	ring[C]
	random func() C
	base   map[string]C
}

func newInterpolator[C comparable](field linalg.Field[C], random func() C) interpolator[C] {
	return interpolator[C]{ring[C]{field}, random, map[string]C{}}
}

func (n interpolator[C]) basePoint(variable string) C {
	if _, ok := n.base[variable]; !ok {
		n.base[variable] = n.random()
	}
	return n.base[variable]
}

// gcd returns G up to a constant factor, or false if a point was plainly unlucky.
func (n interpolator[C]) gcd(a, b poly[C]) (poly[C], bool) {
	f := n.field
	one := poly[C]{constant: f.One()}
	if a.isConstant() || b.isConstant() {
		return one, !a.isZero() && !b.isZero()
	}
	y := firstVariable(a, b)
	aOnLine, bOnLine := n.evaluateOthers(a, y, n.basePoint), n.evaluateOthers(b, y, n.basePoint)
	if f.IsZero(aOnLine[len(aOnLine)-1]) || f.IsZero(bOnLine[len(bOnLine)-1]) {
		return one, false
	}
	onLine := inVariable(y, constants(euclid(f, aOnLine, bOnLine)))
	if isUnivariate(a, y) && isUnivariate(b, y) {
		return onLine, true
	}

	// Newton's interpolation; nodes is the product of (y - y_i) so far.
	var g poly[C]
	nodes := one
	for range onLine.in(y) {
		point := n.random()
		image, ok := n.gcd(n.at(a, y, point), n.at(b, y, point))
		atBase, weight := n.evaluate(image, n.basePoint), n.at(nodes, y, point).constant
		if !ok || f.IsZero(atBase) || f.IsZero(weight) {
			return one, false
		}
		image = n.scale(image, f.Mul(n.at(onLine, y, point).constant, f.Inv(atBase)))
		g = n.add(g, n.mul(nodes, n.scale(n.sub(image, n.at(g, y, point)), f.Inv(weight))))
		nodes = n.mul(nodes, inVariable(y, constants([]C{f.Sub(f.Zero(), point), f.One()})))
	}
	return g, !g.isZero()
}

// isUnivariate reports whether p holds no variable but the given one.
func isUnivariate[C comparable](p poly[C], variable string) bool {
	return !slices.ContainsFunc(p.in(variable), func(c poly[C]) bool { return !c.isConstant() })
}

func constants[C comparable](values []C) []poly[C] {
	polys := make([]poly[C], len(values))
	for i, c := range values {
		polys[i].constant = c
	}
	return polys
}

// euclid returns the monic greatest common divisor in one variable. It overwrites its operands.
func euclid[C any](f linalg.Field[C], a, b []C) []C {
	for len(b) > 0 {
		b = linalg.Scale(f, f.Inv(b[len(b)-1]), b)
		for len(a) >= len(b) {
			pollIfLong(len(a))
			linalg.AddMultiple(f, a[len(a)-len(b):], f.Sub(f.Zero(), a[len(a)-1]), b)
			for len(a) > 0 && f.IsZero(a[len(a)-1]) {
				a = a[:len(a)-1]
			}
		}
		a, b = b, a
	}
	return a
}
