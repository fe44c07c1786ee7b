package stdlib

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"weak"

	"ibp/internal/algebra/bigcomplex"
	"ibp/internal/algebra/mpoly"
	"ibp/internal/algebra/scalar"
	"ibp/internal/amplitude/flow"
	"ibp/internal/feynman/family"
	"ibp/internal/support/limit"
	"ibp/internal/support/lists"
	"ibp/internal/symbolic/approximate"
	"ibp/internal/symbolic/expr"
	"ibp/interp"
)

var evaluateEntry = entry{
	name: "evaluate", params: []string{"x", "d=", "digits=", "euclidean=", "at=", "normalise=", "exact=", "also="}, run: evaluate,
	summary: "The value of an integral, a combination or a list, whose families have numbers for masses and invariants.",
	details: "A rational d gives a number. The default `d=4 - 2 eps`, like any rational number plus a multiple of a symbol, gives " +
		"a Laurent series: through `eps^0`, or as far as a `truncate` around the call asks. Each number has 15 significant digits, " +
		"or as many as given. Coefficients may hold that symbol, and others as factors.\n\n" +
		"Each loop has the measure `d^dk/(i pi^(d/2))`, and each denominator is read as `k^2 - m^2 + i0` or `m^2 - k^2 - i0`. " +
		"With `euclidean=true` the measure is `d^dk/pi^(d/2)`, and `k^2` is positive. " +
		"A squared mass may have a negative imaginary part. A linear line is `D + i0`, or `D - i0` if it is in `minus_i0`. " +
		"A cut line is `1/(D + i0) - 1/(D - i0)`, with the energy flowing forward. An index may be a fraction, or linear in `eps`.\n\n" +
		"`at=[s -> 1]` gives rational values to the symbols of the families. A list of such points gives a list of results, " +
		"which are carried from point to point and so cost far less each. Where a point fails, a note names it, and its entry is `false`.\n\n" +
		"The result is approximate. It stays so under arithmetic, and prints only the digits that are right. " +
		"A coefficient that is not proved to vanish shows its bound, as in `0*10^-40`.\n\n" +
		"`normalise=\"MSbar\"` multiplies by `exp(EulerGamma eps)` for each loop. " +
		"`exact=true` gives a closed form: from Gamma functions where the masters are products of those, and then also for `d=d`; " +
		"else as `identify` finds it, with a note, from as many digits as it takes; else the decimals. `also=` adds constants. " +
		"The masses and invariants of a family may then be multiples of one symbolic scale, which counts as positive.",
	example: `symbols eps
family tadpole { loops k; D1 = k^2 - 1 }
evaluate(tadpole(1), d=3)
#> 3.54490770181103
truncate evaluate(tadpole(1), d=4 - 2 eps, digits=6) at eps^2
#> 1.00000/eps + 0.422784 + 1.41184*eps + O(eps^2)
truncate evaluate(tadpole(1), normalise="MSbar", exact=true) at eps^2
#> 1/eps + 1 + (1 + pi^2/12)*eps + O(eps^2)`,
}

// A dimension is base + slope symbol. Without a symbol it is a number.
type dimension struct {
	base, slope *big.Rat
	symbol      string
	// isGeneral says that d stays as it is. The base is then 4.
	isGeneral bool
	// isNormalised says that each loop has the factor exp(EulerGamma (base - d)/2).
	isNormalised bool
}

func asDimension(ctx context.Context, x expr.Expr) (dimension, error) {
	if base, ok := x.Rat(); ok {
		return dimension{base: base}, nil
	}
	s, _ := x.Scalar()
	if names := s.Variables(); len(names) == 1 && !s.HasDimension() {
		slope, err := s.Derivative(ctx, names[0])
		base, baseOK := s.Sub(slope.Mul(scalar.Symbol(names[0]))).Rat()
		if rational, ok := slope.Rat(); ok && baseOK && err == nil {
			return dimension{base: base, slope: rational, symbol: names[0]}, nil
		}
	}
	return dimension{}, fmt.Errorf("d must be a rational number, or one plus a multiple of a symbol as in 4 - 2 eps, not %.60s", x)
}

// An evaluation is one call of evaluate. Each expression is a sum of factors times sums that the
// evaluator can take: the factors hold irrational numbers, and symbols such as colour factors.
type evaluation struct {
	dimension
	sums    [][]flow.Term
	factors []scalar.Scalar
	owners  []int // the expression of each sum
}

const defaultDigits = 15

// The places of some parameters.
const (
	evaluatePoints = 4 + iota
	evaluateNormalise
	evaluateExact
	evaluateAlso
)

