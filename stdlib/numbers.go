package stdlib

import (
	"context"
	"errors"
	"fmt"
	"math/big"

	"ibp/internal/algebra/algebraic"
	"ibp/internal/algebra/mpoly"
	"ibp/internal/algebra/scalar"
	"ibp/internal/algebra/upoly"
	"ibp/internal/support/job"
	"ibp/internal/support/limit"
	"ibp/internal/symbolic/approximate"
	"ibp/internal/symbolic/expr"
	"ibp/interp"
)

var numbersTopic = topic{"Numbers", []entry{{
	name: "sqrt", params: []string{"x"}, run: onNumbers(approximate.Value.Sqrt, squareRoot.ofExpr), inFormulas: true,
	summary: "The square root of a number or of a rational function, exact if that is.",
	details: "`substitute` gives each root its principal value. Roots whose product is rational are written through one another, " +
		"with the signs that hold where the symbols are large and positive. So `sqrt(s^2)` is `s`.",
	example: `sqrt(8) + 1/sqrt(2)
#> 5*sqrt(2)/2
symbols s
derivative(sqrt(s (s - 4)), s) sqrt(s (s - 4))
#> s - 2`,
}, {
	name: "root", params: []string{"coefficients", "k"}, run: takes2(polynomialRoot), inFormulas: true,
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
	name: "numeric", params: []string{"x", "digits="}, run: awaited(numeric),
	summary: "x with its numbers rounded to 15 significant digits, or as many as given.",
	details: "Scalars, series and combinations are multiplied out. Of a rule it takes the right side, and of a root its lambda. " +
		"The result stays approximate under arithmetic, and then prints only the digits that are still right.",
	example: `numeric([sqrt(2), 20/9], digits=5)
#> [1.4142, 2.2222]
numeric(sqrt(2) d - 1/(3 d) + O(d^-2), 3)
#> 1.41*d - 0.333/d + O(d^-2)
100 numeric(1/7, 5) - 14
#> 0.286`,
}, {
	name: "re", params: []string{"x"}, run: awaited(complexPart(algebraic.FromInt(1))),
	summary: "The real part of a number, a scalar or a series. Symbols and d count as real.",
	example: `re((1 + sqrt(-3))^2)
#> -2`,
}, {
	name: "im", params: []string{"x"}, run: awaited(complexPart(algebraic.FromInt(-1).Sqrt())),
	summary: "The imaginary part of a number, a scalar or a series. Symbols and d count as real.",
	example: `im(1/(d + sqrt(-1)))
#> -1/(d^2 + 1)`,
}, {
	name: "abs", params: []string{"x"}, run: awaited(onNumbers(approximate.Value.Abs, absolute)),
	summary: "The absolute value of a number.",
	example: `abs(-3/2)
#> 3/2`,
}, {
	name: "min", params: variadic, usage: "min(a, b, ...)", run: positional(awaited(extreme(-1))),
	summary: "The least of real numbers, or of lists of them.",
	example: `min(3/2, [sqrt(2), 2])
#> sqrt(2)`,
}, {
	name: "max", params: variadic, usage: "max(a, b, ...)", run: positional(awaited(extreme(1))),
	summary: "The greatest of real numbers, or of lists of them.",
	example: `max(1..4)
#> 4`,
}, {
	name: "floor", params: []string{"x"}, run: onEach(floor),
	summary: "The largest integer that is not above a rational number.",
	example: `floor(-7/2)
#> -4`,
}, {
	name: "mod", params: []string{"a", "m"}, run: takes2(modulo),
	summary: "The remainder of integers, from 0 to m - 1.",
	example: `mod(-1, 5)
#> 4`,
}, {
	name: "factorial", params: []string{"k"}, run: takes1(factorial),
	summary: "The product of 1 to k.",
	example: `factorial(20)
#> 2432902008176640000`,
}, {
	name: "binomial", params: []string{"x", "k"}, run: takes2(binomial),
	summary: "The binomial coefficient of any scalar x and an integer k, as in (3.10).",
	example: `print binomial(5, 2), binomial(-2, 3), binomial(d, 2), binomial(5, -1)
#> 10 -4 d*(d - 1)/2 0`,
}}}

// awaited lets Ctrl-C end the wait for a built-in that changes nothing, and works on algebraic numbers without a context.
func awaited(run runner) runner {
	return func(c *interp.Call) (interp.Value, error) {
		return interp.AwaitIfCostly(c.Context, c.Args, func() (interp.Value, error) { return run(c) })
	}
}

func polynomialRoot(c *interp.Call, coefficients []expr.Expr, k int) (interp.Value, error) {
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
	minimal, err := job.Await(c.Context, func() (upoly.Poly, error) { return number.MinPoly(), nil })
	return scalarValue(scalar.FromPoly(mpoly.FromUnivariate(name, minimal))), err
}

// extreme makes min for the sign -1, and max for 1.
func extreme(sign int) runner {
	return func(c *interp.Call) (interp.Value, error) {
		var best interp.Value
		var bound algebraic.Number
		for i, arg := range c.Args {
			for leaf := range interp.Leaves(arg) {
				x, err := interp.Estimate(leaf)
				if err == nil && approximate.HasConstants(x) {
					return nil, c.Blame(i, fmt.Errorf("%.60s holds constants: compare it with <, or take numeric first", leaf))
				}
				number, ok := x.Number()
				if err != nil || !ok || !number.IsReal() {
					return nil, c.Blame(i, fmt.Errorf("%.60s is not a real number", leaf))
				}
				if best == nil || number.Compare(bound)*sign > 0 {
					best, bound = leaf, number
				}
			}
		}
		if best == nil {
			return nil, errors.New("there is no number to choose from")
		}
		return best, nil
	}
}

