package stdlib

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"ibp/internal/algebra/algebraic"
	"ibp/internal/algebra/scalar"
	"ibp/internal/support/job"
	"ibp/internal/symbolic/approximate"
	"ibp/internal/symbolic/closedform"
	"ibp/internal/symbolic/expr"
	"ibp/interp"
)

var constantsTopic = topic{"Constants and functions", []entry{{
	name: "pi", usage: "pi\nEulerGamma",
	summary: "The exact constants 3.14159... and 0.57721...",
	details: "`numeric` gives the digits of these and of the functions below. A script may bind or declare any of these names, and then means its own.",
	example: `numeric(pi^2/6 + EulerGamma, 10)
#> 2.222149732`,
}, {
	name: "zeta", params: variadic, usage: "zeta(n)\nzeta(n1, n2, ...)", run: positional(zeta), inFormulas: true,
	summary: "Riemann's function of an integer, or a multiple zeta value: `zeta(5, 3)` is the sum over `m > n` of `1/(m^5 n^3)`.",
	details: "Among several indices, `-n` stands for `(-1)^m/m^n`. Through weight 11, or 6 with such signs, the value is written in the " +
		"constants of `identify`, with rational numbers that are found from its digits, and confirmed by further ones.",
	example: `print zeta(4), zeta(2, 1), zeta(3, 2)
#> pi^4/90 zeta(3) -11*zeta(5)/2 + pi^2*zeta(3)/2`,
}, {
	name: "log", params: []string{"x"}, run: logarithm.builtIn(0), inFormulas: true,
	summary: "The natural logarithm of a scalar or a series, with an imaginary part above `-pi` and at most `pi`.",
	details: "Positive numbers and powers of `pi` are split off. The rest stays whole, so `log(s t)` is not `log(s) + log(t)`.",
	example: `symbols s
[log(12 s), truncate log(1 + s) at s^3]
#> [log(3) + 2*log(2) + log(s), s - s^2/2 + O(s^3)]`,
}, {
	name: "polylog", params: []string{"n", "x"}, run: takes2(polylog), inFormulas: true,
	summary: "The sum of `x^k/k^n`. For a real x above 1 it is the value from below the axis.",
	example: `polylog(2, 1/2)
#> pi^2/12 - log(2)^2/2`,
}, {
	name: "Gamma", params: []string{"x"}, run: gammaFunction.builtIn(0), inFormulas: true,
	summary: "The Gamma function of a scalar or a series. `truncate` expands it around integers and half-integers.",
	details: "Arguments that differ by an integer are brought together. The formulas of reflection and duplication are not applied.",
	example: `symbols eps
print Gamma(5/2), Gamma(2 + eps)/Gamma(eps)
#> 3*sqrt(pi)/4 eps*(eps + 1)
truncate Gamma(eps) at eps^2
#> 1/eps - EulerGamma + (pi^2/12 + EulerGamma^2/2)*eps + O(eps^2)`,
}, identifyEntry}}

// A function is one of scalars, which extends to series and to approximate numbers.
type function struct {
	scalar.Atom
	// slope returns the power with which the derivative starts at the earliest, given those of the argument and the value.
	slope func(argument, value int) int
}

var (
	logarithm           = function{scalar.Atom{Head: scalar.HeadLog}, func(argument, _ int) int { return -argument }}
	squareRoot          = function{scalar.Atom{Head: scalar.HeadSqrt}, func(_, value int) int { return -value }}
	gammaFunction       = function{scalar.Atom{Head: scalar.HeadGamma}, func(_, value int) int { return 2 * min(value, 0) }}
	exponentialFunction = function{scalar.Atom{Head: scalar.HeadExp}, regular}
)

func regular(_, _ int) int { return 0 }

