package mpoly

import (
	"slices"

	"ibp/internal/algebra/linalg"
	"ibp/internal/support/job"
)

// poly is a constant, or a polynomial of positive degree in its first variable
// whose coefficients hold later variables only. Variables are ordered by name.
// The zero value of C must be its zero, which makes that of poly zero too.
type poly[C comparable] struct {
	variable     string    // empty for a constant
	coefficients []poly[C] // lowest power first, no zero on top
	constant     C
}

// inVariable builds a polynomial from coefficients in later variables.
func inVariable[C comparable](variable string, coefficients []poly[C]) poly[C] {
	for len(coefficients) > 0 && coefficients[len(coefficients)-1].isZero() {
		coefficients = coefficients[:len(coefficients)-1]
	}
	switch len(coefficients) {
	case 0:
		return poly[C]{}
	case 1:
		return coefficients[0]
	}
	return poly[C]{variable: variable, coefficients: coefficients}
}

func (p poly[C]) isConstant() bool { return p.variable == "" }

func (p poly[C]) isZero() bool {
	var zero C
	return p.isConstant() && p.constant == zero
}

// firstVariable returns the earliest variable of a and b, or "" if they have none.
func firstVariable[C comparable](a, b poly[C]) string {
	if a.isConstant() || b.isConstant() {
		return a.variable + b.variable
	}
	return min(a.variable, b.variable)
}

// in returns the coefficient of each power of any variable.
func (p poly[C]) in(variable string) []poly[C] {
	if p.variable == variable {
		return p.coefficients
	}
	if p.isConstant() || p.variable > variable {
		return []poly[C]{p}
	}
	var transposed [][]poly[C]
	for i, c := range p.coefficients {
		for k, entry := range c.in(variable) {
			if k == len(transposed) {
				transposed = append(transposed, nil)
			}
			if !entry.isZero() {
				transposed[k] = append(transposed[k], make([]poly[C], i+1-len(transposed[k]))...)
				transposed[k][i] = entry
			}
		}
	}
	coefficients := make([]poly[C], len(transposed))
	for k, row := range transposed {
		coefficients[k] = inVariable(p.variable, row)
	}
	return coefficients
}

// leading returns the coefficient of the first term in lexicographic order.
func (p poly[C]) leading() C {
	for !p.isConstant() {
		p = p.coefficients[len(p.coefficients)-1]
	}
	return p.constant
}

// eachConstant visits the coefficients that are not zero.
func (p poly[C]) eachConstant(visit func(C)) {
	for _, c := range p.coefficients {
		c.eachConstant(visit)
	}
	if p.isConstant() && !p.isZero() {
		visit(p.constant)
	}
}

// everyConstant reports whether the coefficients that are not zero all pass a test.
func (p poly[C]) everyConstant(test func(C) bool) bool {
	for _, c := range p.coefficients {
		if !c.everyConstant(test) {
			return false
		}
	}
	return !p.isConstant() || p.isZero() || test(p.constant)
}

// convert maps every coefficient that is not zero.
func convert[C, D comparable](p poly[C], to func(C) D) poly[D] {
	if p.isZero() {
		return poly[D]{}
	}
	if p.isConstant() {
		return poly[D]{constant: to(p.constant)}
	}
	coefficients := make([]poly[D], len(p.coefficients))
	for i, c := range p.coefficients {
		coefficients[i] = convert(c, to)
	}
	return inVariable(p.variable, coefficients)
}

// ring is the arithmetic of polynomials over a field.
type ring[C comparable] struct{ field linalg.Field[C] }

func (r ring[C]) scale(p poly[C], c C) poly[C] {
	return convert(p, func(x C) C { return r.field.Mul(x, c) })
}

func (r ring[C]) neg(p poly[C]) poly[C] {
	return convert(p, func(x C) C { return r.field.Sub(r.field.Zero(), x) })
}

func (r ring[C]) monic(p poly[C]) poly[C] { return r.scale(p, r.field.Inv(p.leading())) }

