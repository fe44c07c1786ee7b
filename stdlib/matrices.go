package stdlib

import (
	"errors"
	"fmt"
	"slices"

	"ibp/internal/algebra/linalg"
	"ibp/internal/algebra/scalar"
	"ibp/internal/support/limit"
	"ibp/internal/support/lists"
	"ibp/internal/symbolic/expr"
	"ibp/interp"
)

var matricesTopic = topic{"Matrices", []entry{{
	name: "dot", params: variadic, usage: "dot(a, b, ...)", run: positional(dot),
	summary: "The product of matrices and vectors.",
	details: "A matrix is a list of rows, and `a b` multiplies lists entry by entry. `dot` sums over the last index of each factor " +
		"and the first of the next, so a vector times a list of matrices is their weighted sum. " +
		"Entries may be operators or integrals, and keep their order.",
	example: `dot([[1, 2], [3, 4]], [d, 1])
#> [d + 2, 3*d + 4]
dot([1, d], [identity(2), [[0, 1], [1, 0]]])
#> [[1, d], [d, 1]]`,
}, {
	name: "Ahat", usage: "f.A\nf.Ahat\nf.mu",
	summary: "The matrices of a family f, as in (2.2) and (2.3), and its squared masses.",
	details: "With p the list of the loop momenta and then the external ones, denominator a is `dot(p, f.A[a], p) - f.mu[a]`. " +
		"The other way round, the scalar products with a loop momentum are the entries of `dot(D + f.mu, f.Ahat)`, where D lists the denominators. " +
		"Products of two external momenta count towards `mu`, and their entries in both matrices are 0.",
	example: twoLoop + `print f.A[3], f.Ahat[3], f.mu
#> [[1, 1], [1, 1]] [[0, 1/2], [1/2, 0]] [0, 0, 1]`,
}, {
	name: "transpose", params: []string{"matrix"}, run: transpose,
	summary: "The matrix whose rows are the columns.",
	example: `transpose([[1, 2, 3], [4, 5, 6]])
#> [[1, 4], [2, 5], [3, 6]]`,
}, {
	name: "trace", params: []string{"matrix"}, run: trace,
	summary: "The sum of the diagonal of a square matrix.",
	example: twoLoop + `trace(dot(f.A[3], f.Ahat[3]))
#> 1`,
}, {
	name: "det", params: []string{"matrix"}, run: det,
	summary: "The determinant of a square matrix of exact scalars.",
	example: `det([[d, 2], [2, d]])
#> (d - 2)*(d + 2)`,
}, {
	name: "rank", params: []string{"matrix"}, run: written.Run,
	summary: "The number of independent rows, at general values of d and the symbols.",
	example: `rank([[1, d], [d, d^2]])
#> 1`,
}, {
	name: "nullspace", params: []string{"matrix"}, run: nullspace,
	summary: "A basis of the vectors v with `dot(matrix, v)` zero, at general values of d and the symbols.",
	example: `nullspace([[1, d], [d, d^2]])
#> [[-d, 1]]`,
}, {
	name: "eigenvalues", params: []string{"matrix"}, run: written.Run,
	summary: "The eigenvalues of a square matrix, exactly, each as often as it is a root of the characteristic polynomial.",
	details: "They are found and ordered as by `solve`, which says what may happen with symbols.",
	example: `eigenvalues([[1, 1], [1, 0]])
#> [(1 - sqrt(5))/2, (1 + sqrt(5))/2]
eigenvalues([[d, 1, 0], [0, d, 0], [0, 0, 2]])
#> [2, d, d]`,
}, {
	name: "identity", params: []string{"size"}, run: takes1(unitMatrix),
	summary: "The unit matrix.",
	example: `identity(2)
#> [[1, 0], [0, 1]]`,
}, {
	name: "row_reduce", params: []string{"polynomials", "unknowns"}, run: rowReduce,
	summary: "Independent combinations of the polynomials, by Gaussian elimination on their monomials.",
	details: "A monomial goes first if its degree in the unknowns is higher, and then if it has more of an earlier unknown. " +
		"So the last results have the lowest degree that any combination has. Other symbols are taken as generic constants.",
	example: `symbols x, y
row_reduce([x y + x - 1, x y - y, 2 x y + x - y - 1], [x, y])
#> [y*(x - 1), x + y - 1]`,
}, {
	name: "eliminate", params: []string{"polynomials", "unknowns"}, run: eliminate,
	summary: "A rule for one unknown from each combination of the polynomials that is linear, and taken to vanish.",
	details: "This is the step with which section 5 of the paper finds `lambda`. Earlier unknowns are written through later ones.",
	example: `symbols x, y
eliminate([x y + x - 1, x y - y], [x, y])
#> [x -> 1 - y]`,
}}}

func dot(c *interp.Call) (interp.Value, error) {
	if len(c.Args) < 2 {
		return nil, errors.New("dot takes two or more factors")
	}
	for i, factor := range c.Args {
		if factor.Type() != "list" {
			return nil, c.Blame(i, fmt.Errorf("expected a vector or a matrix, found the %s %.40s", factor.Type(), factor))
		}
	}
	product := c.Args[0]
	for i := 1; i < len(c.Args); i++ {
		left, isList := product.(interp.List)
		if !isList {
			return nil, c.Blame(i, errors.New("the factors before this one leave no index to sum over"))
		}
		var err error
		if product, err = c.Contract(left, c.Args[i].(interp.List)); err != nil {
			return nil, c.Blame(i, err)
		}
	}
	return product, nil
}

