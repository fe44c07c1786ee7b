package stdlib

import (
	"errors"
	"fmt"
	"math/big"

	"ibp/internal/algebraic"
	"ibp/internal/expr"
	"ibp/internal/limit"
	"ibp/internal/mpoly"
	"ibp/internal/scalar"
	"ibp/internal/upoly"
	"ibp/interp"
)

var numbersTopic = topic{"Numbers", []entry{{
	name: "sqrt", params: []string{"x"}, run: onEach(expr.Sqrt),
	summary: "The exact square root of a number.",
	example: `sqrt(8) + 1/sqrt(2)
#> 5*sqrt(2)/2`,
}, {
	name: "root", params: []string{"coefficients", "k"}, run: polynomialRoot,
	summary: "The k-th distinct root of the polynomial with those rational coefficients, lowest power first.",
	details: "Roots are ordered by their real parts, then by their imaginary parts. Numbers of degree above 2 print in this form.",
	example: `root([-2, 0, 0, 1], 3)^3
#> 2`,
}, {
	name: "minpoly", params: []string{"number", "symbol="}, run: minimalPolynomial,
	summary: "The minimal polynomial of a number, in the symbol x or the one given.",
	example: `symbols e
minpoly((57 + 3 sqrt(41))/16, e)
#> 8*e^2 - 57*e + 90`,
}, {
	name: "numeric", params: []string{"x", "digits="}, run: numeric,
	summary: "A number, or each in a list, rounded to 15 significant digits or as many as given.",
	details: "Of a rule it takes the right side.",
	example: `numeric([sqrt(2), 20/9], digits=5)
#> [1.4142, 2.2222]`,
}, {
	name: "abs", params: []string{"x"}, run: onEach(absolute),
	summary: "The absolute value of a real number.",
	example: `abs(-3/2)
#> 3/2`,
}, {
	name: "floor", params: []string{"x"}, run: onEach(floor),
	summary: "The largest integer that is not above a rational number.",
	example: `floor(-7/2)
#> -4`,
}, {
	name: "mod", params: []string{"a", "m"}, run: modulo,
	summary: "The remainder of integers, from 0 to m - 1.",
	example: `mod(-1, 5)
#> 4`,
}, {
	name: "factorial", params: []string{"k"}, run: factorial,
	summary: "The product of 1 to k.",
	example: `factorial(20)
#> 2432902008176640000`,
}}}

func polynomialRoot(c *interp.Call) (interp.Value, error) {
	var coefficients []expr.Expr
	var k int
	if err := c.Unpack(&coefficients, &k); err != nil {
		return nil, err
	}
	rationals := make([]*big.Rat, len(coefficients))
	for i, coefficient := range coefficients {
		var ok bool
		if rationals[i], ok = coefficient.Rat(); !ok {
			return nil, c.Blame(0, fmt.Errorf("the coefficient %s is not a rational number", coefficient))
		}
	}
	p := upoly.New(rationals...)
	if len(p) < 2 {
		return nil, c.Blame(0, errors.New("a constant has no roots to choose from"))
	}
	found, err := algebraic.Roots(c.Context, p)
	if err != nil {
		return nil, err
	}
	if k < 1 || k > len(found) {
		return nil, c.Blame(1, fmt.Errorf("the distinct roots of this polynomial are numbered 1 to %d", len(found)))
	}
	return interp.Expr{Expr: expr.FromNumber(found[k-1])}, nil
}

func minimalPolynomial(c *interp.Call) (interp.Value, error) {
	var number algebraic.Number
	symbol := expr.FromScalar(scalar.Symbol("x"))
	if err := c.Unpack(&number, &symbol); err != nil {
		return nil, err
	}
	s, _ := symbol.Scalar()
	name, ok := s.Name()
	if !ok {
		return nil, c.Blame(1, fmt.Errorf("%s is not a symbol", symbol))
	}
	c.DeclareSymbols(name)
	return interp.Expr{Expr: expr.FromScalar(scalar.FromPoly(mpoly.FromUnivariate(name, number.MinPoly())))}, nil
}

func numeric(c *interp.Call) (interp.Value, error) {
	var x interp.Value
	digits := 15
	if err := c.Unpack(&x, &digits); err != nil {
		return nil, err
	}
	if digits < 1 || digits > limit.NumericDigits {
		return nil, c.Blame(1, fmt.Errorf("digits must be from 1 to %d", limit.NumericDigits))
	}
	return interp.MapLeaves(c.Context, x, func(leaf interp.Value) (interp.Value, error) {
		if rule, ok := leaf.(interp.Rule); ok {
			leaf = interp.Expr{Expr: rule.Right}
		}
		exact, err := interp.AsExpr(leaf)
		number, ok := exact.Number()
		if err != nil || !ok {
			return nil, c.Blame(0, fmt.Errorf("%.60s is not a number: substitute values for d and for symbols first", leaf))
		}
		re, im := number.Numeric(digits)
		rounded := algebraic.FromRat(re).Add(algebraic.FromRat(im).Mul(algebraic.FromInt(-1).Sqrt()))
		return interp.Decimal{Expr: interp.Expr{Expr: expr.FromNumber(rounded)}, Digits: number.Decimal(digits)}, nil
	})
}

func absolute(x expr.Expr) (expr.Expr, error) {
	number, ok := x.Number()
	if !ok || !number.IsReal() {
		return x, fmt.Errorf("%.60s is not a real number", x)
	}
	if number.Compare(algebraic.Number{}) < 0 {
		return expr.Neg(x), nil
	}
	return x, nil
}

func floor(x expr.Expr) (expr.Expr, error) {
	r, ok := x.Rat()
	if !ok {
		return x, fmt.Errorf("%.60s is not a rational number", x)
	}
	return fromInteger(new(big.Int).Div(r.Num(), r.Denom())), nil
}

func modulo(c *interp.Call) (interp.Value, error) {
	var dividend, divisor expr.Expr
	if err := c.Unpack(&dividend, &divisor); err != nil {
		return nil, err
	}
	a, ok := dividend.Rat()
	if !ok || !a.IsInt() {
		return nil, c.Blame(0, errors.New("mod takes integers"))
	}
	m, ok := divisor.Rat()
	if !ok || !m.IsInt() || m.Sign() <= 0 {
		return nil, c.Blame(1, errors.New("m must be a positive integer"))
	}
	return interp.Expr{Expr: fromInteger(new(big.Int).Mod(a.Num(), m.Num()))}, nil
}

func factorial(c *interp.Call) (interp.Value, error) {
	var k int
	if err := c.Unpack(&k); err != nil {
		return nil, err
	}
	if k < 0 || k > limit.Factorial {
		return nil, c.Blame(0, fmt.Errorf("k must be from 0 to %d", limit.Factorial))
	}
	return interp.Expr{Expr: fromInteger(new(big.Int).MulRange(1, int64(k)))}, nil
}

func fromInteger(n *big.Int) expr.Expr { return expr.FromScalar(scalar.FromInteger(n)) }
