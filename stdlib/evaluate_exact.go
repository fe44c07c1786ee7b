package stdlib

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"ibp/internal/algebra/scalar"
	"ibp/internal/amplitude/flow"
	"ibp/internal/feynman/family"
	"ibp/internal/support/job"
	"ibp/internal/support/lists"
	"ibp/internal/symbolic/approximate"
	"ibp/internal/symbolic/closedform"
	"ibp/internal/symbolic/expr"
	"ibp/interp"
)

// A closedForms is one call of evaluate with exact=true.
type closedForms struct {
	*interp.Call
	asked     dimension
	options   flow.Options
	further   []scalar.Scalar // the constants of also=
	evaluator *flow.Evaluator

	hasIdentified, hasFailed bool
}

// A formPiece is a factor times a sum whose integrals have one scale and one number of loops.
type formPiece struct {
	flow.Form
	sum    []flow.Term
	factor scalar.Scalar
	owner  int
}

// evaluateExactly gives each leaf of x its closed form, or else its decimals.
func evaluateExactly(c *interp.Call, x interp.Value, d dimension, options flow.Options) (result interp.Value, err error) {
	s := &closedForms{Call: c, asked: d, options: options, evaluator: evaluatorFor(c)}
	if s.further, err = realConstants(c.Context, c.Args[evaluateAlso]); err != nil {
		return nil, c.Blame(evaluateAlso, err)
	}
	if c.Args[evaluatePoints] != nil {
		result, err = s.atPoints(x)
	} else {
		result, err = s.of(x)
	}
	if s.hasIdentified && err == nil {
		c.Output().Note(identifiedNote)
	}
	if s.hasFailed && err == nil {
		c.Output().Note("no closed form was found, so these are the decimals; also= adds constants, and more than 400 digits search further")
	}
	return result, err
}

// atPoints takes each point by itself.
func (s *closedForms) atPoints(x interp.Value) (interp.Value, error) {
	scan, isList, err := newPointScan(s.Call, x, s.asked, s.options)
	if err != nil {
		return nil, err
	}
	var results []interp.Value
	for _, at := range scan.stops {
		exprs, _, err := scan.exprsAt(at)
		var result interp.Value
		if err == nil {
			result, err = s.of(withLeaves(s.Context, x, interp.ExprList(exprs).Items()))
		}
		if err != nil {
			return nil, fmt.Errorf("at %s: %w", at.point, err)
		}
		results = append(results, result)
	}
	return shapedLikePoints(results, isList), nil
}

// withLeaves returns x with other leaves.
func withLeaves(ctx context.Context, x interp.Value, leaves []interp.Value) interp.Value {
	result, _ := interp.MapLeaves(context.WithoutCancel(ctx), x, func(interp.Value) (interp.Value, error) {
		leaf := leaves[0]
		leaves = leaves[1:]
		return leaf, nil
	})
	return result
}

func (s *closedForms) of(x interp.Value) (interp.Value, error) {
	x, err := interp.MapLeaves(s.Context, x, s.atUnitScale)
	if err != nil {
		return nil, s.Blame(0, err)
	}
	e := &evaluation{dimension: s.asked}
	// At a whole d the pieces may have poles that cancel, so it is approached as a limit.
	isLimit := e.symbol == "" && !e.isGeneral && e.base.IsInt()
	if isLimit {
		e.symbol = "the distance from d"
		e.slope = big.NewRat(-2, 1)
	}
	leaves := slices.Collect(interp.Leaves(x))
	for i, leaf := range leaves {
		if err := e.add(s.Call, i, leaf); err != nil {
			return nil, s.Blame(0, err)
		}
	}
	pieces, err := s.pieces(e)
	if err != nil {
		return nil, err
	}
	totals := make([]expr.Expr, len(leaves))
	if e.symbol != "" {
		totals = slices.Repeat([]expr.Expr{expr.Small(e.symbol).Remainder(e.order(s.Call))}, len(leaves))
	}
	values, failed, err := s.values(e, pieces)
	for i := 0; i < len(pieces) && err == nil; i++ {
		totals[pieces[i].owner], err = expr.Add(s.Context, totals[pieces[i].owner], values[i])
	}
	if err != nil {
		return nil, err
	}
	for i, total := range totals {
		switch {
		case failed[i]:
			s.hasFailed = true
			leaves[i], err = withGuardDigits(s.Call, leaves[i], s.asked, s.options, evaluateOnce)
		case isLimit && total.Small().Start(total) < 0:
			err = &flow.PoleError{Sum: i, Order: -total.Small().Start(total), D: e.base}
		case isLimit:
			leaves[i] = interp.Expr{Expr: total.Known()}
		default:
			leaves[i] = interp.Expr{Expr: total}
		}
		if err != nil {
			return nil, err
		}
	}
	return withLeaves(s.Context, x, leaves), nil
}