func floor(x expr.Expr) (expr.Expr, error) {
	r, ok := x.Rat()
	if !ok {
		return x, fmt.Errorf("%.60s is not a rational number", x)
	}
	return fromInteger(new(big.Int).Div(r.Num(), r.Denom())), nil
}

func modulo(c *interp.Call, dividend, divisor expr.Expr) (interp.Value, error) {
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

func factorial(c *interp.Call, k int) (interp.Value, error) {
	if k < 0 || k > limit.Factorial {
		return nil, c.Blame(0, fmt.Errorf("k must be from 0 to %d", limit.Factorial))
	}
	return interp.Expr{Expr: fromInteger(new(big.Int).MulRange(1, int64(k)))}, nil
}

func binomial(c *interp.Call, x expr.Expr, k int) (interp.Value, error) {
	top, ok := x.Scalar()
	switch {
	case !ok:
		return nil, c.Blame(0, fmt.Errorf("%.60s is not a scalar", x))
	case k > limit.Degree:
		return nil, c.Blame(1, fmt.Errorf("k may be at most %d", limit.Degree))
	case k < 0:
		return interp.Int(0), nil
	}
	product, err := scalar.Int(1), error(nil)
	for i := int64(0); i < int64(k) && err == nil; i++ {
		err = context.Cause(c.Context)
		if err == nil {
			product, err = scalar.Product(c.Context, product, top.Sub(scalar.Int(i)).Mul(scalar.FromRat(big.NewRat(1, i+1))))
		}
	}
	return scalarValue(product), err
}

func fromInteger(n *big.Int) expr.Expr { return expr.FromScalar(scalar.FromInteger(n)) }

func numeric(c *interp.Call) (interp.Value, error) {
	var x interp.Value
	digits := defaultDigits
	if err := c.Unpack(&x, &digits); err != nil {
		return nil, err
	}
	if err := checkDigits(digits); err != nil {
		return nil, c.Blame(1, err)
	}
	var round func(interp.Value) (interp.Value, error)
	round = func(leaf interp.Value) (interp.Value, error) {
		switch v := leaf.(type) {
		case *interp.Root:
			return interp.MapLeaves(c.Context, interp.ScalarList(v.Lambda), round)
		case interp.Decimal:
			rounded, text, err := v.Round(c.Context, digits)
			if v.Digits == nil {
				text = nil // after arithmetic, not all digits of the centre are right
			}
			return interp.Decimal{Value: rounded, Digits: text}, c.Blame(0, err)
		case interp.Rule:
			leaf = interp.Expr{Expr: v.Right}
		}
		exact, err := interp.AsExpr(leaf)
		if err != nil {
			return nil, c.Blame(0, err)
		}
		if approximate.HasConstants(exact) {
			value, err := approximate.OfConstants(c.Context, exact, digits)
			return interp.Decimal{Value: value}, c.Blame(0, err)
		}
		rounded, text, err := approximate.Exact(exact).Round(c.Context, digits)
		return interp.Decimal{Value: rounded, Digits: text}, c.Blame(0, err)
	}
	return interp.MapLeaves(c.Context, x, round)
}

// onNumbers makes a built-in that maps a function of exact and of approximate values over lists.
func onNumbers(
	apply func(approximate.Value, context.Context) (approximate.Value, error),
	exact func(context.Context, expr.Expr) (expr.Expr, error),
) runner {
	return func(c *interp.Call) (interp.Value, error) {
		inexact := func(v approximate.Value) (approximate.Value, error) { return apply(v, c.Context) }
		return c.MapNumbers(c.Args[0], inexact, job.Bind(c.Context, exact))
	}
}

func absolute(ctx context.Context, x expr.Expr) (expr.Expr, error) {
	if approximate.HasConstants(x) {
		sign, err := approximate.Sign(ctx, x)
		if sign < 0 {
			x = expr.Neg(x)
		}
		return x, err
	}
	number, ok := x.Number()
	if !ok {
		return x, fmt.Errorf("%.60s is not a number", x)
	}
	return expr.FromNumber(number.Abs()), nil
}

// complexPart makes the built-in that takes the part along 1 or along sqrt(-1).
func complexPart(direction algebraic.Number) runner {
	part := func(ctx context.Context, x expr.Expr) (expr.Expr, error) {
		if x.Kind() != expr.KindScalar {
			return x, fmt.Errorf("only numbers, scalars and their series have real and imaginary parts here, not the %s %.60s", x.Kind(), x)
		}
		return x.MapScalars(ctx, func(s scalar.Scalar) (scalar.Scalar, error) {
			mirrored, err := s.Conjugate(ctx)
			if !direction.IsReal() {
				mirrored = mirrored.Neg()
			}
			return s.Add(mirrored).Mul(scalar.FromNumber(direction.Add(direction).Inv())), err
		})
	}
	project := func(v approximate.Value, ctx context.Context) (approximate.Value, error) {
		return v.Project(job.Bind(ctx, part))
	}
	return onNumbers(project, part)
}
