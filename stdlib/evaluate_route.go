package stdlib

import (
	"context"
	"math"
	"math/big"
	"slices"

	"ibp/internal/algebra/linalg"
	"ibp/internal/algebra/scalar"
	"ibp/internal/amplitude/flow"
	"ibp/internal/feynman/family"
	"ibp/internal/support/lists"
	"ibp/internal/symbolic/expr"
	"ibp/interp"
)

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
