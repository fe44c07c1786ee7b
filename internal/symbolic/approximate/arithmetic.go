package approximate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/big"
	"math/bits"
	"slices"

	"ibp/internal/algebra/algebraic"
	"ibp/internal/algebra/bigcomplex"
	"ibp/internal/support/limit"
	"ibp/internal/symbolic/expr"
)

// combined returns a result of a and b, still without doubts.
func combined(centre expr.Expr, a, b Value) Value {
	return Value{centre: centre, digits: min(a.digits, b.digits), measured: a.measured || b.measured}
}

// Add returns a + b.
func Add(ctx context.Context, a, b Value) (Value, error) {
	sum, err := expr.Add(ctx, a.centre, b.centre)
	if err != nil {
		return a, err
	}
	for _, pair := range [][2]Value{{a, b}, {b, a}} {
		// A centre that has cancelled is 0, which adds to any kind. Its doubts do not.
		if len(pair[0].doubts) > 0 {
			for _, other := range []expr.Expr{pair[1].centre, pair[1].someShape()} {
				if _, err := expr.Add(ctx, pair[0].someShape(), other); err != nil {
					return a, err
				}
			}
		}
	}
	return combined(sum, a, b).with(ctx, slices.Concat(a.doubts, b.doubts))
}

func (v Value) someShape() expr.Expr {
	if len(v.doubts) == 0 {
		return expr.Expr{}
	}
	return v.doubts[0].shape
}

// Sub returns a - b.
func Sub(ctx context.Context, a, b Value) (Value, error) {
	b.centre = expr.Neg(b.centre)
	return Add(ctx, a, b)
}

// Mul returns a b.
func Mul(ctx context.Context, a, b Value) (Value, error) {
	product, err := expr.Mul(ctx, a.centre, b.centre)
	if err != nil {
		return a, err
	}
	left, err := a.images(ctx, func(x expr.Expr) (expr.Expr, error) { return expr.Mul(ctx, x, b.centre) })
	if err != nil {
		return a, err
	}
	right, err := b.images(ctx, func(x expr.Expr) (expr.Expr, error) { return expr.Mul(ctx, a.centre, x) })
	if err != nil {
		return a, err
	}
	doubts := slices.Concat(left, right)
	if len(a.doubts) > 0 && len(b.doubts) > 0 {
		for _, d := range a.doubts {
			if ctx.Err() != nil {
				return a, context.Cause(ctx)
			}
			both, err := b.images(ctx, func(x expr.Expr) (expr.Expr, error) { return expr.Mul(ctx, d.shape, x) })
			if err != nil {
				return a, err
			}
			for _, other := range both {
				doubts = append(doubts, doubt{other.shape, times(d.radius, other.radius), d.isTrace || other.isTrace})
			}
		}
	}
	return combined(product, a, b).with(ctx, doubts)
}

// Div returns a/b.
func Div(ctx context.Context, a, b Value) (Value, error) {
	if len(b.doubts) == 0 {
		quotient, err := a.Map(ctx, func(x expr.Expr) (expr.Expr, error) { return expr.Div(ctx, x, b.centre) })
		quotient.digits, quotient.measured = min(a.digits, b.digits), a.measured || b.measured
		return quotient, err
	}
	inverse, err := b.inverse(ctx)
	if err != nil {
		return a, err
	}
	return Mul(ctx, a, inverse)
}

var errNearZero = errors.New("this cannot be told from 0 at its digits, or its first term cannot")