func (f function) ofExpr(ctx context.Context, x expr.Expr) (expr.Expr, error) {
	s, isScalar := x.Known().Scalar()
	if !isScalar {
		return x, fmt.Errorf("%s takes a scalar, not the %s %.60s", f.Head, x.Kind(), x)
	}
	order, isSeries := x.Order()
	isRelative := f.Head == scalar.HeadLog || f.Head == scalar.HeadSqrt
	if isSeries && (isRelative && s.IsZero() || !isRelative && order < 1) {
		return x, fmt.Errorf("too little of %.60s is known for its %s", x, f.Head)
	}
	value, err := f.At(ctx, s)
	if !isSeries || err != nil {
		return expr.FromScalar(value), err
	}
	v := x.Small()
	return v.Truncate(ctx, expr.FromScalar(value), order+f.slope(v.Valuation(s), v.Valuation(value)))
}

// builtIn maps the function over one argument of a call.
func (f function) builtIn(argument int) runner {
	return func(c *interp.Call) (interp.Value, error) {
		inexact := func(v approximate.Value) (approximate.Value, error) { return v.Apply(c.Context, f.Atom) }
		value, err := c.MapNumbers(c.Args[argument], inexact, job.Bind(c.Context, f.ofExpr))
		return value, c.Blame(argument, err)
	}
}

func polylog(c *interp.Call, n int, x interp.Value) (interp.Value, error) {
	if n < 1 || n > scalar.MaxWeight {
		return nil, c.Blame(0, fmt.Errorf("the index of polylog must be from 1 to %d", scalar.MaxWeight))
	}
	f := function{scalar.Atom{Head: scalar.HeadPolylog, Args: []scalar.Scalar{scalar.Int(int64(n))}}, regular}
	if series, _ := x.(interp.Expr); n == 1 && series.Small() != expr.LargeD {
		return nil, c.Blame(0, errors.New("for a series, write polylog(1, x) as -log(1 - x)"))
	}
	return f.builtIn(1)(c)
}

func zeta(c *interp.Call) (interp.Value, error) {
	if len(c.Args) == 0 {
		return nil, errors.New("zeta needs an index, as in zeta(3)")
	}
	indices := make([]int, len(c.Args))
	for i, arg := range c.Args {
		x, _ := arg.(interp.Expr)
		n, isInt := x.Int()
		if _, isExact := arg.(interp.Expr); !isExact || !isInt {
			return nil, c.Blame(i, fmt.Errorf("an index of zeta is an integer, not %.60s", arg))
		}
		indices[i] = n
	}
	value, err := closedform.Zeta(c.Context, indices)
	return scalarValue(value), err
}

var identifyEntry = entry{
	name: "identify", params: []string{"x", "constants=", "also="}, run: identify,
	summary: "x, or each number in a series or a list, as a rational sum of constants; `false` if its digits show none.",
	details: "A sum is accepted only if it predicts 20 digits that had no part in finding it. So x needs those, and about as many " +
		"more as the sum takes to write down. The usual constants are the multiple zeta values through weight 11, the alternating " +
		"sums through weight 6, and `pi` times those through weight 6. A list of `constants` replaces them, and `also=` adds to them.\n\n" +
		"x may be approximate, or a number typed with its decimals. Of exact constants, the digits are computed as needed.",
	example: `print identify(numeric(zeta(3)/7 - pi^2 log(2), 40)), identify(numeric(log(3), 40))
#> zeta(3)/7 - pi^2*log(2) false
identify(numeric(1 + log(3), 40), also=[log(3)])
#> 1 + log(3)`,
}

// The digits that are tried in turn, where they can be computed.
var risingDigits = []int{70, 130, 230, 400}

var identifiedNote = fmt.Sprintf("this closed form was identified from digits, not derived: it predicts %d or more that had no part in finding it",
	closedform.ConfirmingDigits)

