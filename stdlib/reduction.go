package stdlib

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"ibp/internal/feynman/sector"
	"ibp/internal/reduce"
	"ibp/internal/reduce/lattice"
	"ibp/internal/reduce/linear"
	"ibp/internal/reduce/partial"
	"ibp/internal/symbolic/expr"
	"ibp/interp"
)

// sunset is the two-loop family with three equal masses.
const sunset = "family sun { loops p1, p2; D1 = p1^2 - 1; D2 = p2^2 - 1; D3 = (p1 + p2)^2 - 1 }\n"

var reductionTopic = topic{"Reduction to master integrals", []entry{
	{
		name: "reduce", params: []string{"x", "cut=", "symmetries=", "basis=", "method=", "families=", "at=", "prime="}, run: reduceIntegrals,
		summary: "Writes integrals in master integrals, exactly in d and in the symbols of their family.",
		details: "x is an integral, a combination or a list; its integrals share their work, and the family keeps " +
			"what it has learned. cut=[lines] keeps only the masters that can be written with all those lines, and skips " +
			"the work for the others. symmetries=false gives the plain IBP basis. basis=[integrals] prefers those as masters: " +
			"default masters complete the list, an entry that is zero or follows from earlier ones is dropped, and a note says so. " +
			"An entry `g(1) -> combination` makes that combination a master, under the name g(1); one without a name is called BASISLC(n), as in Kira. " +
			`basis="factorised" finds masters for which no denominator mixes d with the kinematics, which makes coefficients shorter; it swaps masters for integrals with a few dots or numerators, and a note says where that fails. ` +
			`method runs one strategy alone: "rules", "elimination", "laporta", "joint", "syzygies" or "series". All give the same result, and the default chooses by the size of the problem. ` +
			`Where the conditions of the paper fail in a sector, "series" eliminates there, and says so. ` +
			"With families=[a, b], a master that equals one of an earlier family in the list is written as that one. " +
			"`at=[d -> 7/3, s -> 2]` gives the general result at those rational values, and computes with them from the start; " +
			"other symbols stay, and a list of such lists gives a list of results from one plan. With a value for d and for each symbol, " +
			"prime=P gives the coefficients as residues from 0 to P - 1, for any prime below 2^63. A pole is an error.",
		example: sunset + `reduce(sun(2,1,2))
#> (d - 3)*(d - 2)/9*sun(1,1,1) - (d - 2)^2/12*sun(1,1,0)
reduce(sun(1,1,1), cut=1..3, basis=[sun(2,1,1)])
#> 3/(d - 3)*sun(2,1,1)
functions g
reduce(sun(1,1,1), basis=[g(1) -> (d - 3) sun(1,1,1) + sun(1,1,0), sun(1,1,0)])
#> 1/(d - 3)*g(1) - 1/(d - 3)*sun(1,1,0)
family light { loops k, l; D1 = (k - l)^2; D2 = k^2 - 1; D3 = l^2 - 1 }
reduce(light(0,1,2), families=[sun, light])
#> (d - 2)/2*sun(1,1,0)
reduce(sun(2,1,2), at=[d -> 7/3])
#> -2/81*sun(1,1,1) - 1/108*sun(1,1,0)
reduce(sun(2,1,1), at=[[d -> 5], [d -> 7/3]], prime=101)
#> [68*sun(1,1,1), 11*sun(1,1,1)]`,
	},
	{
		name: "table", params: []string{"x", "cut=", "symmetries=", "basis=", "method=", "families=", "at=", "prime="}, run: reductionTable,
		summary: "A rule for each distinct integral in x that is not a master.",
		details: "The options are those of reduce. The rules come in the order in which their integrals first occur; " +
			"`write` stores them, and `substitute` applies them.",
		example: sunset + `table(d sun(2,1,1) + sun(1,1,1))
#> [sun(2,1,1) -> (d - 3)/3*sun(1,1,1)]`,
	},
	apartEntry,
	solveSystemEntry,
	{
		name: "masters", params: []string{"f", "cut=", "symmetries=", "basis=", "method=", "families=", "like="}, run: listMasters,
		summary: "Lists the master integrals that reduce uses.",
		details: "The options are those of reduce, but for at= and prime=. A sector's corner comes first, then the integrals with the fewest " +
			"dots on the earliest lines. Of equal sectors, the one with the earliest lines stands for all. " +
			"`like=f(a,1,1)` asks for the masters with the offsets of that integral.",
		example: sunset + `masters(sun)
#> [sun(1,1,1), sun(1,1,0)]
len(masters(sun, symmetries=false))
#> 4`,
	},
	{
		name: "sectors", params: []string{"f", "cut=", "symmetries="}, run: listSectors,
		summary: "Lists the sectors that do not vanish, with their roots and masters.",
		details: "Each entry has the fields lines, roots (the number of roots of (4.4), with multiplicity), masters, " +
			"and equal: the sectors that a symmetry maps onto this one.",
		example: sunset + `for s in sectors(sun) { print s.lines, s.roots, s.masters, s.equal }
#> [1, 2, 3] 1 [sun(1,1,1)] []
#> [1, 2] 1 [sun(1,1,0)] [[1, 3], [2, 3]]`,
	},
}}