// inverse uses 1/(c + e) = (1 + r)(1 + r^2)(1 + r^4).../c, where r = -e/c has only doubts.
func (v Value) inverse(ctx context.Context) (Value, error) {
	if v.centre.Len() == 0 {
		return v, fmt.Errorf("cannot divide by %s: %w", v, errNearZero)
	}
	if rest, traces := v.withoutTraces(v.centre.Small().Start(v.centre)); traces.doubts != nil {
		return inverseWithTraces(ctx, rest, traces)
	}
	centre, err := expr.Div(ctx, expr.Int(1), v.centre)
	if err != nil {
		return v, err
	}
	result := combined(centre, v, v)
	if _, radius, err := v.number(); err == nil { // then the product below is 1/(1 - r)
		inverse, _ := centre.Number()
		ratio := times(radius, size(inverse))
		if ratio.Cmp(big.NewFloat(0.25)) > 0 {
			return v, fmt.Errorf("cannot divide by %.80s: %w", v, errNearZero)
		}
		rest := new(big.Float).SetPrec(64).SetMode(big.ToZero).Sub(big.NewFloat(1), ratio)
		return result.with(ctx, []doubt{{shape: centre, radius: bound().Quo(ratio, rest)}})
	}
	ratio, err := Mul(ctx, Value{centre: v.centre.Remainder(), doubts: v.doubts, digits: v.digits}, Exact(centre))
	if err != nil {
		return v, err
	}
	_, isSeries := centre.Order()
	for _, d := range ratio.doubts {
		_, isNumber := d.shape.Number()
		switch start := centre.Small().Start(d.shape); {
		case isSeries && start > 0, isNumber && d.radius.Cmp(big.NewFloat(0.25)) <= 0:
		case isNumber, isSeries && start < 0:
			return v, fmt.Errorf("cannot divide by %.80s: %w", v, errNearZero)
		case v.measured:
			return v, fmt.Errorf("cannot divide by %.80s: an approximate divisor must be a single term, or a series that starts with one", v)
		default:
			// The first order, with room for the rest. See groups for the last doubt.
			doubts, err := ratio.images(ctx, func(x expr.Expr) (expr.Expr, error) { return expr.Mul(ctx, x, centre) })
			if err != nil {
				return v, err
			}
			return result.with(ctx, slices.Concat(doubts, doubts, []doubt{{shape: centre, radius: tenTo(1 - v.digits)}}))
		}
	}
	// Past so many factors, no series has an order left and the power of a number is nothing.
	for range 5 + bits.Len(uint(len(ratio.doubts))) {
		factor, err := Add(ctx, Exact(expr.Int(1)), ratio)
		if err != nil {
			return v, err
		}
		if result, err = Mul(ctx, result, factor); err != nil {
			return v, err
		}
		if ratio, err = Mul(ctx, ratio, ratio); err != nil {
			return v, err
		}
	}
	return result, nil
}

// withoutTraces takes those out of a series that stand before some power.
func (v Value) withoutTraces(before int) (rest, traces Value) {
	rest, traces = v, combined(v.centre.Remainder(), v, v)
	if _, isSeries := v.centre.Order(); !isSeries {
		return rest, traces
	}
	rest.doubts = nil
	for _, d := range v.doubts {
		if d.isTrace && v.centre.Small().Start(d.shape) < before {
			traces.doubts = append(traces.doubts, d)
		} else {
			rest.doubts = append(rest.doubts, d)
		}
	}
	return rest, traces
}

// inverseWithTraces takes them to the first order: 1/(c + t) = 1/c - t/c^2.
func inverseWithTraces(ctx context.Context, rest, traces Value) (Value, error) {
	inverse, err := rest.inverse(ctx)
	if err != nil {
		return rest, err
	}
	for range 2 {
		if traces, err = Mul(ctx, traces, inverse); err != nil {
			return rest, err
		}
	}
	return Add(ctx, inverse, traces)
}

// maxPower bounds an exponent, so that no radius leaves the range of a big.Float.
const maxPower = 10_000

// Pow returns base^exponent, for an exact integer or half of one.
func Pow(ctx context.Context, base, exponent Value) (_ Value, err error) {
	twice, _ := expr.Mul(ctx, expr.Int(2), exponent.centre)
	n, ok := twice.Int()
	if !ok || len(exponent.doubts) > 0 || max(n, -n) > 2*maxPower {
		return base, fmt.Errorf("with approximate numbers an exponent must be an exact integer or half of one, at most %d in size", maxPower)
	}
	base.digits, base.measured = min(base.digits, exponent.digits), base.measured || exponent.measured
	if n%2 == 0 {
		n /= 2
	} else if base, err = base.Sqrt(ctx); err != nil {
		return base, err
	}
	if n < 0 {
		base, err = Div(ctx, Exact(expr.Int(1)), base)
		n = -n
	}
	power := combined(expr.Int(1), base, exponent)
	for bit := bits.Len(uint(n)) - 1; bit >= 0 && err == nil; bit-- {
		power, err = Mul(ctx, power, power)
		if err == nil && n>>bit&1 == 1 {
			power, err = Mul(ctx, power, base)
		}
	}
	return power, err
}