func identify(c *interp.Call) (interp.Value, error) {
	given, err := realConstants(c.Context, c.Args[1])
	if err != nil {
		return nil, c.Blame(1, err)
	}
	further, err := realConstants(c.Context, c.Args[2])
	if err != nil {
		return nil, c.Blame(2, err)
	}
	finder := closedform.Among(slices.Concat(given, further))
	if c.Args[1] == nil {
		finder = closedform.Usual(closedform.HighestWeight, further)
	}
	var succeeded, failed bool
	result, err := interp.MapLeaves(c.Context, c.Args[0], func(leaf interp.Value) (interp.Value, error) {
		x, found, err := identifyLeaf(c.Context, finder, leaf)
		if !found {
			failed = true
			return interp.Bool(false), c.Blame(0, err)
		}
		succeeded = succeeded || !interp.Equal(leaf, interp.Expr{Expr: x}) || isApproximate(leaf)
		return interp.Expr{Expr: x}, nil
	})
	if succeeded && err == nil {
		c.Output().Note(identifiedNote)
	}
	if failed && err == nil {
		c.Output().Note(fmt.Sprintf("the digits show no sum of these constants that predicts %d of them: give more digits, or other constants; "+
			`a series from evaluate needs normalise="MSbar"`, closedform.ConfirmingDigits))
	}
	return result, err
}

func isApproximate(v interp.Value) bool {
	_, is := v.(interp.Decimal)
	return is
}

func identifyLeaf(ctx context.Context, finder *closedform.Finder, leaf interp.Value) (_ expr.Expr, found bool, _ error) {
	if x, ok := leaf.(interp.Decimal); ok {
		sum, _, found, err := finder.Identify(ctx, x.Value)
		return sum, found, err
	}
	x, err := interp.AsExpr(leaf)
	if err != nil {
		return x, false, err
	}
	if r, isNumber := x.Rat(); isNumber {
		if places, isTyped := decimalPlaces(r); isTyped {
			sum, found, err := finder.Find(ctx, r, algebraic.PowerOfTen(-places))
			return expr.FromScalar(sum), found, err
		}
	}
	if isRational(x) {
		return x, true, nil
	}
	for _, digits := range risingDigits {
		v, err := approximate.OfConstants(ctx, x, digits)
		if err != nil {
			return x, false, err
		}
		sum, _, found, err := finder.Identify(ctx, v)
		if err != nil {
			return x, false, err
		}
		// x may have a term far below these digits.
		if rest, err := expr.Sub(ctx, x, sum); found && err == nil && approximate.Cancels(ctx, rest) {
			return sum, true, nil
		}
	}
	return x, false, nil
}

// decimalPlaces returns those of a number that looks typed with decimals, unlike 1/2 or 3/1024.
func decimalPlaces(x *big.Rat) (places int, isTyped bool) {
	const fewest = 3
	places, isFinite := x.FloatPrec()
	tens := new(big.Rat).Quo(new(big.Rat).SetInt(x.Denom()), algebraic.PowerOfTen(fewest))
	return places, isFinite && tens.IsInt()
}

// realConstants reads a list of exact constants, or nil. A complex one stands for its two parts.
func realConstants(ctx context.Context, list interp.Value) (constants []scalar.Scalar, _ error) {
	const most = 100
	if list == nil {
		return nil, nil
	}
	for leaf := range interp.Leaves(list) {
		x, isExact := leaf.(interp.Expr)
		s, isScalar := x.Scalar()
		if !isExact || !isScalar || len(s.Variables()) > 0 {
			return nil, fmt.Errorf("expected an exact constant such as pi^2 or log(3), found %.60s", leaf)
		}
		mirrored, err := s.Conjugate(ctx)
		if err != nil {
			return nil, err
		}
		imaginary := s.Sub(mirrored).Mul(scalar.FromNumber(algebraic.FromInt(-4).Sqrt().Inv()))
		constants = append(constants, s.Add(mirrored).Mul(scalar.FromRat(big.NewRat(1, 2))), imaginary)
	}
	constants = slices.DeleteFunc(constants, scalar.Scalar.IsZero)
	if len(constants) == 0 || len(constants) > most {
		return nil, fmt.Errorf("there must be from 1 to %d constants that are not 0", most)
	}
	return constants, nil
}
