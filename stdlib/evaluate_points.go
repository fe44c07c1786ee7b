package stdlib

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strings"

	"ibp/internal/algebra/bigcomplex"
	"ibp/internal/algebra/linalg"
	"ibp/internal/algebra/scalar"
	"ibp/internal/amplitude/flow"
	"ibp/internal/feynman/family"
	"ibp/internal/feynman/momentum"
	"ibp/internal/reduce/linear"
	"ibp/internal/sampling/workdir"
	"ibp/internal/support/job"
	"ibp/internal/support/lists"
	"ibp/internal/symbolic/expr"
	"ibp/interp"
)

// A pointScan is one call of evaluate with at=.
type pointScan struct {
	*interp.Call
	dimension
	options  flow.Options
	exprs    []expr.Expr
	families []*interp.Family
	stops    []*stop // in the user's order

	evaluator *flow.Evaluator
	scans     []*flow.Scan // by family; nil if each point is evaluated by itself
}

// A stop is one point, and what is known there.
type stop struct {
	point
	coordinates []*big.Rat
	evaluation  *evaluation
	numeric     []*family.Family // by family
	question    string           // for the work folder
	series      []flow.Series
	failure     error
	isDone      bool
}

// newPointScan also reports whether at= is a list of points.
func newPointScan(c *interp.Call, x interp.Value, d dimension, options flow.Options) (_ *pointScan, isList bool, _ error) {
	points, isList, err := pointsIn(c.Args[evaluatePoints], 0)
	if err != nil {
		return nil, false, c.Blame(evaluatePoints, err)
	}
	s := &pointScan{Call: c, dimension: d, options: options, stops: lists.Map(points, func(p point) *stop { return &stop{point: p} })}
	if err := s.read(x); err != nil {
		return nil, false, c.Blame(0, err)
	}
	return s, isList, c.Blame(evaluatePoints, s.checkPoints())
}

// evaluateAt gives the value at each point, and false where that fails.
func evaluateAt(c *interp.Call, x interp.Value, d dimension, options flow.Options) (interp.Value, error) {
	s, isList, err := newPointScan(c, x, d, options)
	if err != nil {
		return nil, err
	}
	if err := s.run(); err != nil {
		return nil, err
	}
	if !slices.ContainsFunc(s.stops, func(at *stop) bool { return at.failure == nil }) {
		return nil, fmt.Errorf("at %s: %w", s.stops[0].point, s.stops[0].failure)
	}
	results := make([]interp.Value, len(s.stops))
	for i, at := range s.stops {
		if at.failure != nil {
			c.Output().Note(fmt.Sprintf("entry %d is false, since at %s: %v", i+1, at.point, at.failure))
			results[i] = interp.Bool(false)
		} else if results[i], err = at.evaluation.result(c, x, at.series, options); err != nil {
			return nil, err
		}
	}
	return shapedLikePoints(results, isList), nil
}

func (s *pointScan) read(x interp.Value) (err error) {
	if s.exprs, err = lists.TryMap(interp.Flatten(x).Items(), evaluable); err != nil {
		return err
	}
	for _, function := range interp.Functions(interp.ExprList(s.exprs)) {
		f, err := interp.FamilyOf(function)
		if err != nil {
			return err
		}
		s.families = append(s.families, f)
	}
	return nil
}

func (s *pointScan) checkPoints() error {
	needed := lists.FlatMap(s.families, symbolsOf)
	occurs := map[string]bool{}
	for _, x := range s.exprs {
		for _, t := range x.Terms() {
			for _, s := range append([]scalar.Scalar{t.Coefficient}, t.Function.Offsets()...) {
				for _, name := range s.Symbols() {
					occurs[name] = true
				}
			}
		}
	}
	for i, at := range s.stops {
		for _, name := range at.names {
			if name == scalar.NameD || name == s.symbol {
				return fmt.Errorf("the dimension is given by d=, and is the same at all points, so at= cannot give %s a value", name)
			}
			if !occurs[name] && !slices.Contains(needed, name) {
				return fmt.Errorf("%s occurs neither in these integrals' families nor in their coefficients", name)
			}
		}
		if k := slices.IndexFunc(needed, func(name string) bool { return at.Values[name] == nil }); k >= 0 {
			return fmt.Errorf("point %d gives %s no value", i+1, needed[k])
		}
	}
	return nil
}

