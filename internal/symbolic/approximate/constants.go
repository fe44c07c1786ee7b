package approximate

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"ibp/internal/algebra/algebraic"
	"ibp/internal/algebra/bigcomplex"
	"ibp/internal/algebra/mpoly"
	"ibp/internal/algebra/scalar"
	"ibp/internal/support/job"
	"ibp/internal/support/limit"
	"ibp/internal/support/lists"
	"ibp/internal/symbolic/expr"
)

// HasConstants reports whether x holds an atom without symbols, such as pi or log(2).
func HasConstants(x expr.Expr) bool {
	return slices.ContainsFunc(x.Terms(), func(t expr.Term) bool { return slices.ContainsFunc(t.Coefficient.Atoms(), isConstant) })
}

func isConstant(atom string) bool { return scalar.AtomOf(atom).Variables() == nil }

// Digits returns the most that v shows.
func (v Value) Digits() int { return min(v.digits, limit.NumericDigits) }

// OfConstants returns x with digits for its constants. Where they cancel it takes more, up to a bound:
// the value may be 0, by an identity that is not known here.
func OfConstants(ctx context.Context, x expr.Expr, digits int) (v Value, err error) {
	const mostLost = 2000
	for guard := 20; ; guard *= 4 {
		e := constants{ctx, digits + guard, map[string]Value{}}
		if v, err = e.expr(x); err != nil && (!errors.Is(err, errNearZero) || guard > mostLost) {
			return v, err
		}
		v.digits = digits
		if err == nil && (guard > mostLost/2 || v.showsAllDigits()) {
			return v, nil
		}
	}
}

func (v Value) showsAllDigits() bool {
	for _, g := range v.groups() {
		for _, e := range g.entries {
			if above, last := e.places(v.digits); above-last < v.digits {
				return false
			}
		}
	}
	return true
}

// constants gives each of them so many digits.
type constants struct {
	ctx    context.Context
	digits int
	known  map[string]Value
}

func (c constants) expr(x expr.Expr) (sum Value, err error) {
	if len(x.Change()) > 0 {
		return sum, errChange
	}
	sum = Value{centre: x.Remainder(), digits: c.digits, measured: true}
	for _, t := range x.Terms() {
		above, err := c.polynomial(t.Coefficient.Numerator())
		if err != nil {
			return sum, err
		}
		below, err := c.polynomial(t.Coefficient.Denominator())
		if err == nil {
			above, err = Div(c.ctx, above, below)
		}
		if err == nil {
			above, err = Mul(c.ctx, above, Exact(t.Bare()))
		}
		if err == nil {
			sum, err = Add(c.ctx, sum, above)
		}
		if err != nil {
			return sum, err
		}
	}
	return sum, nil
}

// polynomial is Horner's rule in each constant.
func (c constants) polynomial(p mpoly.Poly) (Value, error) {
	s := scalar.FromPoly(p)
	i := slices.IndexFunc(s.Atoms(), isConstant)
	if i < 0 {
		return Exact(expr.FromScalar(s)), nil
	}
	name := s.Atoms()[i]
	x, err := c.atom(name)
	sum := Exact(expr.Expr{})
	for _, coefficient := range slices.Backward(p.In(name)) {
		var term Value
		if err == nil {
			term, err = c.polynomial(coefficient)
		}
		if err == nil {
			sum, err = Mul(c.ctx, sum, x)
		}
		if err == nil {
			sum, err = Add(c.ctx, sum, term)
		}
	}
	return sum, err
}

// atom takes its error from a second evaluation with more bits.
func (c constants) atom(name string) (Value, error) {
	if v, ok := c.known[name]; ok {
		return v, nil
	}
	bits := uint(c.digits*10/3 + 16)
	v, err := job.Await(c.ctx, func() (Value, error) {
		rough, err := atomTo(c.ctx, scalar.AtomOf(name), bits)
		if err != nil {
			return Value{}, err
		}
		fine, err := atomTo(c.ctx, scalar.AtomOf(name), bits+64)
		if err != nil {
			return Value{}, err
		}
		radius := bound().Add(fine.Sub(rough).Abs(), fine.Shift(-int(bits)).Abs())
		// Both may have rounded alike, as where log(1 + x) has lost a tiny x.
		if head := scalar.AtomOf(name).Head; head == scalar.HeadLog || head == scalar.HeadZeta {
			radius.Add(radius, new(big.Float).SetMantExp(big.NewFloat(1), -int(bits)))
		}
		return Measured(fine, radius, c.digits), nil
	})
	c.known[name] = v
	return v, err
}