func (r ring[C]) sub(a, b poly[C]) poly[C] { return r.add(a, r.neg(b)) }

func (r ring[C]) add(a, b poly[C]) poly[C] {
	if a.isZero() {
		return b
	}
	if b.isZero() {
		return a
	}
	variable := firstVariable(a, b)
	if variable == "" {
		return poly[C]{constant: r.field.Add(a.constant, b.constant)}
	}
	long, short := a.in(variable), b.in(variable)
	if len(long) < len(short) {
		long, short = short, long
	}
	sum := slices.Clone(long)
	for i, c := range short {
		sum[i] = r.add(sum[i], c)
	}
	return inVariable(variable, sum)
}

func (r ring[C]) mul(a, b poly[C]) poly[C] {
	if a.isZero() || b.isZero() {
		return poly[C]{}
	}
	variable := firstVariable(a, b)
	if variable == "" {
		return poly[C]{constant: r.field.Mul(a.constant, b.constant)}
	}
	left, right := a.in(variable), b.in(variable)
	product := make([]poly[C], len(left)+len(right)-1)
	for i, c := range left {
		r.addMultiple(product[i:], c, right)
	}
	return inVariable(variable, product)
}

// addMultiple adds c b to the start of a, in place.
func (r ring[C]) addMultiple(a []poly[C], c poly[C], b []poly[C]) {
	if c.isZero() {
		return
	}
	pollIfLong(len(c.coefficients) + len(b))
	for i, x := range b {
		a[i] = r.add(a[i], r.mul(c, x))
	}
}

// pollIfLong polls unless the lists of coefficients at hand are as short as those of a family's kinematics.
func pollIfLong(length int) {
	if length > 4 {
		job.Poll()
	}
}

// quo returns a/b if that is a polynomial. divide does the same for constants.
func (r ring[C]) quo(a, b poly[C], divide func(a, b C) (C, bool)) (poly[C], bool) {
	if a.isZero() {
		return a, true
	}
	variable := firstVariable(a, b)
	if variable == "" {
		c, ok := divide(a.constant, b.constant)
		return poly[C]{constant: c}, ok
	}
	rest, divisor := slices.Clone(a.in(variable)), b.in(variable)
	degree := len(divisor) - 1
	if len(rest) <= degree {
		return poly[C]{}, false
	}
	quotient := make([]poly[C], len(rest)-degree)
	for i := len(quotient) - 1; i >= 0; i-- {
		c, ok := r.quo(rest[i+degree], divisor[degree], divide)
		if !ok {
			return poly[C]{}, false
		}
		quotient[i] = c
		r.addMultiple(rest[i:], r.neg(c), divisor[:degree])
	}
	return inVariable(variable, quotient), inVariable(variable, rest[:degree]).isZero()
}

// at sets a variable, which none of p's precedes, to a value.
func (r ring[C]) at(p poly[C], variable string, value C) poly[C] {
	var sum poly[C]
	for _, c := range slices.Backward(p.in(variable)) {
		pollIfLong(len(p.coefficients))
		sum = r.add(r.scale(sum, value), c)
	}
	return sum
}

// evaluate sets every variable to its value.
func (r ring[C]) evaluate(p poly[C], value func(variable string) C) C {
	if p.isConstant() {
		return p.constant
	}
	var sum C
	x := value(p.variable)
	for _, c := range slices.Backward(p.coefficients) {
		pollIfLong(len(p.coefficients))
		sum = r.field.Add(r.field.Mul(sum, x), r.evaluate(c, value))
	}
	return sum
}

// evaluateOthers sets every variable but one to its value, and returns the
// coefficients of that one. The last may be zero.
func (r ring[C]) evaluateOthers(p poly[C], variable string, value func(string) C) []C {
	coefficients := p.in(variable)
	values := make([]C, len(coefficients))
	for i, c := range coefficients {
		values[i] = r.evaluate(c, value)
	}
	return values
}
