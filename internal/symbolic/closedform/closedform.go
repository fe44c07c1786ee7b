// Package closedform finds the rational sum of constants that has some given digits.
//
// Lattice reduction proposes an integer relation from all but the last 20 right digits (lattice.go).
// It is accepted only if it predicts those, which a chance relation does less than once in 10^20 tries.
// The usual constants are in basis.go.
package closedform

import (
	"context"
	"math/big"
	"slices"

	"ibp/internal/algebra/algebraic"
	"ibp/internal/algebra/bigcomplex"
	"ibp/internal/algebra/scalar"
	"ibp/internal/support/job"
	"ibp/internal/support/lists"
	"ibp/internal/symbolic/approximate"
	"ibp/internal/symbolic/expr"
)

// ConfirmingDigits is how many digits a closed form must predict.
const ConfirmingDigits = 20

// confirmingBits also pay for the radius, which is known only to a power of two and counts on both sides.
const confirmingBits = ConfirmingDigits*10/3 + 3

// A Finder tries sets of constants, and remembers their digits.
type Finder struct {
	bases  [][]scalar.Scalar     // in the order in which they are tried
	digits map[string]*big.Float // by the name of an atom, or the text of a constant
}

// Among returns a finder for some real constants.
func Among(constants []scalar.Scalar) *Finder {
	return &Finder{[][]scalar.Scalar{constants}, map[string]*big.Float{}}
}

// Usual returns a finder for the usual constants through some weight. It tries each set also with some further real ones.
func Usual(weight int, further []scalar.Scalar) *Finder {
	f := &Finder{usualBases(weight), map[string]*big.Float{}}
	if further != nil {
		for _, basis := range append(slices.Clone(f.bases), nil) {
			f.bases = append(f.bases, slices.Concat(basis, further))
		}
		slices.SortStableFunc(f.bases, func(a, b []scalar.Scalar) int { return len(a) - len(b) })
	}
	return f
}

// Identify returns v with a closed form for each of its numbers. If the digits of one show none, it counts those before it.
func (f *Finder) Identify(ctx context.Context, v approximate.Value) (closed expr.Expr, count int, found bool, err error) {
	// A number that shows no digit counts as 0 only far below the largest one, or below 1 if that is larger.
	largest := new(big.Rat)
	v.Replace(ctx, func(x approximate.Shown) (scalar.Scalar, bool, error) {
		if size := algebraic.PowerOfTen(min(x.Last+x.Digits, 0)); x.Digits > 0 && size.Cmp(largest) > 0 {
			largest = size
		}
		return scalar.Scalar{}, true, nil
	})
	count = -1
	closed, found, err = v.Replace(ctx, func(x approximate.Shown) (sum scalar.Scalar, found bool, err error) {
		count++
		radius := algebraic.PowerOfTen(x.Last)
		if x.Digits == 0 && largest.Sign() > 0 && algebraic.PowerOfTen(x.Last+ConfirmingDigits).Cmp(largest) > 0 {
			return sum, false, nil
		}
		re, found, err := f.Find(ctx, x.Re, radius)
		if !found || x.Im.Sign() == 0 {
			return re, found, err
		}
		im, found, err := f.Find(ctx, x.Im, radius)
		return re.Add(im.Mul(scalar.FromNumber(algebraic.FromInt(-1).Sqrt()))), found, err
	})
	return closed, count, found, err
}

// Find returns the sum that is within a radius of a real number, or false if the digits show none.
func (f *Finder) Find(ctx context.Context, x, radius *big.Rat) (_ scalar.Scalar, found bool, _ error) {
	places := radius.Denom().BitLen() - radius.Num().BitLen() - 1 // the radius is below 2^-places
	if x.Sign() == 0 {
		return scalar.Scalar{}, radius.Cmp(algebraic.PowerOfTen(-ConfirmingDigits)) <= 0, nil
	}
	if places <= confirmingBits {
		return scalar.Scalar{}, false, nil
	}
	s := search{Finder: f, x: x, radius: radius, places: places - confirmingBits}
	s.point = 2*places + max(x.Num().BitLen()-x.Denom().BitLen(), 0) + 64
	for _, basis := range f.bases {
		if sum, found, err := s.in(ctx, basis); found || err != nil {
			return sum, found, err
		}
	}
	return scalar.Scalar{}, false, nil
}

// A search is that for one number.
type search struct {
	*Finder
	x, radius *big.Rat
	places    int // of x that the lattice may see
	point     int // of the constants, enough for their sum with any integers that it can find
}

func (s search) in(ctx context.Context, basis []scalar.Scalar) (_ scalar.Scalar, found bool, _ error) {
	seen := new(big.Int).Lsh(s.x.Num(), uint(s.places))
	seen.Quo(seen, s.x.Denom())
	constants, err := lists.TryMap(basis, job.Bind(ctx, s.value))
	if err != nil {
		return scalar.Scalar{}, false, err
	}
	numbers := slices.Insert(constants, 0, seen.Lsh(seen, uint(s.point-s.places)))
	for l := newLattice(numbers, s.point); l.places < s.places; {
		if err := l.feed(ctx, s.places); err != nil {
			return scalar.Scalar{}, false, err
		}
		relation := l.shortest()
		sum := new(big.Int)
		for i, n := range relation[1:] {
			sum.Sub(sum, new(big.Int).Mul(n, numbers[i+1]))
		}
		if relation[0].Sign() != 0 {
			miss := new(big.Rat).SetFrac(sum, new(big.Int).Lsh(relation[0], uint(s.point)))
			if miss.Sub(miss, s.x); miss.Abs(miss).Cmp(s.radius) <= 0 {
				return sumOf(relation, basis), true, nil
			}
			continue
		}
		// The constants depend on one another. The last that takes part is not needed.
		for i, n := range slices.Backward(relation[1:]) {
			if n.Sign() != 0 && sum.BitLen() < s.point-s.places-confirmingBits {
				return s.in(ctx, slices.Delete(slices.Clone(basis), i, i+1))
			}
		}
	}
	return scalar.Scalar{}, false, nil
}

// value returns a constant in units of 2^-point.
func (s search) value(ctx context.Context, c scalar.Scalar) (*big.Int, error) {
	key := c.String()
	isEnough := func(x *big.Float) bool { return x != nil && int(x.Prec()) >= s.point+max(x.MantExp(nil), 0) }
	for bits := 2 * s.point; !isEnough(s.digits[key]); bits *= 2 {
		value, err := job.Await(ctx, func() (bigcomplex.Complex, error) { return approximate.Evaluate(ctx, c, uint(bits)) })
		if err != nil {
			return nil, err
		}
		s.digits[key] = value.Round(uint(bits * 3 / 4)).Re // the rest may have cancelled
	}
	value, _ := new(big.Float).SetMantExp(s.digits[key], s.point).Int(nil)
	return value, nil
}

func sumOf(relation []*big.Int, basis []scalar.Scalar) (sum scalar.Scalar) {
	for i, c := range basis {
		sum = sum.Sub(c.Mul(scalar.FromRat(new(big.Rat).SetFrac(relation[i+1], relation[0]))))
	}
	return sum
}