// Evaluate returns a scalar without symbols, with so many bits in each of its parts. Some may cancel.
func Evaluate(ctx context.Context, s scalar.Scalar, bits uint) (_ bigcomplex.Complex, err error) {
	atoms := map[string]bigcomplex.Complex{}
	for _, name := range s.Atoms() {
		if atoms[name], err = atomTo(ctx, scalar.AtomOf(name), bits); err != nil {
			return bigcomplex.Zero(), err
		}
	}
	value := func(p mpoly.Poly) bigcomplex.Complex {
		sum := bigcomplex.Zero().Round(bits)
		for _, m := range p.Monomials() {
			re, im := m.Coefficient.Numeric(int(bits)/3 + 1)
			term := bigcomplex.FromParts(re, im, bits)
			for _, power := range m.Powers {
				for range power.Exponent {
					term = term.Mul(atoms[power.Variable])
				}
			}
			sum = sum.Add(term)
		}
		return sum
	}
	below := value(s.Denominator())
	if below.IsZero() {
		return below, errNearZero
	}
	return value(s.Numerator()).Quo(below), nil
}

func atomTo(ctx context.Context, a scalar.Atom, bits uint) (x bigcomplex.Complex, err error) {
	switch a.Head {
	case scalar.HeadPi:
		return bigcomplex.Real(bigcomplex.Pi(bits)), nil
	case scalar.HeadEuler:
		return bigcomplex.Real(bigcomplex.EulerGamma(bits)), nil
	case scalar.HeadZeta:
		indices := lists.Map(a.Args, func(s scalar.Scalar) int { n, _ := s.Int(); return n })
		return bigcomplex.Real(bigcomplex.Zeta(indices, bits)), nil
	}
	if x, err = Evaluate(ctx, a.Argument(), bits); err != nil {
		return x, err
	}
	r, isRational := a.Argument().Rat()
	if a.Head == scalar.HeadGamma && isRational { // which is quicker, and has no pole in the normal form
		value, _ := bigcomplex.Gamma(r, bits)
		return bigcomplex.Real(value), nil
	}
	return functionAt(ctx, a, x)
}

// functionAt returns the function of an atom at another argument.
func functionAt(ctx context.Context, a scalar.Atom, x bigcomplex.Complex) (bigcomplex.Complex, error) {
	const mostBits = 16 // of an argument, beyond which exp and Gamma outgrow any number
	isOne := x.Sub(bigcomplex.FromInt(1, x.Bits())).IsZero()
	switch {
	case (a.Head == scalar.HeadLog || a.Head == scalar.HeadSqrt) && x.IsZero():
		return x, errNearZero
	case a.Head == scalar.HeadLog:
		return x.Log(), nil
	case a.Head == scalar.HeadSqrt:
		return x.Pow(big.NewRat(1, 2)), nil
	case a.Head == scalar.HeadPolylog:
		n, _ := a.Args[0].Int()
		if isOne && n == 1 {
			return x, errNearZero
		}
		if isOne {
			return bigcomplex.Real(bigcomplex.Zeta([]int{n}, x.Bits())), nil
		}
		return x.Polylog(ctx, n)
	case x.Log2() > mostBits:
		return x, fmt.Errorf("the argument of %s is too large for its digits: it may be at most %d in size", a.Head, 1<<mostBits)
	case a.Head == scalar.HeadExp:
		return x.Exp(), nil
	}
	value, isFinite := x.Gamma(ctx)
	if !isFinite {
		return x, errNearZero
	}
	return value, context.Cause(ctx)
}

