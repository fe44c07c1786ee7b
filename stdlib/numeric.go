package stdlib

import (
	"fmt"

	"ibp/internal/support/limit"
	"ibp/interp"
)

func numeric(c *interp.Call) (interp.Value, error) {
	var x interp.Value
	digits := 15
	if err := c.Unpack(&x, &digits); err != nil {
		return nil, err
	}
	if digits < 1 || digits > limit.NumericDigits {
		return nil, c.Blame(1, fmt.Errorf("digits must be from 1 to %d", limit.NumericDigits))
	}
	var round func(interp.Value) (interp.Value, error)
	round = func(leaf interp.Value) (interp.Value, error) {
		switch v := leaf.(type) {
		case *interp.Root:
			return interp.MapLeaves(c.Context, interp.ScalarList(v.Lambda), round)
		case interp.Rule:
			leaf = interp.Expr{Expr: v.Right}
		}
		exact, err := interp.AsExpr(leaf)
		if err != nil {
			return nil, c.Blame(0, err)
		}
		rounded, text, err := exact.Rounded(digits)
		return interp.Decimal{Expr: interp.Expr{Expr: rounded}, Digits: text}, c.Blame(0, err)
	}
	return interp.MapLeaves(c.Context, x, round)
}