// A scaledFamily is one whose masses and invariants are numbers times a scale.
type scaledFamily struct {
	atOne *interp.Family
	scale scalar.Scalar
}

func scaledFamilyOf(f *interp.Family) (scaledFamily, error) {
	return interp.Learned(f, func() (scaledFamily, error) {
		entries := family.Entries(f.Symbolic)
		first := entries[slices.IndexFunc(entries, func(e family.Entry) bool { return len(e.Value.Symbols()) > 0 })].Value
		_, num := first.Numerator().Primitive()
		scale := scalar.FromPoly(num).Mul(scalar.Field{}.Inv(scalar.FromPoly(first.Denominator())))
		inverse := scalar.Field{}.Inv(scale)
		for _, e := range entries {
			if !e.IsFactor {
				e.Value = e.Value.Mul(inverse)
			}
			if _, isNumber := e.Value.Number(); !isNumber {
				return scaledFamily{}, f.AskForValues(fmt.Errorf("for a closed form, the masses and invariants of family %s must be numbers, or all multiples of one scale", f.Name()))
			}
		}
		atOne, err := family.Convert(f.Symbolic, scalar.Field{}, func(entry scalar.Scalar) (scalar.Scalar, error) {
			if len(entry.Symbols()) == 0 {
				return entry, nil
			}
			return entry.Mul(inverse), nil
		})
		if err != nil {
			return scaledFamily{}, err
		}
		return scaledFamily{interp.InnerFamily(atOne), scale}, nil
	})
}

// atUnitScale writes an integral of a family with symbols as a power of its scale, which counts as positive, times one with numbers.
func (s *closedForms) atUnitScale(leaf interp.Value) (interp.Value, error) {
	x, err := evaluable(leaf)
	if err != nil {
		return nil, err
	}
	terms := x.Terms()
	for i, t := range terms {
		if t.Function == nil {
			continue
		}
		f, err := interp.FamilyOf(t.Function.Base())
		if err != nil {
			return nil, err
		}
		if family.Symbols(f.Symbolic) == nil {
			continue
		}
		scaled, err := scaledFamilyOf(f)
		if err != nil {
			return nil, err
		}
		exponent := scalar.D().Mul(scalar.FromRat(big.NewRat(int64(len(f.Symbolic.Loops)), 2)))
		for a := range t.Indices {
			exponent = exponent.Sub(t.Integral().Index(a))
		}
		power, err := scalar.PowerTo(s.Context, scaled.scale, exponent)
		if err != nil {
			return nil, err
		}
		terms[i].Coefficient = t.Coefficient.Mul(power)
		terms[i].Function = scaled.atOne.Function.WithOffsets(t.Function.Offsets())
	}
	x, err = expr.Combine(s.Context, terms)
	return interp.Expr{Expr: x}, err
}

// pieces reduces each family by itself. It joins those without Gamma functions again if they are alike, since their sum may be simpler.
func (s *closedForms) pieces(e *evaluation) (pieces []formPiece, _ error) {
	var sums [][]flow.Term
	var origins []int
	for i, sum := range e.sums {
		places := map[string]int{}
		for _, t := range sum {
			key := fmt.Sprintf("%p %v", t.Family, t.Offsets)
			if _, known := places[key]; !known {
				places[key] = len(sums)
				sums = append(sums, nil)
				origins = append(origins, i)
			}
			sums[places[key]] = append(sums[places[key]], t)
		}
	}
	forms, err := s.evaluator.Forms(s.Context, sums, e.base, s.options)
	places := map[string]int{}
	for k, form := range forms {
		i := origins[k]
		key := fmt.Sprint(i, " ", form.Kind)
		if place, known := places[key]; known {
			p := &pieces[place]
			p.sum = append(p.sum, form.Reduced)
			p.Exact = p.Exact.Add(form.Exact)
			p.Bits = max(p.Bits, form.Bits)
			p.Faint = max(p.Faint, form.Faint)
			p.Weight = max(p.Weight, form.Weight)
			continue
		}
		places[key] = len(pieces)
		pieces = append(pieces, formPiece{form, []flow.Term{form.Reduced}, e.factors[i], e.owners[i]})
	}
	return pieces, err
}

// values returns those of the pieces, and the owners of which some piece has none.
func (s *closedForms) values(e *evaluation, pieces []formPiece) (values []expr.Expr, failed map[int]bool, _ error) {
	values = make([]expr.Expr, len(pieces))
	failed = map[int]bool{}
	var open []int
	for i, p := range pieces {
		switch {
		case p.IsExact:
			value, hasSeries, err := s.expanded(e, p.Exact, p.factor)
			if err != nil {
				return nil, nil, err
			}
			values[i] = value
			failed[p.owner] = failed[p.owner] || !hasSeries
		case e.isGeneral:
			return nil, nil, errors.New("not all masters here are products of Gamma functions, so there is no closed form for all d: " +
				"ask for a series, as with d=4 - 2 eps")
		case e.base.IsInt() || s.further != nil:
			open = append(open, i)
		default:
			failed[p.owner] = true
		}
	}
	if open == nil {
		return values, failed, nil
	}
	defer s.evaluator.ForgetSamples()
	return values, failed, s.identifyAll(e, pieces, open, values, failed)
}