// run finishes every stop, unless the whole call ends.
func (s *pointScan) run() error {
	var open []*stop
	for i, at := range s.stops {
		job.Report(s.Context, "preparing the points", i, len(s.stops))
		if err := s.fail(at, s.prepare(at)); err != nil {
			return err
		}
		if !at.isDone {
			open = append(open, at)
		}
	}
	route, err := s.planRoute(open)
	if err != nil {
		return err
	}
	// One fit serves several points, which then share the threads and the choice of the precision.
	const together = 16
	for stops := range slices.Chunk(route, together) {
		if err := s.carryTo(stops); err != nil {
			return err
		}
	}
	for i, at := range slices.DeleteFunc(open, func(at *stop) bool { return at.isDone }) {
		if i%keptFamilies == 0 {
			s.evaluator = newEvaluator(s.Call)
		}
		if err := s.fail(at, s.evaluate(at)); err != nil {
			return err
		}
	}
	return nil
}

// endsCall returns an error that is not about one point, and else nil.
func (s *pointScan) endsCall(err error) error {
	if _, isDelegated := errors.AsType[*workdir.Lack](err); isDelegated || errors.Is(err, errNotKept) {
		return err
	}
	return context.Cause(s.Context)
}

var errNotKept = errors.New("a value could not be stored")

// fail ends a stop with an error, unless that is nil.
func (s *pointScan) fail(at *stop, err error) error {
	if err != nil {
		at.failure, at.isDone = err, true
	}
	return s.endsCall(err)
}

// exprsAt puts in the values of a point. It also returns the families there.
func (s *pointScan) exprsAt(at *stop) (exprs []expr.Expr, families []*interp.Family, _ error) {
	functions := map[*expr.Function]*expr.Function{}
	for _, f := range s.families {
		there, err := family.Convert(f.Symbolic, scalar.Field{}, func(entry scalar.Scalar) (scalar.Scalar, error) {
			return linear.Point{Values: at.Values}.Value(s.Context, entry)
		})
		if err != nil {
			return nil, nil, err
		}
		inner := interp.InnerFamily(there)
		functions[f.Function] = inner.Function
		families = append(families, inner)
	}
	for _, x := range s.exprs {
		x, err := x.MapOffsets(s.Context, func(offset scalar.Scalar) (scalar.Scalar, error) { return at.Value(s.Context, offset) })
		if err != nil {
			return nil, nil, err
		}
		terms := x.Terms()
		for k, t := range terms {
			value, err := at.Value(s.Context, t.Coefficient)
			if err != nil {
				return nil, nil, fmt.Errorf("the coefficient %.60s has a pole", t.Coefficient)
			}
			terms[k].Coefficient = value
			if t.Function != nil {
				terms[k].Function = functions[t.Function.Base()].WithOffsets(t.Function.Offsets())
			}
		}
		if x, err = expr.Combine(s.Context, terms); err != nil {
			return nil, nil, err
		}
		exprs = append(exprs, x)
	}
	return exprs, families, nil
}

