// Package amplitude writes what stands before and around a reduction as integrals with
// shifted indices: scalar products in a numerator (products.go), derivatives by a mass
// or an invariant (derivative.go), and integrals in another dimension (dimension.go).
// It also moves integrals between families: by a change of momenta (mapping.go, transfer.go),
// and by an expansion (taylor.go). Both average over the momenta that no line carries (average.go).
//
// Each of these is a polynomial in the denominators, or in the parameters that raise
// their powers. It is computed as a scalar with one variable for each line, and then
// taken apart into moves. Nothing here reduces.
package amplitude

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"ibp/internal/algebra/scalar"
	"ibp/internal/feynman/family"
	"ibp/internal/reduce/linear"
	"ibp/internal/support/job"
	"ibp/internal/support/limit"
	"ibp/internal/support/lists"
	"ibp/internal/symbolic/expr"
)

// Family is a family whose masses and invariants may hold symbols.
type Family = family.Of[scalar.Scalar]

// Families returns the family whose integrals a function stands for.
type Families func(*expr.Function) (*Family, error)

// A rewriter returns the terms that one multiple of an integral becomes. It is safe for concurrent use.
type rewriter func(expr.Term) ([]expr.Term, error)

// batch is how many terms are rewritten before like ones are collected.
const batch = 1024

// rewrite replaces each term of a combination. It prepares one rewriter for each family.
func rewrite(ctx context.Context, x expr.Expr, families Families, prepare func(*Family) (rewriter, error)) (expr.Expr, error) {
	terms, rewriters := x.Terms(), map[*expr.Function]rewriter{}
	for _, t := range terms {
		if rewriters[t.Function] != nil {
			continue
		}
		f, err := families(t.Function.Base())
		if err != nil {
			return x, err
		}
		if rewriters[t.Function], err = prepare(f); err != nil {
			return x, err
		}
	}
	sum := collector{places: map[expr.Key]int{}}
	for done := 0; done < len(terms); done += batch {
		images := make([][]expr.Term, min(batch, len(terms)-done))
		err := job.Each(ctx, len(images), func(i int) (err error) {
			t := terms[done+i]
			images[i], err = rewriters[t.Function](t)
			compact(images[i])
			return err
		})
		if err != nil {
			return x, err
		}
		for _, image := range images {
			sum.add(image)
		}
		if len(sum.integrals) > limit.Terms {
			return x, fmt.Errorf("the result is too large: a sum may have %d terms", limit.Terms)
		}
	}
	terms, err := sum.terms(ctx)
	if err != nil {
		return x, err
	}
	return x.WithTerms(ctx, terms)
}

// manyImages is the number of terms from which those that one term has become are worth packing.
const manyImages = 4

func compact(image []expr.Term) {
	if len(image) >= manyImages {
		for i, t := range image {
			image[i].Coefficient = t.Coefficient.Compact()
		}
	}
}

// A collector gathers the coefficients of each integral, so that they are added on all threads.
type collector struct {
	places    map[expr.Key]int
	integrals []expr.Integral
	summands  [][]scalar.Scalar
}

func (c *collector) add(terms []expr.Term) {
	for _, t := range terms {
		i := linear.Place(c.places, &c.integrals, t.Integral().Key(), t.Integral())
		if i == len(c.summands) {
			c.summands = append(c.summands, nil)
		}
		c.summands[i] = append(c.summands[i], t.Coefficient)
	}
}

func (c *collector) terms(ctx context.Context) ([]expr.Term, error) {
	terms := make([]expr.Term, len(c.integrals))
	return terms, job.Each(ctx, len(terms), func(i int) error {
		terms[i] = expr.Term{Coefficient: scalar.Sum(c.summands[i]), Function: c.integrals[i].Function, Indices: c.integrals[i].Indices}
		c.summands[i] = nil
		return nil
	})
}

// linePrefix starts the name of a line's variable. No symbol of a script has it.
const linePrefix = "#"

// inversePrefix starts that of the variable for 1 over a line.
const inversePrefix = "/"

func lineVariable(a int) scalar.Scalar { return scalar.Symbol(linePrefix + strconv.Itoa(a)) }

func isLine(variable string) bool { return strings.HasPrefix(variable, linePrefix) }

// inLines returns a sum of denominators with a variable for each.
func inLines(l family.Linear[scalar.Scalar]) scalar.Scalar {
	sum := l.Constant
	for a, c := range l.Coefficients {
		sum = sum.Add(c.Mul(lineVariable(a)))
	}
	return sum
}

// gramInLines returns the products of all momenta, with a variable for each line.
func gramInLines(f *Family) [][]scalar.Scalar {
	return f.GramAt(lists.Map(lists.UpTo(f.Size()), lineVariable))
}

// A move is a coefficient times a power of each line's variable.
type move struct {
	coefficient scalar.Scalar
	powers      []int
}

// movesOf takes apart a polynomial in the variables of the lines.
func movesOf(s scalar.Scalar, lines int) (moves []move) {
	numerator := s.Numerator()
	variables := slices.DeleteFunc(numerator.Variables(), func(name string) bool {
		return !isLine(name) && !strings.HasPrefix(name, inversePrefix)
	})
	inverse := scalar.Field{}.Inv(scalar.FromPoly(s.Denominator()))
	for _, t := range numerator.Collect(variables) {
		powers := make([]int, lines)
		for v, name := range variables {
			a, _ := strconv.Atoi(name[1:])
			if isLine(name) {
				powers[a] += t.Exponents[v]
			} else {
				powers[a] -= t.Exponents[v]
			}
		}
		moves = append(moves, move{scalar.FromPoly(t.Coefficient).Mul(inverse), powers})
	}
	return moves
}

// lower applies moves whose variables are the denominators.
func lower(t expr.Term, moves []move) []expr.Term {
	terms := make([]expr.Term, len(moves))
	for i, m := range moves {
		terms[i] = expr.Term{Coefficient: t.Coefficient.Mul(m.coefficient), Function: t.Function, Indices: slices.Clone(t.Indices)}
		for a, power := range m.powers {
			terms[i].Indices[a] -= power
		}
	}
	return terms
}

// raise applies moves whose variables are the I+ of the paper.
func raise(t expr.Term, moves []move) (terms []expr.Term) {
	for _, m := range moves {
		indices := slices.Clone(t.Indices)
		multiple := scalar.Int(1)
		for a, power := range m.powers {
			if power > 0 {
				multiple = multiple.Mul(t.Integral().Rising(a, power))
				indices[a] += power
			}
		}
		if !multiple.IsZero() {
			coefficient := t.Coefficient.Mul(m.coefficient.Mul(multiple))
			terms = append(terms, expr.Term{Coefficient: coefficient, Function: t.Function, Indices: indices})
		}
	}
	return terms
}
