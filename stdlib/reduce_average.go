package stdlib

import (
	"fmt"
	"slices"

	"ibp/internal/amplitude"
	"ibp/internal/feynman/family"
	"ibp/internal/feynman/routing"
	"ibp/internal/feynman/sector"
	"ibp/internal/support/job"
	"ibp/internal/support/lists"
	"ibp/internal/symbolic/expr"
	"ibp/interp"
)

// A narrowing is a family with just the external momenta that some lines of a wider one carry. Its reduction is far
// quicker, and the average over the other momenta leads there.
type narrowing struct {
	*routing.Embedding
	wide, narrow *interp.Family
	lines        []int
}

// narrowings has those of one family by their lines, and nil where there is none.
type narrowings map[sector.Set]*narrowing

// leastAveragedRank is the number of numerator powers from which a narrowing pays though its masters must be reduced again.
const leastAveragedRank = 4

// reduceAtPoints returns the combinations at each point of at=, or else once.
func reduceAtPoints(c *interp.Call, xs []expr.Expr, chosen reduceChoices) ([][]expr.Expr, error) {
	remainders := lists.Map(xs, expr.Expr.Remainder)
	xs = lists.Map(xs, expr.Expr.Known)
	if err := chosen.checkPoints(c, xs); err != nil {
		return nil, err
	}
	for _, remainder := range remainders {
		if slices.ContainsFunc(chosen.points, func(p point) bool {
			return p.Values[string(remainder.Small())] != nil || p.Prime != 0 && !remainder.IsZero()
		}) {
			return nil, c.Blame(0, fmt.Errorf("a series in %s has no value at a point: take its terms with coefficient first", remainder.Small()))
		}
	}
	results, err := reduceAveraged(c, xs, chosen)
	for _, reduced := range results {
		for i := 0; i < len(reduced) && err == nil; i++ {
			reduced[i], err = expr.Add(c.Context, reduced[i], remainders[i])
		}
	}
	return results, err
}

func reduceAveraged(c *interp.Call, xs []expr.Expr, chosen reduceChoices) ([][]expr.Expr, error) {
	o := chosen.options
	if o.Cut != nil || o.NoSymmetries || o.Method != "" {
		return reduceDirectly(c, xs, chosen)
	}
	// With all its lines, a narrow family has the masters of the wide one, as long as they have no numerators.
	isFinal := !o.Factorised && chosen.basis == nil && chosen.siblings == nil
	found := findNarrowings(xs, isFinal)
	for _, n := range found {
		isFinal = isFinal && slices.Equal(n.lines, n.wide.Symbolic.Lines)
	}
	if len(found) == 0 || !isFinal && chosen.points != nil {
		return reduceDirectly(c, xs, chosen)
	}
	narrowed, rests, err := narrowAll(c, xs, found, isFinal)
	if err != nil {
		return nil, err
	}
	results, err := reduceDirectly(c, narrowed, reduceChoices{points: chosen.points})
	if err != nil && chosen.points != nil && c.Context.Err() == nil {
		return reduceDirectly(c, xs, chosen) // the average may have a pole where the result has none
	}
	if err != nil {
		return nil, err
	}
	for _, reduced := range results {
		for i, x := range reduced {
			terms, hasNumerator := widened(x.Terms(), found)
			if hasNumerator {
				return reduceDirectly(c, xs, chosen)
			}
			if reduced[i], err = expr.Combine(c.Context, append(terms, rests[i]...)); err != nil {
				return nil, err
			}
		}
	}
	if isFinal {
		return results, nil
	}
	return reduceDirectly(c, results[0], chosen)
}

// findNarrowings looks at each family: at all its lines, or else at those that its integrals have.
func findNarrowings(xs []expr.Expr, takesAnyRank bool) map[*expr.Function]*narrowing {
	used, ranks := map[*expr.Function]sector.Set{}, map[*expr.Function]int{}
	for _, x := range xs {
		for _, t := range x.Terms() {
			used[t.Function] |= sector.Of(t.Indices)
			ranks[t.Function] = max(ranks[t.Function], lists.Sum(lists.Map(t.Indices, func(n int) int { return max(-n, 0) })))
		}
	}
	found := map[*expr.Function]*narrowing{}
	for function, lines := range used {
		f, err := interp.FamilyOf(function)
		if err != nil || !mayNarrow(f.Symbolic, lines) {
			continue
		}
		var n *narrowing
		if takesAnyRank || ranks[function] >= leastAveragedRank {
			n = narrowingOf(f, sector.SetOf(f.Symbolic.Lines))
		}
		if n == nil && ranks[function] >= leastAveragedRank {
			n = narrowingOf(f, lines)
		}
		if n != nil {
			found[function] = n
		}
	}
	return found
}

// mayNarrow leaves to the reducer the families that are special in any way, and the integrals that it must refuse.
func mayNarrow(f *amplitude.Family, used sector.Set) bool {
	return len(f.Externals) > 0 && f.Size() <= sector.MaxLines && f.Restrictions() == "" && sector.SetOf(f.Lines).Contains(used)
}

func narrowingOf(f *interp.Family, lines sector.Set) *narrowing {
	known, _ := interp.Learned(f, func() (narrowings, error) { return narrowings{}, nil })
	if _, isKnown := known[lines]; !isKnown {
		known[lines] = nil
		if e := routing.Narrow(f.Symbolic, lines.Lines()); e != nil && f.Symbolic.CheckRegular() == nil && family.CheckRational(f.Symbolic) == nil {
			known[lines] = &narrowing{e, f, interp.InnerFamily(e.To), lines.Lines()}
		}
	}
	return known[lines]
}

// narrowAll averages the integrals of some families. Those of the others go with them, or else are the rests.
func narrowAll(c *interp.Call, xs []expr.Expr, found map[*expr.Function]*narrowing, takesAll bool) (narrowed []expr.Expr, rests [][]expr.Term, _ error) {
	narrowed, rests = make([]expr.Expr, len(xs)), make([][]expr.Term, len(xs))
	return narrowed, rests, job.Each(c.Context, len(xs), func(i int) (err error) {
		var all []expr.Term
		for _, terms := range expr.ByFunction(xs[i].Terms()) {
			n := found[terms[0].Function]
			if n == nil && !takesAll {
				rests[i] = append(rests[i], terms...)
				continue
			}
			if n != nil {
				if terms, err = amplitude.Transfer(c.Context, n.wide.Symbolic, n.Embedding, n.narrow.Function, terms); err != nil {
					return err
				}
			}
			all = append(all, terms...)
		}
		narrowed[i], err = expr.Combine(c.Context, all)
		return err
	})
}

// widened takes masters back to their wide families, unless one has a numerator.
func widened(masters []expr.Term, found map[*expr.Function]*narrowing) (_ []expr.Term, hasNumerator bool) {
	for _, n := range found {
		for i, t := range masters {
			if t.Function != n.narrow.Function {
				continue
			}
			if slices.Min(t.Indices) < 0 {
				return nil, true
			}
			masters[i].Function = n.wide.Function
			masters[i].Indices = make([]int, n.wide.Function.Arity())
			for k, a := range n.lines {
				masters[i].Indices[a] = t.Indices[k]
			}
		}
	}
	return masters, false
}