func evaluate(c *interp.Call) (interp.Value, error) {
	var x, points interp.Value
	var scheme string
	var isExact bool
	given := expr.FromScalar(scalar.Int(4).Sub(scalar.Int(2).Mul(scalar.Symbol("eps"))))
	options := flow.Options{Digits: defaultDigits}
	err := c.Unpack(&x, &given, &options.Digits, &options.Euclidean, &points, &scheme, &isExact)
	if err != nil {
		return nil, err
	}
	if err := checkDigits(options.Digits); err != nil {
		return nil, c.Blame(2, err)
	}
	d := dimension{base: big.NewRat(4, 1), isGeneral: true}
	if !isExact || !expr.Equal(given, expr.FromScalar(scalar.D())) {
		if d, err = asDimension(c.Context, given); err != nil {
			return nil, c.Blame(1, err)
		}
	}
	if d.isNormalised = c.Args[evaluateNormalise] != nil; d.isNormalised && scheme != "MSbar" {
		return nil, c.Blame(evaluateNormalise, errors.New(`the only normalisation with a name is "MSbar"; for another, multiply x by its factor, as in x/Gamma(1 + eps)`))
	}
	if c.Args[evaluateAlso] != nil && !isExact {
		return nil, c.Blame(evaluateAlso, errors.New("also= gives constants for a closed form, and so needs exact=true"))
	}
	if c.Args[1] == nil {
		c.DeclareSymbols(d.symbol)
	}
	switch {
	case isExact:
		return evaluateExactly(c, x, d, options)
	case points != nil:
		return withGuardDigits(c, x, d, options, evaluateAt)
	}
	return withGuardDigits(c, x, d, options, evaluateOnce)
}

// withGuardDigits computes more digits than it shows if x has functions as factors, since their series cancel some.
func withGuardDigits(c *interp.Call, x interp.Value, d dimension, options flow.Options,
	compute func(*interp.Call, interp.Value, dimension, flow.Options) (interp.Value, error),
) (interp.Value, error) {
	const guard = 6
	hasFunctions := d.isNormalised
	for e := range interp.Expressions(x) {
		hasFunctions = hasFunctions || slices.ContainsFunc(e.Terms(), func(t expr.Term) bool { return t.Coefficient.Atoms() != nil })
	}
	if !hasFunctions {
		return compute(c, x, d, options)
	}
	digits := options.Digits
	options.Digits = min(digits+guard, limit.NumericDigits)
	result, err := compute(c, x, d, options)
	if err != nil {
		return nil, err
	}
	return interp.MapLeaves(c.Context, result, func(leaf interp.Value) (_ interp.Value, err error) {
		if v, ok := leaf.(interp.Decimal); ok {
			v.Value, _, err = v.Round(c.Context, digits)
			return v, err
		}
		return leaf, nil
	})
}

func evaluateOnce(c *interp.Call, x interp.Value, d dimension, options flow.Options) (interp.Value, error) {
	e := evaluation{dimension: d}
	leaves := slices.Collect(interp.Leaves(x))
	for i, leaf := range leaves {
		if err := e.add(c, i, leaf); err != nil {
			return nil, c.Blame(0, err)
		}
	}
	series, err := e.series(c.Context, evaluatorFor(c), e.order(c), options)
	if pole, ok := errors.AsType[*flow.PoleError](err); ok && len(leaves) > 1 {
		err = fmt.Errorf("entry %d: %w", e.owners[pole.Sum]+1, err)
	}
	if err != nil {
		return nil, err
	}
	return e.result(c, x, series, options)
}

// result gives the leaves of x their values, from the series of the sums.
func (e *evaluation) result(c *interp.Call, x interp.Value, series []flow.Series, options flow.Options) (interp.Value, error) {
	values, remainder, err := e.values(c, series, options)
	if err != nil {
		return nil, err
	}
	zero, err := approximate.Add(c.Context, approximate.Measured(bigcomplex.Zero(), new(big.Float), options.Digits), approximate.Exact(remainder))
	if err != nil {
		return nil, err
	}
	totals := slices.Repeat([]approximate.Value{zero}, len(interp.Flatten(x).Items()))
	for i, value := range values {
		if totals[e.owners[i]], err = addMultiple(c.Context, totals[e.owners[i]], e.factors[i], value); err != nil {
			return nil, err
		}
	}
	return withLeaves(c.Context, x, lists.Map(totals, func(v approximate.Value) interp.Value { return interp.Decimal{Value: v} })), nil
}

func checkDigits(digits int) error {
	if digits < 1 || digits > limit.NumericDigits {
		return fmt.Errorf("digits must be from 1 to %d", limit.NumericDigits)
	}
	return nil
}

func addMultiple(ctx context.Context, sum approximate.Value, factor scalar.Scalar, v approximate.Value) (approximate.Value, error) {
	term, err := approximate.Mul(ctx, approximate.Exact(expr.FromScalar(factor)), v)
	if err == nil {
		term, err = term.WithoutConstants(ctx)
	}
	if err != nil {
		return sum, err
	}
	return approximate.Add(ctx, sum, term)
}