func reductionTable(c *interp.Call) (interp.Value, error) {
	var x interp.Value
	chosen, err := reduceOptions(c, &x)
	if err != nil {
		return nil, err
	}
	integrals, err := distinctIntegrals(c.Context, x, func(x expr.Expr) error { return checkReducible(c, x) })
	if err != nil {
		return nil, c.Blame(0, err)
	}
	results, err := reduceAtPoints(c, integrals, chosen)
	if err != nil {
		return nil, err
	}
	return chosen.eachResult(results, func(point int, reduced []expr.Expr) (_ interp.Value, err error) {
		var rules []expr.Rule
		for i, integral := range integrals {
			if chosen.points != nil {
				if integral, err = indicesAt(c.Context, integral, chosen.points[point]); err != nil {
					return nil, err
				}
			}
			if !expr.Equal(integral, reduced[i]) {
				rules = append(rules, expr.Rule{Left: integral, Right: reduced[i]})
			}
		}
		return interp.RuleList(rules), nil
	})
}

func listIntegrals(c *interp.Call) (interp.Value, error) {
	var f *interp.Family
	var given interp.List
	r := reduce.Range{Subsectors: true}
	if err := c.Unpack(&f, &r.Dots, &r.Numerators, &given, &r.Subsectors); err != nil {
		return nil, err
	}
	for i, count := range []int{r.Dots, r.Numerators} {
		if count < 0 || count >= lattice.MaxIndex {
			return nil, c.Blame(1+i, fmt.Errorf("expected a number of powers from 0 to %d", lattice.MaxIndex-1))
		}
	}
	const sectorsArgument = 3
	if c.Args[sectorsArgument] != nil {
		r.Sectors = [][]int{}
	}
	for _, item := range given.Items() {
		lines, err := interp.AsLines(item)
		if _, isList := item.(interp.List); !isList {
			err = errors.New("expected a list of sectors, each a list of lines, as in sectors=[1..7] or sectors=[[1, 2, 4]]")
		}
		if err != nil {
			return nil, c.Blame(sectorsArgument, err)
		}
		if k := slices.IndexFunc(lines, func(a int) bool { return !slices.Contains(f.Symbolic.Lines, a) }); k >= 0 {
			return nil, c.Blame(sectorsArgument, fmt.Errorf("%d is no line of %s: its lines are %s", lines[k]+1, f.Name(), interp.Lines(f.Symbolic.Lines).List()))
		}
		r.Sectors = append(r.Sectors, lines)
	}
	reducer, err := reducerOf(f, c.WorkFolder())
	if err != nil {
		return nil, c.Blame(0, err)
	}
	integrals, err := reducer.Integrals(c.Context, r)
	if err != nil {
		return nil, err
	}
	return integralList(c.Context, f, integrals)
}

