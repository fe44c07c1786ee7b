package mpoly

import (
	"iter"

	"ibp/internal/algebra/algebraic"
	"ibp/internal/algebra/modular"
	"ibp/internal/algebra/zpoly"
)

// GCD returns the primitive greatest common divisor of two primitive
// polynomials, and what is left of each. Once the ring is stopped, the divisor is 1.
func (r Ring) GCD(a, b Poly) (g, restA, restB Poly) {
	switch {
	case a.IsOne() || b.IsOne() || r.Err() != nil:
		return one, a, b
	case a.Equal(b):
		return a, one, one
	case a.IsIntegral() && b.IsIntegral() && min(a.Len(), b.Len()) > 1:
		names := commonNames(a, b)
		flat, flatA, flatB := zpoly.GCD(r.Watch, a.terms().in(names), b.terms().in(names))
		if flat.IsConstant() {
			return one, a, b
		}
		return fromFlat(names, flat), fromFlat(names, flatA), fromFlat(names, flatB)
	}
	for g := range r.candidates(a, b) {
		if restA, ok := r.Quo(a, g); ok {
			if restB, ok := r.Quo(b, g); ok {
				return g, restA, restB
			}
		}
	}
	return one, a, b
}

const fewVariables = 3

// candidates yields primitive polynomials, none of lower degree than the
// greatest common divisor. So the first that divides both a and b is that divisor.
func (r Ring) candidates(a, b Poly) iter.Seq[Poly] {
	return func(yield func(Poly) bool) {
		if g, ok := r.byStructure(a, b); ok {
			yield(g)
			return
		}
		// Interpolation is dense, so in many variables a lucky guess saves much.
		if len(a.Variables()) > fewVariables && (!yield(a) || !yield(b)) {
			return
		}
		for n := (interpolator{Ring: r}); r.Err() == nil; {
			n.base = map[string]algebraic.Number{}
			if g, ok := n.gcd(a, b); ok {
				if _, primitive := g.Primitive(); !yield(primitive) {
					return
				}
			}
		}
	}
}

// byStructure covers the cases that need no interpolation.
func (r Ring) byStructure(a, b Poly) (Poly, bool) {
	if a.Len() == 1 || b.Len() == 1 {
		var powers []Power
		for variable := range a.Degrees() {
			if b.Has(variable) {
				powers = append(powers, Power{variable, min(a.Lowest(variable), b.Lowest(variable))})
			}
		}
		return FromPowers(powers), true
	}
	for _, pair := range [][2]Poly{{a, b}, {b, a}} {
		p, q := pair[0], pair[1]
		variables := p.Variables()
		for _, variable := range variables {
			if !q.Has(variable) {
				return r.commonDivisor(q, p.In(variable)), true
			}
		}
		for _, variable := range variables {
			if p.Degree(variable) == 1 && len(variables) > fewVariables {
				// Without its content, p is irreducible.
				content, irreducible := r.SplitContent(p, variable)
				g, _, _ := r.GCD(content, q)
				if _, ok := r.Quo(q, irreducible); ok {
					_, g = r.Mul(g, irreducible).Primitive()
				}
				return g, true
			}
		}
	}
	return Poly{}, false
}

// commonDivisor returns the greatest common divisor of g, which is primitive, and the others.
func (r Ring) commonDivisor(g Poly, others []Poly) Poly {
	for _, p := range others {
		if !p.IsZero() && !g.IsOne() {
			_, primitive := p.Primitive()
			g, _, _ = r.GCD(g, primitive)
		}
	}
	return g
}

// SplitContent splits p into its greatest factor without the variable and the rest, both primitive.
func (r Ring) SplitContent(p Poly, variable string) (content, rest Poly) {
	coefficients := p.In(variable)
	_, top := coefficients[len(coefficients)-1].Primitive()
	content = r.commonDivisor(top, coefficients)
	rest, _ = r.Quo(p, content)
	_, rest = rest.Primitive()
	return content, rest
}

// An interpolator finds a greatest common divisor G over the coefficients' own field, from those in
// one variable. It is Brown's algorithm with a simpler normalisation: for the first
// variable y, the images G(y_i, x) are known only up to factors, and those are
// fixed by G(y, x0) at one base point x0. So deg G + 1 images are enough, and a
// variable that G lacks costs one. An unlucky point gives a wrong result, which
// callers detect by division. It is for algebraic numbers: integers take the modular way of zpoly (see BenchmarkInterpolation).
type interpolator struct {
	Ring
	draws uint64
	base  map[string]algebraic.Number
}

func (n *interpolator) random() algebraic.Number {
	n.draws++
	return algebraic.FromInt(int64(modular.Mix(n.draws)>>48) + 1)
}

func (n *interpolator) basePoint(variable string) algebraic.Number {
	if _, ok := n.base[variable]; !ok {
		n.base[variable] = n.random()
	}
	return n.base[variable]
}

// gcd returns G up to a constant factor, or false if a point was plainly unlucky.
func (n *interpolator) gcd(a, b Poly) (g Poly, ok bool) {
	if a.Variables() == nil || b.Variables() == nil {
		return one, !a.IsZero() && !b.IsZero()
	}
	variables := Union(a.Variables(), b.Variables())
	y := variables[0]
	lineA, lineB := n.along(a, y, n.basePoint), n.along(b, y, n.basePoint)
	if n.Err() != nil || lineA.IsZero() || lineB.IsZero() || lineA.Degree(y) < a.Degree(y) || lineB.Degree(y) < b.Degree(y) {
		return one, false
	}
	onLine := n.euclid(lineA, lineB, y)
	if len(variables) == 1 {
		return onLine, true
	}
	// Newton's interpolation; nodes is the product of y - y_i so far.
	nodes := one
	for range onLine.Degree(y) + 1 {
		point := Constant(n.random())
		at := func(p Poly) Poly { return n.Substitute(p, y, point, one) }
		image, ok := n.gcd(at(a), at(b))
		atBase, weight := n.at(image, n.basePoint), at(nodes).Leading()
		if !ok || atBase.IsZero() || weight.IsZero() {
			return one, false
		}
		image = image.Scale(at(onLine).Leading().Mul(atBase.Inv()))
		g = g.Add(n.Mul(nodes, image.Sub(at(g)).Scale(weight.Inv())))
		nodes = n.Mul(nodes, Variable(y, 1).Sub(point))
	}
	return g, !g.IsZero()
}

// euclid returns the greatest common divisor in one variable.
func (r Ring) euclid(a, b Poly, x string) Poly {
	for !b.IsZero() && r.Err() == nil {
		b = b.Scale(b.Leading().Inv())
		for !a.IsZero() && a.Degree(x) >= b.Degree(x) && r.Step(numberSteps*a.Len()) == nil {
			a = Combine(plus, a, a.Leading().Neg(), b.Mul(Variable(x, a.Degree(x)-b.Degree(x))))
		}
		a, b = b, a
	}
	return a
}