// prepare makes the sums of a point, and looks for the result in the work folder.
func (s *pointScan) prepare(at *stop) error {
	exprs, families, err := s.exprsAt(at)
	if err != nil {
		return err
	}
	for _, f := range families {
		parts, err := complexParts(f)
		if err != nil {
			return err
		}
		at.numeric = append(at.numeric, parts.real)
	}
	at.evaluation = &evaluation{dimension: s.dimension}
	for i, x := range exprs {
		if err := at.evaluation.add(s.Call, i, interp.Expr{Expr: x}); err != nil {
			return err
		}
	}
	if s.WorkFolder() == nil {
		return nil
	}
	var question strings.Builder
	fmt.Fprintln(&question, s.base, s.order(s.Call), s.symbol == "", s.options)
	for _, f := range families {
		fmt.Fprintln(&question, momentum.Definition(f.Symbolic))
	}
	for _, sum := range at.evaluation.sums {
		for _, t := range sum {
			fmt.Fprint(&question, slices.Index(at.numeric, t.Family), t.Indices, t.Offsets, t.Coefficient, ";")
		}
		question.WriteString("\n")
	}
	at.question = question.String()
	stored, err := s.WorkFolder().Values(s.Context, at.question)
	if at.isDone = stored != nil && len(stored) == len(at.evaluation.sums); at.isDone {
		at.series = lists.Map(stored, restoredSeries)
	}
	return err
}

// carryTo evaluates some stops from the scans. One that this fails for stays open.
func (s *pointScan) carryTo(stops []*stop) error {
	var reached []*stop
	for _, at := range stops {
		var err error
		for i := 0; i < len(s.scans) && err == nil; i++ {
			err = s.scans[i].Visit(s.progress(), at.coordinates, at.numeric[i])
		}
		if err == nil {
			reached = append(reached, at)
		} else if err := s.endsCall(err); err != nil {
			return err
		}
	}
	err := s.evaluate(reached...)
	isLost := err != nil
	for i := 0; isLost && i < len(reached) && s.endsCall(err) == nil; i++ {
		err = s.evaluate(reached[i])
	}
	for _, scan := range s.scans {
		scan.Forget(err != nil)
	}
	return s.endsCall(err)
}

// progress returns a context whose reports say how many points are done.
func (s *pointScan) progress() context.Context {
	done := len(lists.Places(s.stops, func(at *stop) bool { return at.isDone }))
	return job.WithHeading(s.Context, fmt.Sprintf("%d of %d points done", done, len(s.stops)))
}

// evaluate finishes some stops with one fit, or none of them.
func (s *pointScan) evaluate(stops ...*stop) error {
	all := evaluation{dimension: s.dimension}
	for _, at := range stops {
		all.sums = append(all.sums, at.evaluation.sums...)
	}
	series, err := all.series(s.progress(), s.evaluator, s.order(s.Call), s.options)
	if err != nil {
		return err
	}
	for _, at := range stops {
		count := len(at.evaluation.sums)
		at.series, series = series[:count], series[count:]
		at.isDone = true
		if s.WorkFolder() == nil {
			continue
		}
		if err := s.WorkFolder().KeepValues(s.Context, at.question, lists.Map(at.series, storedSeries)); err != nil {
			return fmt.Errorf("%w: %w", errNotKept, err)
		}
	}
	return nil
}

func storedSeries(s flow.Series) workdir.Series {
	exact := func(x *big.Float) *big.Rat {
		r, _ := x.Rat(nil)
		return r
	}
	return workdir.Series{Lowest: s.Lowest, Numbers: lists.Map(s.Coefficients, func(n flow.Number) workdir.Number {
		return workdir.Number{Re: exact(n.Value.Re), Im: exact(n.Value.Im), Error: exact(n.Error), Confirmed: n.Confirmed}
	})}
}

func restoredSeries(s workdir.Series) flow.Series {
	float := func(x *big.Rat) *big.Float { return new(big.Float).SetRat(x) } // which is exact for a binary fraction
	return flow.Series{Lowest: s.Lowest, Coefficients: lists.Map(s.Numbers, func(n workdir.Number) flow.Number {
		return flow.Number{Value: bigcomplex.Complex{Re: float(n.Re), Im: float(n.Im)}, Error: float(n.Error), Confirmed: n.Confirmed}
	})}
}

