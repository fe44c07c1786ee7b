package amplitude

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"ibp/internal/algebra/linalg"
	"ibp/internal/algebra/scalar"
	"ibp/internal/feynman/family"
	"ibp/internal/support/lists"
	"ibp/internal/symbolic/expr"
)

const (
	// MaxShift bounds a shift of the dimension.
	MaxShift = 100
	// maxDeterminant bounds the size of a determinant in the variables of the lines.
	maxDeterminant = 8
)

// ShiftDimension returns x in d + by dimensions through integrals in d dimensions. The shift is even.
// A loop has the measure d^dk/(i pi^(d/2)), or in the Euclidean metric d^dk/pi^(d/2).
func ShiftDimension(ctx context.Context, x expr.Expr, by int, euclidean bool, families Families) (_ expr.Expr, err error) {
	if _, isSeries := x.Order(); isSeries {
		return x, errors.New("the terms hidden in O(...) cannot be shifted: shift first, and truncate afterwards")
	}
	if x.Kind() == expr.KindScalar {
		return x.MapScalars(ctx, func(s scalar.Scalar) (scalar.Scalar, error) { return inDimension(ctx, s, by) })
	}
	if err := x.CheckCombination(); err != nil {
		return x, err
	}
	step, polynomial, apply := 2, raisingPolynomial, lower
	if by < 0 {
		step, polynomial, apply = -2, loweringPolynomial, raise
	}
	prepare := func(f *Family) (rewriter, error) {
		field := scalar.Within(ctx)
		p, err := polynomial(field, f)
		err = cmp.Or(field.Err(), err)
		if !euclidean && len(f.Loops)%2 == 1 {
			p = p.Neg() // Wick's rotation turns the sign of each product of momenta
		}
		moves := movesOf(p, len(f.Denominators))
		return func(t expr.Term) (_ []expr.Term, err error) {
			t.Coefficient, err = inDimension(ctx, t.Coefficient, step)
			return apply(t, moves), err
		}, err
	}
	for ; by != 0 && err == nil; by -= step {
		x, err = x.MapOffsets(ctx, func(offset scalar.Scalar) (scalar.Scalar, error) { return inDimension(ctx, offset, step) })
		if err == nil {
			x, err = rewrite(ctx, x, families, prepare)
		}
	}
	return x, err
}

func inDimension(ctx context.Context, s scalar.Scalar, by int) (scalar.Scalar, error) {
	return s.Substitute(ctx, scalar.NameD, scalar.D().Add(scalar.Int(int64(by))))
}

// raisingPolynomial returns what takes a Euclidean integral to d + 2 dimensions, as a polynomial in
// the denominators. The measure holds the Gram determinant of all momenta to a power that grows as
// d/2, by (2.10). The rest is the ratio of the normalisations: with L loops and E external momenta,
// 2^L over their Gram determinant and over (d - E) (d - E - 1) ... (d - E - L + 1).
func raisingPolynomial(field scalar.Field, f *Family) (scalar.Scalar, error) {
	if f.Momenta() > maxDeterminant {
		return scalar.Scalar{}, fmt.Errorf("the dimension can be raised for at most %d momenta, and family %s has %d", maxDeterminant, f.Name, f.Momenta())
	}
	divisor := linalg.Det(field, f.Gram)
	if divisor.IsZero() {
		return divisor, fmt.Errorf("the dimension of family %s can only be lowered: the Gram determinant of its external momenta vanishes", f.Name)
	}
	for i := range f.Loops {
		factor := scalar.D().Sub(scalar.Int(int64(len(f.Externals) + i)))
		divisor = divisor.Mul(factor).Mul(scalar.Field{}.Inv(scalar.Int(2)))
	}
	return field.Mul(linalg.DetByMinors(field, gramInLines(f)), field.Inv(divisor)), nil
}

// loweringPolynomial returns what takes a Euclidean integral to d - 2 dimensions, as a polynomial in
// the I+. It is Symanzik's U: with Schwinger's parameters, d enters only through U^(-d/2).
func loweringPolynomial(field scalar.Field, f *Family) (scalar.Scalar, error) {
	loops := len(f.Loops)
	if loops > maxDeterminant {
		return scalar.Scalar{}, fmt.Errorf("the dimension can be lowered for at most %d loops, and family %s has %d", maxDeterminant, f.Name, loops)
	}
	sum := weightedSum(f.Momenta(), f.Denominators, lists.Map(lists.UpTo(f.Size()), lineVariable))
	return linalg.DetByMinors(field, linalg.Block(sum.Form, lists.UpTo(loops), lists.UpTo(loops))), nil
}

// Symanzik returns U and F of a family's lines, given the parameter of each. Each line enters with the sign that makes it
// D + i0. If their sum is k M k + 2 k B q + c, then U = det M and F = U (B q M^-1 B q - c).
func Symanzik(ctx context.Context, f *Family, parameter func(a int) scalar.Scalar) (u, second scalar.Scalar, _ error) {
	field, loops := scalar.Within(ctx), len(f.Loops)
	if loops > maxDeterminant {
		return u, second, fmt.Errorf("the Symanzik polynomials are written out for at most %d loops, and family %s has %d", maxDeterminant, f.Name, loops)
	}
	parameters := make([]scalar.Scalar, f.Size())
	for _, a := range f.Lines {
		parameters[a] = parameter(a).Mul(scalar.Int(int64(f.Prescription(a, family.SignIfPositive))))
	}
	u, second = EuclideanSymanzik(field, loops, f.Gram, f.Denominators, parameters)
	return u, second.Neg(), field.Err()
}

// EuclideanSymanzik is Symanzik for any denominators with the other sign of F: U c - p B adj(M) B p.
// The last term is a sum of determinants of M with a border, one for each external momentum.
func EuclideanSymanzik(field scalar.Field, loops int, gram [][]scalar.Scalar,
	denominators []family.Denominator[scalar.Scalar], parameters []scalar.Scalar) (u, f scalar.Scalar) {
	sum := weightedSum(loops+len(gram), denominators, parameters)
	u = linalg.DetByMinors(field, linalg.Block(sum.Form, lists.UpTo(loops), lists.UpTo(loops)))
	f = field.Mul(u, sum.Constant)
	for e, products := range gram {
		var bordered [][]scalar.Scalar
		for _, row := range append(slices.Clip(sum.Form[:loops]), sum.Form[loops+e]) {
			bordered = append(bordered, append(slices.Clip(row[:loops]), linalg.Dot(field, row[loops:], products)))
		}
		f = field.Add(f, linalg.DetByMinors(field, bordered))
	}
	return u, f
}

// weightedSum returns the sum of x D, in so many momenta.
func weightedSum(size int, denominators []family.Denominator[scalar.Scalar], x []scalar.Scalar) (sum family.Denominator[scalar.Scalar]) {
	sum.Form = linalg.Zeros(scalar.Field{}, size, size)
	for a, d := range denominators {
		sum.Constant = sum.Constant.Add(x[a].Mul(d.Constant))
		for i, row := range sum.Form {
			linalg.AddMultiple(scalar.Field{}, row, x[a], d.Form[i])
		}
	}
	return sum
}