// evaluable takes an exact scalar or combination, or a rule for its right side.
func evaluable(v interp.Value) (x expr.Expr, err error) {
	if rule, ok := v.(interp.Rule); ok {
		v = interp.Expr{Expr: rule.Right}
	}
	if _, ok := v.(interp.Decimal); ok {
		return x, errors.New("evaluate takes exact coefficients: multiply by approximate numbers afterwards")
	}
	x, err = interp.AsExpr(v)
	if err != nil {
		return x, err
	}
	if _, isSeries := x.Order(); isSeries {
		return x, errors.New("the terms hidden in O(...) may meet poles of the integrals: write truncate evaluate(x, d=4 - 2 eps) at eps^2 with an exact x\n" +
			"of a series from taylor, evaluate each coefficient(x, s^n)")
	}
	if x.Kind() != expr.KindScalar && x.Kind() != expr.KindCombination {
		return x, fmt.Errorf("expected a combination of integrals, found the %s %.60s", v.Type(), v)
	}
	return x, nil
}

func (e *evaluation) add(c *interp.Call, owner int, v interp.Value) error {
	x, err := evaluable(v)
	if err != nil {
		return err
	}
	x, err = x.MapOffsets(c.Context, func(s scalar.Scalar) (scalar.Scalar, error) { return e.throughD(c.Context, s) })
	if err != nil {
		return err
	}
	places := map[string]int{}
	for _, t := range x.Terms() {
		term := flow.Term{Indices: t.Indices}
		if t.Function != nil {
			f, err := interp.FamilyOf(t.Function.Base())
			if err != nil {
				return err
			}
			parts, err := complexParts(f)
			if err != nil {
				return err
			}
			term.Family, term.Imaginary = parts.real, parts.imaginary
			term.Offsets = t.Function.Offsets()
			measure, err := e.measure(c.Context, len(f.Symbolic.Loops))
			if err != nil {
				return err
			}
			t.Coefficient = t.Coefficient.Mul(measure)
			if slices.ContainsFunc(term.Offsets, func(s scalar.Scalar) bool { return len(s.Symbols()) > 0 }) {
				return fmt.Errorf("the indices of %s must be numbers, or linear in the symbol of the expansion: give the others values", t.Integral())
			}
		}
		parts, den, err := e.separate(c.Context, t.Coefficient)
		if err != nil {
			return err
		}
		for _, part := range parts {
			factor, pole, err := e.regularFactor(c.Context, part.Outer)
			if err != nil {
				return err
			}
			i, known := places[part.Key]
			if !known {
				i = len(e.sums)
				places[part.Key] = i
				e.sums = append(e.sums, nil)
				e.factors = append(e.factors, factor)
				e.owners = append(e.owners, owner)
			}
			if term.Coefficient, err = scalar.FromPoly(mpoly.FromMonomials(part.Inner)).Mul(pole).Div(scalar.FromPoly(den)); err != nil {
				return err
			}
			e.sums[i] = append(e.sums[i], term)
		}
	}
	return nil
}

// familyParts are a family with the real parts of its masses, and the imaginary part of each denominator, or nil if all vanish.
type familyParts struct {
	real      *family.Family
	imaginary []*big.Rat
}

func complexParts(f *interp.Family) (familyParts, error) {
	return interp.Learned(f, func() (parts familyParts, err error) {
		parts.real, parts.imaginary = family.RealAndImaginary(f.Symbolic)
		if parts.imaginary == nil {
			parts.real, err = f.Numeric()
		}
		return parts, err
	})
}

// throughD writes the symbol of the expansion through d.
func (e *evaluation) throughD(ctx context.Context, s scalar.Scalar) (scalar.Scalar, error) {
	if e.symbol == "" {
		return s, nil
	}
	return s.Substitute(ctx, e.symbol, scalar.D().Sub(scalar.FromRat(e.base)).Mul(scalar.FromRat(new(big.Rat).Inv(e.slope))))
}

// measure returns the factor that the normalisation gives to so many loops.
func (d dimension) measure(ctx context.Context, loops int) (scalar.Scalar, error) {
	if !d.isNormalised {
		return scalar.Int(1), nil
	}
	multiple := scalar.FromRat(big.NewRat(int64(loops), 2))
	return scalar.Exp(ctx, scalar.EulerGamma().Mul(scalar.FromRat(d.base).Sub(scalar.D())).Mul(multiple))
}

// atDimension gives d its value.
func (d dimension) atDimension(ctx context.Context, s scalar.Scalar) (scalar.Scalar, error) {
	if d.isGeneral {
		return s, nil
	}
	value := scalar.FromRat(d.base)
	if d.symbol != "" {
		value = value.Add(scalar.FromRat(d.slope).Mul(scalar.Symbol(d.symbol)))
	}
	return s.Substitute(ctx, scalar.NameD, value)
}