// planRoute finds the differential equations, if they pay, and returns the stops that values can be carried to, in a good order.
func (s *pointScan) planRoute(stops []*stop) ([]*stop, error) {
	if len(stops) == 0 || slices.ContainsFunc(s.exprs, func(x expr.Expr) bool { return len(x.OffsetFunctions()) > 0 }) {
		return nil, nil
	}
	free, others := s.flat(stops)
	// Each further symbol makes the reduction several times longer, and complex masses count as one.
	further := len(free) - 1
	if slices.ContainsFunc(s.families, func(f *interp.Family) bool { return family.CheckRational(f.Symbolic) != nil }) {
		further++
	}
	if len(free) == 0 || float64(len(stops)) < 2*math.Pow(3, float64(further)) {
		return nil, nil
	}
	s.evaluator = newEvaluator(s.Call)
	r, err := s.newRoute(stops, free, others)
	if err != nil {
		if err := s.endsCall(err); err != nil {
			return nil, err
		}
		s.Output().Note("each point is evaluated by itself, for want of differential equations: " + err.Error())
		return nil, nil
	}
	if further == 0 {
		r = s.throughPlane(r, stops)
	}
	s.scans = r.scans
	for _, at := range r.stops {
		at.coordinates = at.in(r.free)
	}
	return r.stops, context.Cause(s.Context)
}

// A route has the differential equations of each family in some free symbols, and the stops where they are regular.
type route struct {
	free  []string
	scans []*flow.Scan
	stops []*stop
}

func (at *stop) in(symbols []string) []*big.Rat {
	return lists.Map(symbols, func(name string) *big.Rat { return at.Values[name] })
}

func (s *pointScan) newRoute(stops []*stop, free []string, others []scalar.Replacement) (route, error) {
	r := route{free: free}
	for _, f := range s.families {
		scan, err := s.newScan(f, free, others)
		if err != nil {
			return r, err
		}
		r.scans = append(r.scans, scan)
	}
	sides := map[*stop][]int{}
	for _, at := range stops {
		for _, scan := range r.scans {
			more, err := scan.Sides(s.Context, at.in(free))
			if err != nil {
				return r, err
			}
			sides[at] = append(sides[at], more...)
		}
		if !slices.Contains(sides[at], 0) {
			r.stops = append(r.stops, at)
		}
	}
	slices.SortStableFunc(r.stops, func(a, b *stop) int { return slices.CompareFunc(a.in(free), b.in(free), (*big.Rat).Cmp) })
	if len(free) > 1 {
		byNearness(r.stops, free, sides)
	}
	return r, nil
}

// throughPlane takes a route along a line on which two symbols change. If that often starts from the flows again,
// as a scan in s at a fixed angle does, the equations in both symbols pay: they pass a threshold one symbol at a time.
func (s *pointScan) throughPlane(line route, stops []*stop) route {
	const tolerated = 1 // restarts, which cost about as much as those equations
	var free []string
	var others []scalar.Replacement
	for _, name := range s.symbols() {
		if value := stops[0].Values[name]; slices.ContainsFunc(stops, func(at *stop) bool { return at.Values[name].Cmp(value) != 0 }) {
			free = append(free, name)
		} else {
			others = append(others, scalar.Replacement{Name: name, Value: scalar.FromRat(value)})
		}
	}
	if len(free) != 2 || len(line.stops) < 2 {
		return line
	}
	first, last := line.stops[0].in(free), line.stops[len(line.stops)-1].in(free)
	for _, f := range s.families {
		if onPlane, err := s.onFlat(f, others); err != nil || !flow.CrossesAlongAxes(s.Context, onPlane, free, first, last) {
			return line
		}
	}
	restarts := line.restarts(s.Context)
	if restarts <= tolerated {
		return line
	}
	plane, err := s.newRoute(stops, free, others)
	if err != nil || plane.restarts(s.Context)+len(line.stops)-len(plane.stops) >= restarts {
		return line
	}
	return plane
}