func listMasters(c *interp.Call) (interp.Value, error) {
	var f *interp.Family
	chosen, err := reduceOptions(c, &f)
	if err != nil {
		return nil, err
	}
	if like := c.Args[likeArgument]; like != nil {
		if f, err = withOffsetsOf(c, f, like); err != nil {
			return nil, c.Blame(likeArgument, err)
		}
	}
	if chosen.siblings != nil {
		return sharedMasters(c, f, chosen.siblings, chosen.basis, chosen.options.Method)
	}
	basis, err := basisOf(c, f, chosen.basis, chosen.options)
	if err != nil {
		return nil, err
	}
	return basis.masters(c)
}

func integralList(ctx context.Context, f *interp.Family, integrals [][]int) (interp.List, error) {
	return interp.BuildList(ctx, len(integrals), func(i int) interp.Value { return interp.Expr{Expr: f.Integral(integrals[i]).Expr()} })
}

func listSectors(c *interp.Call) (interp.Value, error) {
	var f *interp.Family
	chosen, err := reduceOptions(c, &f)
	if err != nil {
		return nil, err
	}
	reducer, err := reducerOf(f, c.WorkFolder())
	if err != nil {
		return nil, c.Blame(0, err)
	}
	table, err := reducer.Sectors(c.Context, chosen.options)
	if err != nil {
		return nil, err
	}
	lines := func(s sector.Set) interp.Value { return interp.Lines(s.Lines()).List() }
	var rows []interp.Value
	for _, s := range table {
		masters, err := integralList(c.Context, f, s.Masters)
		if err != nil {
			return nil, err
		}
		count := interp.Field{Name: "roots", Value: interp.Int(s.Roots)}
		if s.Dimension > 0 {
			count.Value = interp.String(fmt.Sprint("a set of dimension ", s.Dimension))
		}
		rows = append(rows, &interp.Record{Fields: []interp.Field{
			{Name: "lines", Value: lines(s.Members[0])}, count, {Name: "masters", Value: masters},
			{Name: "equal", Value: interp.ListOf(s.Members[1:], lines)},
		}})
	}
	return interp.NewList(rows...), nil
}

var apartEntry = entry{
	name: "apart", params: []string{"x"}, run: takes1(apart),
	summary: "Takes partial fractions, in a family whose denominators are dependent.",
	details: "Afterwards the indices of each integral lie on independent denominators, the earliest that will do. " +
		"Where the Gram determinant of the external momenta vanishes, some of them are first written through the others, which makes denominators dependent. " +
		"No other relation is used, and the integrals of other families stay as they are. `reduce` takes this step itself.\n\n" +
		"Linear lines keep their `i0`, so `1/(-k.v)` is not `-1/(k.v)`, and an integral with both is refused as pinched.",
	example: `symbols a, b
family twice { loops l; D1 = l^2 - a; D2 = l^2 - b }
apart(twice(1,1)) == (twice(1,0) - twice(0,1))/(a - b)
#> true`,
}

func apart(c *interp.Call, x interp.Value) (interp.Value, error) {
	result, err := c.MapLinear(x, func(x expr.Expr) (expr.Expr, error) {
		if err := checkReducible(c, x); err != nil {
			return x, err
		}
		var terms []expr.Term
		for _, t := range x.Terms() {
			fractions, err := partialFractions(c, t.Integral())
			if err != nil {
				return x, err
			}
			for _, fraction := range fractions {
				terms = append(terms, expr.Term{Coefficient: t.Coefficient.Mul(fraction.Coefficient), Function: t.Function, Indices: fraction.Master})
			}
		}
		return x.WithTerms(c.Context, terms)
	})
	return result, c.Blame(0, err)
}

func partialFractions(c *interp.Call, integral expr.Integral) ([]linear.Term, error) {
	if integral.Function.HasOffsets() { // which only a family without partial fractions takes
		_, err := c.FamilyWithOffsets(integral.Function)
		return linear.Single(integral.Indices), err
	}
	f, err := interp.FamilyOf(integral.Function)
	if err != nil {
		return nil, err
	}
	fractions, err := interp.Learned(f, func() (*partial.Fractions, error) {
		if f.Symbolic.CheckRegular() == nil {
			return nil, nil
		}
		return partial.New(f.Symbolic)
	})
	if fractions == nil {
		return linear.Single(integral.Indices), err
	}
	return fractions.Apart(c.Context, integral.Indices)
}
