package mpoly

import (
	"slices"

	"ibp/internal/algebra/modular"
	"ibp/internal/support/job"
)

// poly is a constant, or a polynomial of positive degree in its first variable
// whose coefficients hold later variables only. Variables are ordered by name.
// The zero value is 0.
type poly struct {
	variable     string // empty for a constant
	coefficients []poly // lowest power first, no zero on top
	constant     coefficient
}

// inVariable builds a polynomial from coefficients in later variables.
func inVariable(variable string, coefficients []poly) poly {
	for len(coefficients) > 0 && coefficients[len(coefficients)-1].isZero() {
		coefficients = coefficients[:len(coefficients)-1]
	}
	switch len(coefficients) {
	case 0:
		return poly{}
	case 1:
		return coefficients[0]
	}
	return poly{variable: variable, coefficients: coefficients}
}

func (p poly) isConstant() bool { return p.variable == "" }

func (p poly) isZero() bool { return p.isConstant() && field.IsZero(p.constant) }

// firstVariable returns the earliest variable of a and b, or "" if they have none.
func firstVariable(a, b poly) string {
	if a.isConstant() || b.isConstant() {
		return a.variable + b.variable
	}
	return min(a.variable, b.variable)
}

// in returns the coefficient of each power of any variable.
func (p poly) in(variable string) []poly {
	if p.variable == variable {
		return p.coefficients
	}
	if p.isConstant() || p.variable > variable {
		return []poly{p}
	}
	var transposed [][]poly
	for i, c := range p.coefficients {
		for k, entry := range c.in(variable) {
			if k == len(transposed) {
				transposed = append(transposed, nil)
			}
			if !entry.isZero() {
				transposed[k] = append(transposed[k], make([]poly, i+1-len(transposed[k]))...)
				transposed[k][i] = entry
			}
		}
	}
	coefficients := make([]poly, len(transposed))
	for k, row := range transposed {
		coefficients[k] = inVariable(p.variable, row)
	}
	return coefficients
}

// leading returns the coefficient of the first term in lexicographic order.
func (p poly) leading() coefficient {
	for !p.isConstant() {
		p = p.coefficients[len(p.coefficients)-1]
	}
	return p.constant
}

// everyConstant reports whether the coefficients that are not zero all pass a test.
func (p poly) everyConstant(test func(coefficient) bool) bool {
	for _, c := range p.coefficients {
		if !c.everyConstant(test) {
			return false
		}
	}
	return !p.isConstant() || p.isZero() || test(p.constant)
}

// convert maps every coefficient that is not zero.
func convert(p poly, to func(coefficient) coefficient) poly {
	if p.isZero() {
		return poly{}
	}
	if p.isConstant() {
		return poly{constant: to(p.constant)}
	}
	coefficients := make([]poly, len(p.coefficients))
	for i, c := range p.coefficients {
		coefficients[i] = convert(c, to)
	}
	return inVariable(p.variable, coefficients)
}

func scale(p poly, c coefficient) poly {
	return convert(p, func(x coefficient) coefficient { return field.Mul(x, c) })
}

func neg(p poly) poly {
	return convert(p, func(x coefficient) coefficient { return field.Sub(field.Zero(), x) })
}

func monic(p poly) poly { return scale(p, field.Inv(p.leading())) }

func sub(a, b poly) poly { return add(a, neg(b)) }

func add(a, b poly) poly {
	if a.isZero() {
		return b
	}
	if b.isZero() {
		return a
	}
	variable := firstVariable(a, b)
	if variable == "" {
		return poly{constant: field.Add(a.constant, b.constant)}
	}
	long, short := a.in(variable), b.in(variable)
	if len(long) < len(short) {
		long, short = short, long
	}
	sum := slices.Clone(long)
	for i, c := range short {
		sum[i] = add(sum[i], c)
	}
	return inVariable(variable, sum)
}

func mul(a, b poly) poly {
	if a.isZero() || b.isZero() {
		return poly{}
	}
	variable := firstVariable(a, b)
	if variable == "" {
		return poly{constant: field.Mul(a.constant, b.constant)}
	}
	left, right := a.in(variable), b.in(variable)
	product := make([]poly, len(left)+len(right)-1)
	for i, c := range left {
		addMultiple(product[i:], c, right)
	}
	return inVariable(variable, product)
}

// addMultiple adds c b to the start of a, in place.
func addMultiple(a []poly, c poly, b []poly) {
	if c.isZero() {
		return
	}
	pollIfLong(len(c.coefficients) + len(b))
	pollIfDeep(&c)
	for i, x := range b {
		pollIfDeep(&b[i])
		a[i] = add(a[i], mul(c, x))
	}
}

// pollIfLong polls unless the lists of coefficients at hand are as short as those of a family's kinematics.
func pollIfLong(length int) {
	if length > 4 {
		job.Poll()
	}
}

// pollIfDeep polls for a tree whose lists are short, but which has many terms since it has many variables.
func pollIfDeep(p *poly) {
	const many = 32
	if countTerms(p, many) >= many {
		job.Poll()
	}
}

// quo returns a/b if that is a polynomial. divide does the same for constants.
func quo(a, b poly, divide func(a, b coefficient) (coefficient, bool)) (poly, bool) {
	if a.isZero() {
		return a, true
	}
	variable := firstVariable(a, b)
	if variable == "" {
		c, ok := divide(a.constant, b.constant)
		return poly{constant: c}, ok
	}
	rest, divisor := slices.Clone(a.in(variable)), b.in(variable)
	degree := len(divisor) - 1
	if len(rest) <= degree {
		return poly{}, false
	}
	quotient := make([]poly, len(rest)-degree)
	for i := len(quotient) - 1; i >= 0; i-- {
		c, ok := quo(rest[i+degree], divisor[degree], divide)
		if !ok {
			return poly{}, false
		}
		quotient[i] = c
		addMultiple(rest[i:], neg(c), divisor[:degree])
	}
	return inVariable(variable, quotient), inVariable(variable, rest[:degree]).isZero()
}

// at sets a variable, which none of p's precedes, to a value.
func at(p poly, variable string, value coefficient) poly {
	var sum poly
	for _, c := range slices.Backward(p.in(variable)) {
		pollIfLong(len(p.coefficients))
		sum = add(scale(sum, value), c)
	}
	return sum
}

// evaluate sets every variable to its value.
func evaluate(p poly, value func(variable string) coefficient) coefficient {
	if p.isConstant() {
		return p.constant
	}
	var sum coefficient
	x := value(p.variable)
	for _, c := range slices.Backward(p.coefficients) {
		pollIfLong(len(p.coefficients))
		sum = field.Add(field.Mul(sum, x), evaluate(c, value))
	}
	return sum
}

func (p *poly) modulo(f modular.Field, value func(variable string) uint64) (sum uint64) {
	if p.isZero() {
		return 0
	}
	if p.isConstant() {
		return f.FromBig(p.constant.integer)
	}
	x := value(p.variable)
	for i := len(p.coefficients) - 1; i >= 0; i-- {
		pollIfLong(len(p.coefficients))
		sum = f.Add(f.Mul(sum, x), p.coefficients[i].modulo(f, value))
	}
	return sum
}

// evaluateOthers sets every variable but one to its value, and returns the
// coefficients of that one. The last may be zero.
func evaluateOthers(p poly, variable string, value func(string) coefficient) []coefficient {
	coefficients := p.in(variable)
	values := make([]coefficient, len(coefficients))
	for i, c := range coefficients {
		values[i] = evaluate(c, value)
	}
	return values
}