func transpose(c *interp.Call) (interp.Value, error) {
	m, err := interp.AsMatrix(c.Args[0])
	if len(m) == 0 {
		return interp.List{}, c.Blame(0, err)
	}
	return interp.BuildList(c.Context, len(m[0]), func(column int) interp.Value {
		return interp.ListOf(m, func(row []interp.Value) interp.Value { return row[column] })
	})
}

func squareMatrix(v interp.Value) ([][]interp.Value, error) {
	m, err := interp.AsMatrix(v)
	if len(m) > 0 && len(m[0]) != len(m) {
		return nil, fmt.Errorf("this needs a square matrix, not one of %d by %d", len(m), len(m[0]))
	}
	return m, err
}

func squareScalars(v interp.Value) ([][]scalar.Scalar, error) {
	if _, err := squareMatrix(v); err != nil {
		return nil, err
	}
	return scalarMatrix(v)
}

func scalarMatrix(v interp.Value) ([][]scalar.Scalar, error) {
	m, err := interp.AsMatrix(v)
	if err != nil {
		return nil, err
	}
	return lists.TryMap(m, func(row []interp.Value) ([]scalar.Scalar, error) { return lists.TryMap(row, interp.AsExactScalar) })
}

func trace(c *interp.Call) (interp.Value, error) {
	m, err := squareMatrix(c.Args[0])
	if err != nil {
		return nil, c.Blame(0, err)
	}
	diagonal := make([]interp.Value, len(m))
	for i, row := range m {
		diagonal[i] = row[i]
	}
	return c.Sum(diagonal)
}

func det(c *interp.Call) (interp.Value, error) {
	const mostForMinors = 10
	m, err := squareScalars(c.Args[0])
	if err != nil {
		return nil, c.Blame(0, err)
	}
	// Elimination would divide by polynomials, and spend its time on their common factors.
	determinant := linalg.Det[scalar.Scalar]
	if len(m) <= mostForMinors && slices.ContainsFunc(slices.Concat(m...), func(s scalar.Scalar) bool { return len(s.Symbols()) > 0 }) {
		determinant = linalg.DetByMinors[scalar.Scalar]
	}
	field := scalar.Within(c.Context)
	value := determinant(field, m)
	return scalarValue(value), field.Err()
}

func nullspace(c *interp.Call) (interp.Value, error) {
	m, err := scalarMatrix(c.Args[0])
	if err != nil || len(m) == 0 {
		return interp.List{}, c.Blame(0, err)
	}
	if columns := len(m[0]); columns*(columns-len(m)) > limit.ListLength {
		return nil, fmt.Errorf("these vectors would have more than %d entries", limit.ListLength)
	}
	field := scalar.Within(c.Context)
	kernel := linalg.Kernel(field, m, len(m[0]))
	return interp.ScalarMatrix(kernel), field.Err()
}

// isMatrix tells the argument of inverse from a list of rules.
func isMatrix(v interp.Value) bool {
	for leaf := range interp.Leaves(v) {
		return v.Type() == "list" && leaf.Type() != "rule"
	}
	return false
}

func inverseMatrix(c *interp.Call) (interp.Value, error) {
	m, err := squareScalars(c.Args[0])
	if err != nil {
		return nil, c.Blame(0, err)
	}
	field := scalar.Within(c.Context)
	inverse, regular := linalg.Inverse(field, m)
	if field.Err() != nil {
		return nil, field.Err()
	}
	if !regular {
		return nil, c.Blame(0, errors.New("this matrix has no inverse: its determinant is 0"))
	}
	return interp.ScalarMatrix(inverse), nil
}

func unitMatrix(c *interp.Call, size int) (interp.Value, error) {
	if size < 0 || size > limit.ListLength/(size+1) {
		return nil, c.Blame(0, fmt.Errorf("a matrix has from 0 to %d entries, so it cannot have %d rows", limit.ListLength, size))
	}
	zero, one := interp.Int(0), interp.Int(1)
	entries := slices.Repeat([]interp.Value{zero}, 2*size+1)
	entries[size] = one
	return interp.BuildList(c.Context, size, func(row int) interp.Value { return interp.NewList(entries[size-row:][:size]...) })
}

func echelonOf(c *interp.Call) ([]scalar.Row, error) {
	polynomials, err := lists.TryMap(interp.Flatten(c.Args[0]).Items(), interp.AsExactScalar)
	if err != nil {
		return nil, c.Blame(0, err)
	}
	unknowns, err := interp.AsUnknowns(c.Args[1])
	if err != nil {
		return nil, c.Blame(1, err)
	}
	if slices.ContainsFunc(unknowns, scalar.IsDimension) {
		return nil, c.Blame(1, errors.New("the unknowns must be declared symbols, not d or alpha"))
	}
	rows, err := scalar.Echelon(c.Context, polynomials, unknowns)
	return rows, c.Blame(0, err)
}

func rowReduce(c *interp.Call) (interp.Value, error) {
	rows, err := echelonOf(c)
	return interp.ListOf(rows, func(row scalar.Row) interp.Value {
		return scalarValue(row.Leading.Add(row.Rest))
	}), err
}

func eliminate(c *interp.Call) (interp.Value, error) {
	rows, err := echelonOf(c)
	var rules []expr.Rule
	for _, row := range rows {
		switch row.Degree {
		case 0:
			return nil, c.Blame(0, errors.New("these polynomials cannot all vanish: a combination of them is 1"))
		case 1:
			rules = append(rules, expr.Rule{Left: expr.FromScalar(row.Leading), Right: expr.FromScalar(row.Rest.Neg())})
		}
	}
	return interp.RuleList(rules), err
}