// regularFactor splits a factor with functions of d, such as Gamma(2 - d/2), into one whose series
// starts with a constant, and a power of the symbol that is written through d.
func (e *evaluation) regularFactor(ctx context.Context, s scalar.Scalar) (regular, power scalar.Scalar, err error) {
	if s, err = e.atDimension(ctx, s); err != nil || e.symbol == "" || !s.HasFunctionOf(e.symbol) {
		return s, scalar.Int(1), err
	}
	start := s.ValuationIn(e.symbol)
	power, err = e.throughD(ctx, scalar.SymbolPower(e.symbol, start))
	return s.Mul(scalar.SymbolPower(e.symbol, -start)), power, err
}

func (e *evaluation) separate(ctx context.Context, s scalar.Scalar) ([]scalar.Part, mpoly.Poly, error) {
	s, err := e.throughD(ctx, s)
	if err != nil || s.IsZero() {
		return nil, mpoly.Poly{}, err
	}
	parts, den, ok := s.Separate(scalar.IsDimension)
	if !ok {
		err = fmt.Errorf("the coefficient %.60s must be a sum of rational functions of d times other factors: give its symbols values", s)
	}
	return parts, den, err
}

// order returns the power of the symbol before which a series stops.
func (d dimension) order(c *interp.Call) int {
	order, _ := c.OrderIn(d.symbol)
	if d.symbol == "" {
		return 1
	}
	return max(order, 1)
}

// series computes that of each sum. At a rational d it is one number.
func (e *evaluation) series(ctx context.Context, evaluator *flow.Evaluator, order int, o flow.Options) ([]flow.Series, error) {
	if e.symbol != "" {
		return evaluator.Series(ctx, e.sums, e.base, order-1, o)
	}
	numbers, err := evaluator.Values(ctx, e.sums, e.base, o)
	return lists.Map(numbers, func(n flow.Number) flow.Series { return flow.Series{Coefficients: []flow.Number{n}} }), err
}

// values returns each sum, and the remainder that they all have.
func (e *evaluation) values(c *interp.Call, series []flow.Series, o flow.Options) (values []approximate.Value, remainder expr.Expr, err error) {
	measured := func(n flow.Number) approximate.Value {
		return approximate.Measured(n.Value, n.Error, cmp.Or(n.Confirmed, o.Digits))
	}
	if e.symbol == "" {
		return lists.Map(series, func(s flow.Series) approximate.Value { return measured(s.Coefficients[0]) }), remainder, nil
	}
	remainder = expr.Small(e.symbol).Remainder(e.order(c))
	// The evaluator's eps is that of d = base - 2 eps.
	eps := scalar.Symbol(e.symbol).Mul(scalar.FromRat(new(big.Rat).Mul(e.slope, big.NewRat(-1, 2))))
	values = slices.Repeat([]approximate.Value{approximate.Exact(remainder)}, len(series))
	for i, s := range series {
		leading := true
		for k, n := range s.Coefficients {
			coefficient := measured(n)
			if leading = leading && n.Value.IsZero(); leading {
				coefficient = approximate.Trace(n.Error, o.Digits)
			}
			power, err := eps.Pow(s.Lowest + k)
			if err == nil {
				values[i], err = addMultiple(c.Context, values[i], power, coefficient)
			}
			if err != nil {
				return nil, remainder, err
			}
		}
	}
	return values, remainder, nil
}

// A keptEvaluator serves the whole session, since families share subgraphs and boundary values.
// It starts afresh after so many families, so that a scan over points does not grow.
type keptEvaluator struct {
	*flow.Evaluator
	served map[weak.Pointer[expr.Function]]bool
}

const keptFamilies = 16

// evaluatorFor returns the evaluator for a call's first argument.
func evaluatorFor(c *interp.Call) *flow.Evaluator {
	kept := interp.Kept(c, func() *keptEvaluator { return &keptEvaluator{} })
	var families []weak.Pointer[expr.Function]
	hasNew := false
	for _, function := range interp.Functions(c.Args[0]) {
		family := weak.Make(function)
		families = append(families, family)
		hasNew = hasNew || !kept.served[family]
	}
	if kept.Evaluator == nil || hasNew && len(kept.served) >= keptFamilies {
		*kept = keptEvaluator{newEvaluator(c), map[weak.Pointer[expr.Function]]bool{}}
	}
	for _, family := range families {
		kept.served[family] = true
	}
	return kept.Evaluator
}

func newEvaluator(c *interp.Call) *flow.Evaluator {
	e := flow.New()
	e.KeepIn(c.WorkFolder())
	return e
}
