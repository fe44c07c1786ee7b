package packed

import (
	"errors"
	"math/big"
	"slices"

	"ibp/internal/algebra/zpoly"
)

// ErrTooHard says that a substitution gives a factor that would take long to split.
var ErrTooHard = errors.New("a denominator is too hard to factorise")

// PoleError says that a substitution makes a factor of the denominator vanish.
type PoleError struct{ Factor *Factor }

func (e *PoleError) Error() string { return "the factor " + e.Factor.text + " vanishes" }

// Substitute puts a value, nil for zero, for a variable. The result is nil for zero too.
func Substitute(x *Fraction, name string, value *Fraction) (*Fraction, error) {
	variables := variablesOf(x)
	if !slices.Contains(variables, name) {
		return x, nil
	}
	if value != nil {
		variables = variablesOf(x, value)
	}
	v, place := newReplacement(value, variables), slices.Index(variables, name)
	source := x.draft(variables)
	result := draft{variables: variables, content: source.content}
	degree, vanishes := 0, false // the power of the value's denominator by which the result is too large
	for _, power := range source.powers {
		if !slices.Contains(power.Factor.variables, name) {
			result.multiplyBy(big.NewRat(1, 1), []Power{power}, 1)
			continue
		}
		image, n := power.Factor.in(variables).flat.Substitute(place, v.num, v.den)
		if image.Len() == 0 && power.Exponent < 0 {
			return nil, &PoleError{power.Factor}
		} else if image.Len() == 0 {
			vanishes = true
			continue
		}
		content, powers, ok := factorised(image, variables)
		if !ok {
			return nil, ErrTooHard
		}
		result.multiplyBy(new(big.Rat).SetInt(content), powers, power.Exponent)
		degree += n * power.Exponent
	}
	if vanishes {
		return nil, nil
	}
	var n int
	result.rest, n = source.rest.Substitute(place, v.num, v.den)
	result.multiplyBy(v.denContent, v.denPowers, -degree-n)
	result.cancelAll()
	return result.fraction(), nil
}

// replacement is num/den, where den is also known as a content and powers.
type replacement struct {
	num, den   zpoly.Poly
	denContent *big.Rat
	denPowers  []Power
}

func newReplacement(value *Fraction, variables []string) replacement {
	constant := func(n *big.Int) zpoly.Poly { return zpoly.Constant(len(variables), n) }
	if value == nil {
		return replacement{constant(new(big.Int)), constant(big.NewInt(1)), big.NewRat(1, 1), nil}
	}
	d := value.draft(variables)
	r := replacement{d.rest.Scale(d.content.Num()), constant(d.content.Denom()), new(big.Rat).SetInt(d.content.Denom()), nil}
	for _, power := range d.powers {
		r.num, r.den = power.Factor.times(r.num, variables, power.Exponent), power.Factor.times(r.den, variables, -power.Exponent)
		if power.Exponent < 0 {
			r.denPowers = append(r.denPowers, Power{power.Factor, -power.Exponent})
		}
	}
	return r
}
