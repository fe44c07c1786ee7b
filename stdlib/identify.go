package stdlib

import (
	"context"
	"fmt"
	"math/big"
	"slices"

	"ibp/internal/algebra/algebraic"
	"ibp/internal/algebra/scalar"
	"ibp/internal/symbolic/approximate"
	"ibp/internal/symbolic/closedform"
	"ibp/internal/symbolic/expr"
	"ibp/interp"
)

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