// restarts counts the stops after the first that no value can be carried to.
func (r route) restarts(ctx context.Context) (count int) {
	for i := 1; i < len(r.stops); i++ {
		if slices.ContainsFunc(r.scans, func(scan *flow.Scan) bool {
			connects, err := scan.Connects(ctx, r.stops[i-1].in(r.free), r.stops[i].in(r.free))
			return !connects || err != nil
		}) {
			count++
		}
	}
	return count
}

// symbols returns those of the families, sorted.
func (s *pointScan) symbols() []string { return lists.SortedSet(lists.FlatMap(s.families, symbolsOf)) }

func symbolsOf(f *interp.Family) []string { return family.Symbols(f.Symbolic) }

// flat finds the smallest line, plane or higher flat that holds the points. Some symbols are free on it, and give the others.
func (s *pointScan) flat(stops []*stop) (free []string, others []scalar.Replacement) {
	symbols := s.symbols()
	origin := stops[0].Values
	directions, pivots := linalg.Echelon(linalg.Rationals{}, lists.Map(stops, func(at *stop) []*big.Rat {
		return lists.Map(symbols, func(name string) *big.Rat { return new(big.Rat).Sub(at.Values[name], origin[name]) })
	}))
	free = lists.Pick(symbols, pivots)
	for k, name := range symbols {
		value := scalar.FromRat(origin[name])
		for i, row := range directions {
			value = value.Add(scalar.FromRat(row[k]).Mul(scalar.Symbol(free[i]).Sub(scalar.FromRat(origin[free[i]]))))
		}
		if !slices.Contains(pivots, k) {
			others = append(others, scalar.Replacement{Name: name, Value: value})
		}
	}
	return free, others
}

func (s *pointScan) onFlat(f *interp.Family, others []scalar.Replacement) (*family.Of[scalar.Scalar], error) {
	return family.Convert(f.Symbolic, scalar.Field{}, func(entry scalar.Scalar) (scalar.Scalar, error) {
		return entry.SubstituteAll(s.Context, others)
	})
}

func (s *pointScan) newScan(f *interp.Family, free []string, others []scalar.Replacement) (*flow.Scan, error) {
	onFlat, err := s.onFlat(f, others)
	if err != nil {
		return nil, err
	}
	terms := lists.Filter(lists.FlatMap(s.exprs, expr.Expr.Terms), func(t expr.Term) bool { return t.Function == f.Function })
	integrals := lists.DistinctBy(lists.Map(terms, expr.Term.Integral), expr.Integral.Key)
	goals := lists.Map(integrals, func(i expr.Integral) []int { return i.Indices })
	return s.evaluator.NewScan(s.progress(), onFlat, free, goals, s.base, s.options.Euclidean)
}

// byNearness orders stops so that each is the nearest to the one before. It crosses a singular surface only when it must.
func byNearness(stops []*stop, free []string, sides map[*stop][]int) {
	places := map[*stop][]float64{}
	for _, at := range stops {
		places[at] = lists.Map(at.in(free), func(x *big.Rat) float64 {
			value, _ := x.Float64()
			return value
		})
	}
	const sought = 2000 // of the stops that follow, which keeps the time linear
	for i := 1; i < len(stops); i++ {
		cost := func(k int) []float64 {
			var crossings, distance float64
			for j, side := range sides[stops[k]] {
				crossings += math.Abs(float64(side - sides[stops[i-1]][j]))
			}
			for j, x := range places[stops[k]] {
				distance = math.Hypot(distance, x-places[stops[i-1]][j])
			}
			return []float64{crossings, distance}
		}
		best, least := i, cost(i)
		for k := i + 1; k < min(len(stops), i+sought); k++ {
			if c := cost(k); slices.Compare(c, least) < 0 {
				best, least = k, c
			}
		}
		stops[i], stops[best] = stops[best], stops[i]
	}
}
