package expr

import (
	"fmt"
	"math"

	"ibp/internal/algebra/algebraic"
	"ibp/internal/algebra/scalar"
	"ibp/internal/support/limit"
)

// DefaultOrder is the working order d^-4 as a power of alpha.
const DefaultOrder = 8

// knownBelow lowers the order of x. The caller truncates the terms.
func (x Expr) knownBelow(order int) Expr {
	if !x.isSeries || order < x.order {
		x.order, x.isSeries = order, true
	}
	return x
}

// Remainder returns O(alpha^order).
func Remainder(order int) Expr { return Expr{}.knownBelow(order) }

// O returns the remainder that starts at a power of d or alpha.
func O(power Expr) (Expr, error) {
	order, err := OrderOf(power)
	return Remainder(order), err
}

// OrderOf reads a power of d or of alpha, or its O(...), as the exponent of alpha.
func OrderOf(power Expr) (int, error) {
	if power.isSeries && power.Len() == 0 {
		return power.order, nil
	}
	s, ok := power.Scalar()
	order := s.Valuation()
	if _, isPower := s.Mul(scalar.AlphaPower(-order)).Number(); !ok || s.IsZero() || !isPower {
		return 0, fmt.Errorf("an order is a power of d or alpha, such as d^-5 or alpha^7, not %s", power)
	}
	if max(order, -order) > 2*limit.Order {
		return 0, fmt.Errorf("the order is too high: a series may stop at d^-%d at the latest", limit.Order)
	}
	return order, nil
}

// Truncate expands x at large d and drops alpha^order and all smaller powers. A
// series that stops earlier stays as it is.
func Truncate(x Expr, order int) (Expr, error) {
	if x.isSeries && x.order <= order {
		return x, nil
	}
	return x.knownBelow(order).WithTerms(x.Terms())
}

// Series returns the sum of coefficients[k] d^(top-k), with the next power as its remainder.
func Series(coefficients []algebraic.Number, top int) Expr {
	terms := make([]scalar.Scalar, len(coefficients))
	for k, c := range coefficients {
		terms[k] = scalar.FromNumber(c).Mul(scalar.DPower(top - k))
	}
	return FromScalar(scalar.Sum(terms)).knownBelow(2 * (len(coefficients) - top))
}

// Valuation returns the power of alpha with which x starts. For zero it is very large.
func (x Expr) Valuation() int {
	lowest := math.MaxInt32
	if x.isSeries {
		lowest = x.order
	}
	for t := range x.all() {
		lowest = min(lowest, t.Coefficient.Valuation())
	}
	return lowest
}
