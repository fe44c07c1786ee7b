package amplitude

import (
	"math/big"
	"slices"
	"strconv"
	"strings"

	"ibp/internal/algebra/mpoly"
	"ibp/internal/algebra/scalar"
	"ibp/internal/feynman/family"
	"ibp/internal/symbolic/expr"
)

// linePrefix starts the name of a line's variable. No symbol of a script has it.
const linePrefix = "#"

func lineVariable(a int) scalar.Scalar { return scalar.Symbol(linePrefix + strconv.Itoa(a)) }

// inLines returns a sum of denominators with a variable for each.
func inLines(l family.Linear[scalar.Scalar]) scalar.Scalar {
	sum := l.Constant
	for a, c := range l.Coefficients {
		sum = sum.Add(c.Mul(lineVariable(a)))
	}
	return sum
}

// A move is a coefficient times a power, which may be negative, of each line's variable.
type move struct {
	coefficient scalar.Scalar
	powers      []int
}

// movesOf takes a scalar apart. It fails unless the denominator holds the variables of the lines only as a product.
func movesOf(s scalar.Scalar, lines int) ([]move, bool) {
	moves, below := movesOfPolynomial(s.Numerator(), lines), movesOfPolynomial(s.Denominator(), lines)
	if len(below) != 1 {
		return nil, false
	}
	inverse := scalar.Field{}.Inv(below[0].coefficient)
	for i, m := range moves {
		moves[i].coefficient = m.coefficient.Mul(inverse)
		for a, power := range below[0].powers {
			m.powers[a] -= power
		}
	}
	return moves, true
}

func movesOfPolynomial(p mpoly.Poly, lines int) (moves []move) {
	var groups [][]mpoly.Monomial
	places := map[expr.Key]int{}
	for _, monomial := range p.Monomials() {
		powers, rest := make([]int, lines), mpoly.Monomial{Coefficient: monomial.Coefficient}
		for _, power := range monomial.Powers {
			if number, isLine := strings.CutPrefix(power.Variable, linePrefix); isLine {
				a, _ := strconv.Atoi(number)
				powers[a] = power.Exponent
			} else {
				rest.Powers = append(rest.Powers, power)
			}
		}
		key := expr.Integral{Indices: powers}.Key()
		i, known := places[key]
		if !known {
			i = len(moves)
			places[key], moves, groups = i, append(moves, move{powers: powers}), append(groups, nil)
		}
		groups[i] = append(groups[i], rest)
	}
	for i, group := range groups {
		moves[i].coefficient = scalar.FromPoly(mpoly.FromMonomials(group))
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
		indices, multiple := slices.Clone(t.Indices), big.NewInt(1)
		for a, power := range m.powers {
			for range power {
				multiple.Mul(multiple, big.NewInt(int64(indices[a])))
				indices[a]++
			}
		}
		if multiple.Sign() != 0 {
			coefficient := t.Coefficient.Mul(m.coefficient.Mul(scalar.FromInteger(multiple)))
			terms = append(terms, expr.Term{Coefficient: coefficient, Function: t.Function, Indices: indices})
		}
	}
	return terms
}