// Exp returns the exponential of a scalar series that starts with a positive power.
func (v Value) Exp(ctx context.Context) (Value, error) {
	order, isSeries := v.centre.Order()
	start := v.centre.Small().Start(v.centre)
	v, traces := v.withoutTraces(1)
	for _, d := range v.doubts {
		start = min(start, v.centre.Small().Start(d.shape))
	}
	if !isSeries || v.centre.Kind() != expr.KindScalar || start < 1 {
		return v, fmt.Errorf("the exponential of a series needs one that starts with a positive power, not %.60s", v)
	}
	sum := Exact(expr.Int(1))
	for k := (order + start - 1) / start; k > 0; k-- {
		term, err := Mul(ctx, v, sum)
		if err = cmp.Or(err, context.Cause(ctx)); err == nil {
			term, err = Div(ctx, term, Exact(expr.Int(int64(k))))
		}
		if err == nil {
			sum, err = Add(ctx, Exact(expr.Int(1)), term)
		}
		if err != nil {
			return v, err
		}
	}
	if traces.doubts == nil {
		return sum, nil
	}
	firstOrder, err := Add(ctx, Exact(expr.Int(1)), traces)
	if err != nil {
		return v, err
	}
	return Mul(ctx, sum, firstOrder)
}

// number returns the centre and the radius of a value that is a number.
func (v Value) number() (algebraic.Number, *big.Float, error) {
	centre, ok := v.centre.Number()
	radius := bound()
	for _, d := range v.doubts {
		shape, isNumber := d.shape.Number()
		ok = ok && isNumber
		radius.Add(radius, times(d.radius, size(shape)))
	}
	if !ok {
		return centre, nil, fmt.Errorf("%.60s is not a number", v)
	}
	return centre, radius, nil
}

// Sqrt returns the principal square root of a number. One with a real centre counts as real.
func (v Value) Sqrt(ctx context.Context) (Value, error) {
	centre, radius, err := v.number()
	if err != nil {
		return v, err
	}
	if centre.IsZero() || size(centre).Cmp(radius) <= 0 {
		v.centre = expr.Expr{}
		return v.with(ctx, []doubt{{shape: expr.Int(1), radius: bound().Sqrt(bound().Add(radius, size(centre)))}}[:radius.Sign()])
	}
	digits := min(v.digits, limit.NumericDigits) + guardDigits
	re, im := centre.Numeric(digits)
	if re.Sign() < 0 && im.Sign() != 0 && size(algebraic.FromRat(im)).Cmp(radius) <= 0 {
		return v, errors.New("the digits of this number do not tell on which side of the negative axis it lies")
	}
	doubts := []doubt{{shape: expr.Int(1), radius: bound().Quo(radius, bound().Sqrt(size(centre)))}}[:radius.Sign()]
	if _, isRational := centre.Rat(); isRational && !v.measured {
		v.centre = expr.FromNumber(centre.Sqrt())
		return v.with(ctx, doubts)
	}
	// An exact root would bring a new irrational number into every later step.
	z := bigcomplex.FromParts(re, im, uint(4*digits)).Pow(big.NewRat(1, 2))
	if im.Sign() == 0 && re.Sign() < 0 {
		z.Re = new(big.Float)
	}
	v.centre = Measured(z, bound(), v.digits).centre
	return v.with(ctx, append(doubts, doubt{shape: v.centre, radius: tenTo(2 - digits)}))
}

// Abs returns the absolute value of a number.
func (v Value) Abs(ctx context.Context) (Value, error) {
	centre, _, err := v.number()
	if err != nil {
		return v, err
	}
	if centre.IsReal() || !v.measured {
		v.centre = expr.FromNumber(centre.Abs())
		return v, nil
	}
	root, err := combined(expr.FromNumber(centre.Mul(centre.Conj())), v, v).Sqrt(ctx)
	if err != nil {
		return v, err
	}
	return root.with(ctx, slices.Concat(root.doubts, v.doubts))
}

// Equal compares centres, unless a value is measured. Then it reports whether a and b agree in the digits that they show.
func Equal(a, b Value) bool {
	if !a.measured && !b.measured {
		return expr.Equal(a.centre, b.centre)
	}
	difference, err := Sub(context.Background(), a.asShown(), b.asShown())
	if err != nil || !expr.Equal(a.centre.Remainder(), b.centre.Remainder()) {
		return false
	}
	for _, g := range difference.groups() {
		if slices.ContainsFunc(g.entries, func(e entry) bool { return size(e.number).Cmp(e.radius) > 0 }) {
			return false
		}
	}
	return true
}
