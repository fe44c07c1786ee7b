package zpoly

import (
	"errors"
	"math/big"
	"slices"

	"ibp/internal/algebra/modular"
	"ibp/internal/algebra/upoly"
	"ibp/internal/support/job"
)

// Factor is a power of a primitive polynomial.
type Factor struct {
	Poly  Poly
	Power int
}

// Irreducibles splits a primitive polynomial into its irreducible factors. Where one is too hard
// for upoly.Poly.Factor, it stays whole and complete is false, as it is after a stop.
//
// A polynomial without a factor free of x is irreducible if it is so on a line along x. Otherwise
// each factor on the line is extended to all variables, and proved by division.
func (p Poly) Irreducibles(w *job.Watch) (factors []Factor, complete bool) {
	s := splitting{watch: w}
	s.split(s.takeVariables(p))
	return s.factors, !s.gaveUp && w.Err() == nil
}

// QuickTerms is the most terms that a polynomial may have if it IsQuickToFactor.
const QuickTerms = 20_000

// IsQuickToFactor reports whether Irreducibles is sure to take no more than about a second.
func (p Poly) IsQuickToFactor() bool {
	const degree, bits = 80, 4000
	if p.Len() > QuickTerms {
		return false
	}
	p = new(splitting).takeVariables(p)
	return p.IsConstant() || slices.Max(p.Degrees()) <= degree && p.Bits() <= bits
}

type splitting struct {
	watch   *job.Watch
	factors []Factor
	gaveUp  bool
	lines   uint64 // tried so far
	// primes counts those that are passed over: (x + y)(x + y + P) is a square modulo P on every line.
	primes int
}

// takeVariables removes the factors that are single variables.
func (s *splitting) takeVariables(p Poly) Poly {
	monomial := one(p.variables)
	for v := range p.variables {
		if e := p.Lowest(v); e > 0 {
			variable := one(p.variables)
			variable.key(0).set(v, 1)
			monomial.key(0).set(v, e)
			s.factors = append(s.factors, Factor{variable, e})
		}
	}
	p, _ = p.Quo(nil, monomial)
	return p
}

func (s *splitting) split(p Poly) {
	if p.IsConstant() {
		return
	}
	degrees, x := p.Degrees(), -1
	for v, degree := range degrees {
		if degree > 0 && (x < 0 || degree < degrees[x]) {
			x = v
		}
	}
	if content := p.content(s.watch, x); !content.IsConstant() && s.watch.Err() == nil {
		p, _ = p.Quo(s.watch, content)
		s.split(content)
		s.split(p)
		return
	}
	for rest := p; !rest.IsConstant() && s.watch.Step(rest.Len()) == nil; {
		rest = s.splitOnLine(rest, x)
	}
}

// content returns the greatest factor of p that is free of a variable.
func (p Poly) content(w *job.Watch, variable int) Poly {
	coefficients := slices.DeleteFunc(p.In(variable), func(c Poly) bool { return c.Len() == 0 })
	slices.SortStableFunc(coefficients, func(a, b Poly) int { return a.Len() - b.Len() })
	content := coefficients[0]
	for _, c := range coefficients[1:] {
		// The single variables have been taken out.
		if content.Len() == 1 {
			return one(p.variables)
		}
		content, _, _ = GCD(w, content, c)
	}
	return content
}

// splitOnLine takes the factors that one line shows out of p, which has none free of x, and returns the rest.
func (s *splitting) splitOnLine(p Poly, x int) Poly {
	degree := p.Degrees()[x]
	if degree == 1 {
		return s.takeOut(p, p)
	}
	point := make([]int64, p.variables)
	for v := range point {
		s.lines++
		point[v] = 2 + int64(modular.Mix(s.lines)>>48)
	}
	line := p.onLine(x, point)
	if line.Degree() < degree {
		return p
	}
	parts, err := line.Factor(s.watch.Context())
	if err != nil {
		if !errors.Is(err, upoly.ErrTooHard) {
			s.watch.Fail(err)
		}
		s.gaveUp = true
		return s.takeOut(p, p)
	}
	free := p
	if slices.ContainsFunc(parts, func(part upoly.Factor) bool { return part.Power > 1 }) {
		_, free, _ = GCD(s.watch, p, p.Derivative(x))
	}
	degree = free.Degrees()[x]
	if degree != totalDegree(parts) {
		return p
	}
	// The factors come by rising degree, and the last is what remains.
	for _, part := range parts[:len(parts)-1] {
		factor, rest, ok := s.extendFactor(free, x, point, part.Poly)
		if !ok {
			return p
		}
		p, free = s.takeOut(p, factor), rest
	}
	return s.takeOut(p, free)
}

func totalDegree(parts []upoly.Factor) (degree int) {
	for _, part := range parts {
		degree += part.Poly.Degree()
	}
	return degree
}

// takeOut records a factor, and divides p by it as often as it goes.
func (s *splitting) takeOut(p, factor Poly) Poly {
	power := 0
	for quotient, ok := p.Quo(s.watch, factor); ok; quotient, ok = p.Quo(s.watch, factor) {
		p = quotient
		power++
	}
	s.factors = append(s.factors, Factor{factor, power})
	return p
}

// onLine sets every variable but x to its value at a point.
func (p Poly) onLine(x int, point []int64) upoly.Poly {
	degrees := p.Degrees()
	powers := make([][]*big.Int, p.variables)
	for v, degree := range degrees {
		powers[v] = []*big.Int{big.NewInt(1)}
		for e := 0; e < degree && v != x; e++ {
			powers[v] = append(powers[v], new(big.Int).Mul(powers[v][e], big.NewInt(point[v])))
		}
	}
	sums := make([]big.Int, degrees[x]+1)
	term, next := new(big.Int), new(big.Int)
	for exponents, c := range p.Terms() {
		term.SetInt64(1)
		for v, e := range exponents {
			if e > 0 && v != x {
				term, next = next.Mul(term, powers[v][e]), term
			}
		}
		sums[exponents[x]].Add(&sums[exponents[x]], next.Mul(term, c))
	}
	line := make([]*big.Rat, len(sums))
	for e := range sums {
		line[e] = new(big.Rat).SetInt(&sums[e])
	}
	return upoly.New(line...)
}

// extendFactor finds the factor of the square-free p that is a multiple of onLine on the line along
// x through a point. It fails if there is none, or if the point hides some of its terms.
func (s *splitting) extendFactor(p Poly, x int, point []int64, onLine upoly.Poly) (factor, rest Poly, ok bool) {
	degrees := p.Degrees()
	others := otherVariables(degrees, x)
	lifted := newLifter(p, degrees)
	// One failure may be the prime's fault.
	for prime, failures := s.primes, 0; failures < 2 && s.watch.Step(p.Len()) == nil; prime++ {
		f := modular.Prime(prime)
		random, whole, base := &dice{field: f}, p.image(f, degrees), make([]uint64, len(point))
		for v := range base {
			base[v] = f.FromInt(point[v])
		}
		start, _ := onLine.Modulo(f)
		found, ok := interpolation{s.watch, random, []image{whole}, x, base, henselExtension(s.watch, random, base)}.run(start, others)
		if check := random.point(len(base)); !ok || !linesDivide(f, found.axes(f, check), whole.axes(f, check)) {
			failures++
			continue
		}
		failures = 0
		factor, ok = lifted.add(f, found)
		if ok && factor.Degrees()[x] == onLine.Degree() {
			rest, ok = p.Quo(s.watch, factor)
			if ok {
				return factor, rest, true
			}
		}
	}
	s.primes++
	return Poly{}, Poly{}, false
}