// expanded returns a function of d, times a factor, in the dimension that was asked for.
// It reports false if that has no exact series, as Gamma has none around 1/3.
func (s *closedForms) expanded(e *evaluation, value, factor scalar.Scalar) (_ expr.Expr, hasSeries bool, _ error) {
	value, err := e.atDimension(s.Context, value)
	if errors.Is(err, scalar.ErrDivisionByZero) {
		err = fmt.Errorf("this has a pole at d = %s; ask for a series with d=%[1]s - 2 eps", e.base.RatString())
	}
	value = value.Mul(factor)
	if err != nil || e.symbol == "" {
		return expr.FromScalar(value), true, err
	}
	small, order := expr.Small(e.symbol), e.order(s.Call)
	x, err := small.Truncate(s.Context, expr.FromScalar(value), order)
	if err != nil && order == 1 { // a finite value needs no series
		if value, err = value.Substitute(s.Context, e.symbol, scalar.Int(0)); err == nil {
			x, err = small.Truncate(s.Context, expr.FromScalar(value), order)
		}
	}
	return x, err == nil, context.Cause(s.Context)
}

// identifyAll raises the digits until each open piece has its value, or its owner has failed.
func (s *closedForms) identifyAll(e *evaluation, pieces []formPiece, open []int, values []expr.Expr, failed map[int]bool) error {
	const margin = 2 * closedform.ConfirmingDigits // below the faintest term
	ladder := risingDigits
	weight, fewest := 0, 0
	if s.options.Digits > slices.Max(ladder) {
		ladder = append(slices.Clip(ladder), s.options.Digits)
		weight = closedform.HighestWeight
	}
	for _, i := range open {
		digits := margin + pieces[i].Faint*3/10
		if digits > slices.Max(ladder) {
			failed[pieces[i].owner] = true
			continue
		}
		fewest = max(fewest, digits)
		weight = max(weight, pieces[i].Weight+e.order(s.Call)) // which has 1 to spare
	}
	ladder = ladder[slices.IndexFunc(ladder, func(digits int) bool { return digits >= fewest }):]
	finder := closedform.Usual(weight, s.further)
	for step, digits := range ladder {
		if open = slices.DeleteFunc(open, func(i int) bool { return failed[pieces[i].owner] }); len(open) == 0 {
			break
		}
		numbers, err := s.numbers(e, lists.Pick(pieces, open), digits)
		if err != nil {
			return err
		}
		var left []int
		for k, i := range open {
			var needed int
			if values[i], needed, err = s.identified(e, finder, pieces[i], numbers[k]); err != nil {
				return err
			}
			if needed > 0 {
				left = append(left, i)
				isHopeless := digits >= max(needed, s.options.Digits) || numbers[k].Digits() < digits || step == len(ladder)-1
				failed[pieces[i].owner] = failed[pieces[i].owner] || isHopeless
			}
		}
		open = left
	}
	return nil
}

// numbers computes some pieces, without their factors.
func (s *closedForms) numbers(e *evaluation, pieces []formPiece, digits int) ([]approximate.Value, error) {
	options := s.options
	options.Digits = digits
	own := evaluation{dimension: e.dimension, sums: lists.Map(pieces, func(p formPiece) []flow.Term { return p.sum })}
	ctx := job.WithHeading(s.Context, fmt.Sprintf("seeking a closed form with %d digits", digits))
	series, err := own.series(ctx, s.evaluator, e.order(s.Call), options)
	if err != nil {
		return nil, err
	}
	values, _, err := own.values(s.Call, series, options)
	return values, err
}

// identified returns the closed form of a piece. Without one, it returns how many digits could still show it.
func (s *closedForms) identified(e *evaluation, finder *closedform.Finder, p formPiece, v approximate.Value) (_ expr.Expr, needed int, _ error) {
	usual, err := e.atDimension(s.Context, p.Factor)
	if err == nil {
		v, err = addMultiple(s.Context, approximate.Exact(expr.Expr{}), scalar.Field{}.Inv(usual), v)
	}
	if err != nil {
		return expr.Expr{}, 0, err
	}
	x, count, found, err := finder.Identify(s.Context, v)
	if found {
		s.hasIdentified = true
		x, err = expr.Mul(s.Context, x, expr.FromScalar(usual.Mul(p.factor)))
		return x, 0, err
	}
	weight := p.Weight
	if e.symbol != "" {
		series, failure := v.Series(s.Context)
		if err = cmp.Or(err, failure); err == nil && count < len(series.Orders) {
			weight += series.Orders[count].Power
		}
	}
	return x, closedform.DigitsFor(weight, len(s.further), p.Bits), err
}
