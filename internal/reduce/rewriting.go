package reduce

import (
	"context"
	"slices"

	"ibp/internal/algebra/scalar"
)

// A rewriting writes some integrals through others that it leaves alone.
type rewriting map[integralKey][]Term

// apply also adds up like terms.
func (rules rewriting) apply(sum []Term) (result []Term) {
	var integrals [][]int
	var summands [][]scalar.Scalar
	places := map[integralKey]int{}
	for _, t := range sum {
		terms := []Term{t}
		if rule, goes := rules[keyOf(t.Master)]; goes {
			terms = addMultiple(nil, t.Coefficient, rule)
		}
		for _, t := range terms {
			k := place(places, &integrals, keyOf(t.Master), t.Master)
			if k == len(summands) {
				summands = append(summands, nil)
			}
			summands[k] = append(summands[k], t.Coefficient)
		}
	}
	for k, indices := range integrals {
		if c := scalar.Sum(summands[k]); !c.IsZero() {
			result = append(result, Term{indices, c})
		}
	}
	return result
}

func addMultiple(sum []Term, factor scalar.Scalar, terms []Term) []Term {
	for _, t := range terms {
		sum = append(sum, Term{t.Master, factor.Mul(t.Coefficient)})
	}
	return sum
}

// solveForGreatest solves sums that vanish, each for its greatest integral. They are
// many and short, and most follow from earlier ones, so a matrix for linalg would be nearly all zeros.
func solveForGreatest(ctx context.Context, relations [][]Term, compare func(a, b []int) int) (rewriting, error) {
	rules := rewriting{}
	for _, relation := range relations {
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		relation = rules.apply(relation)
		if len(relation) == 0 {
			continue
		}
		slices.SortFunc(relation, func(a, b Term) int { return compare(b.Master, a.Master) })
		solved := relation[0]
		key, value := keyOf(solved.Master), addMultiple(nil, scalar.Field{}.Inv(solved.Coefficient.Neg()), relation[1:])
		for other, rule := range rules {
			if slices.ContainsFunc(rule, func(t Term) bool { return slices.Equal(t.Master, solved.Master) }) {
				rules[other] = rewriting{key: value}.apply(rule)
			}
		}
		rules[key] = value
	}
	return rules, nil
}