// Apply returns the function of an atom at an approximate number, which counts as real if its centre is.
// The error is twice the most that the function changes within the radius, as four points at its edge show.
func (v Value) Apply(ctx context.Context, function scalar.Atom) (Value, error) {
	centre, radius, err := v.number()
	if err != nil {
		return v, err
	}
	digits := v.Digits() + guardDigits
	bits := uint(4 * digits)
	re, im := centre.Numeric(digits)
	x := bigcomplex.FromParts(re, im, bits)
	step := bigcomplex.Real(radius.Add(radius, times(size(centre), tenTo(2-digits))))
	if pole, hasPole := nearestInfinity(function, re); hasPole && x.Sub(bigcomplex.FromRat(pole, bits)).Log2() < step.Log2()+2 {
		return v, fmt.Errorf("the digits of %.60s do not tell it from %s, where %s is infinite", v, pole.RatString(), function.Head)
	}
	steps := []bigcomplex.Complex{step, step.Neg()}
	if !centre.IsReal() {
		steps = append(steps, bigcomplex.Complex{Re: step.Im, Im: step.Re}, bigcomplex.Complex{Re: step.Im, Im: step.Neg().Re})
	}
	return job.Await(ctx, func() (Value, error) {
		value, err := functionAt(ctx, function, x)
		spread := bound().Add(value.Shift(-int(bits)+16).Abs(), bound())
		for i := 0; i < len(steps) && err == nil; i++ {
			var other bigcomplex.Complex
			other, err = functionAt(ctx, function, x.Add(steps[i]))
			if change := other.Sub(value).Shift(1).Abs(); change.Cmp(spread) > 0 {
				spread = change
			}
		}
		return Measured(value, spread, v.digits), err
	})
}

// nearestInfinity returns the argument next to some real part at which a function is infinite, if it has one.
func nearestInfinity(function scalar.Atom, re *big.Rat) (_ *big.Rat, ok bool) {
	switch function.Head {
	case scalar.HeadPolylog:
		return big.NewRat(1, 1), function.Args[0].IsOne()
	case scalar.HeadGamma:
		if re.Sign() < 0 {
			return roundedAt(re, 0), true
		}
	}
	return new(big.Rat), function.Head != scalar.HeadExp
}

// Sign returns that of a real sum of constants that is not 0.
func Sign(ctx context.Context, x expr.Expr) (int, error) {
	v, err := OfConstants(ctx, x, 2)
	if err != nil {
		return 0, err
	}
	centre, radius, err := v.number()
	if err != nil {
		return 0, fmt.Errorf("%.60s is not a number", x)
	}
	re, im := centre.Numeric(guardDigits)
	switch s, _ := x.Scalar(); {
	case size(centre).Cmp(radius) <= 0:
		return 0, errUndecided
	case !s.IsReal() && size(algebraic.FromRat(im)).Cmp(radius) > 0:
		return 0, errors.New("complex numbers have no order")
	}
	return re.Sign(), nil
}

// CheckNotZero fails if all the constants in x cancel, in all the digits that are tried. It lets pass what has no digits.
func CheckNotZero(ctx context.Context, x expr.Expr) error {
	if Cancels(ctx, x) {
		return errUndecided
	}
	return context.Cause(ctx)
}

// Cancels reports whether x is 0 in a thousand digits of its terms.
func Cancels(ctx context.Context, x expr.Expr) bool {
	v, err := OfConstants(ctx, x, 2)
	return err == nil && Equal(v, Exact(x.Remainder()))
}

var errUndecided = errors.New("these constants agree in a thousand digits, but ibp knows no identity between them: compare their numeric values")

// IsExact reports whether v comes from Exact.
func (v Value) IsExact() bool { return v.digits == allDigits }

// WithoutConstants gives digits to those that have got into an approximate value, as from the series of Gamma(1 + eps).
func (v Value) WithoutConstants(ctx context.Context) (Value, error) {
	if v.IsExact() || !slices.ContainsFunc(v.Parts(), HasConstants) {
		return v, nil
	}
	c := constants{ctx, v.digits + guardDigits, map[string]Value{}}
	result, err := c.expr(v.centre)
	if err != nil {
		return v, err
	}
	doubts := slices.Clone(result.doubts)
	for _, d := range v.doubts {
		shape, err := c.expr(d.shape)
		if err != nil {
			return v, err
		}
		doubts = append(doubts, doubt{shape.centre, d.radius, d.isTrace})
		for _, inner := range shape.doubts {
			doubts = append(doubts, doubt{inner.shape, times(d.radius, inner.radius), d.isTrace})
		}
	}
	result.digits = v.digits
	return result.with(ctx, doubts)
}
