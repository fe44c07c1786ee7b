package reduce

import (
	"crypto/sha256"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"ibp/internal/algebra/linalg"
	"ibp/internal/algebra/mpoly"
	"ibp/internal/algebra/scalar"
	"ibp/internal/feynman/family"
	"ibp/internal/reduce/identity"
	"ibp/internal/sampling/multivariate"
)

// A frame is a family with symbols, made as simple as it can be before sampling.
type frame struct {
	multivariate.Frame
	family  *family.Of[scalar.Scalar] // in the sampled variables
	scaling family.Scaling
}

// newFrame takes out powers that a symbol always has, such as the square of a
// mass, and sets one symbol to 1 if the family is homogeneous.
func newFrame(f *family.Of[scalar.Scalar]) (*frame, error) {
	symbols := family.Symbols(f)
	if len(symbols) >= multivariate.MaxVariables {
		return nil, fmt.Errorf("family %s has %d symbols, and reduction takes at most %d", f.Name, len(symbols), multivariate.MaxVariables-1)
	}
	if err := family.CheckRational(f); err != nil {
		return nil, err
	}
	fr := &frame{Frame: multivariate.Frame{Steps: map[string]int{}}}
	for _, entry := range family.Entries(f) {
		for _, m := range slices.Concat(entry.Value.Numerator().Monomials(), entry.Value.Denominator().Monomials()) {
			for _, p := range m.Powers {
				fr.Steps[p.Variable] = gcd(fr.Steps[p.Variable], p.Exponent)
			}
		}
	}
	fr.scaling = family.FindScaling(f, fr.Steps)
	fr.Unit, fr.Weights = fr.scaling.Unit, fr.scaling.Weights
	fr.Sampled = append([]string{scalar.NameD}, slices.DeleteFunc(symbols, func(name string) bool { return name == fr.Unit })...)
	var err error
	fr.family, err = family.Convert(f, scalar.Field{}, func(s scalar.Scalar) (scalar.Scalar, error) {
		return fr.sampled(s.Numerator()).Div(fr.sampled(s.Denominator()))
	})
	return fr, err
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// sampled writes a polynomial in the sampled variables.
func (fr *frame) sampled(p mpoly.Poly) scalar.Scalar {
	var sum mpoly.Poly
	for _, m := range p.Monomials() {
		term := mpoly.Constant(m.Coefficient)
		for _, power := range m.Powers {
			if power.Variable != fr.Unit {
				term = term.Mul(mpoly.Variable(power.Variable, power.Exponent/max(fr.Steps[power.Variable], 1)))
			}
		}
		sum = sum.Add(term)
	}
	return scalar.FromPoly(sum)
}

// pointBits is the length of a symbol's value at the random point.
const pointBits = 128

// randomPoint returns the family at values that depend on nothing but the family.
func (fr *frame) randomPoint() (*family.Family, *identity.Symbols, error) {
	symbols, text := &identity.Symbols{Family: fr.family, Names: fr.Sampled[1:]}, fr.text()
	for _, name := range symbols.Names {
		hash := sha256.Sum256([]byte(name + " " + text))
		symbols.Values = append(symbols.Values, new(big.Int).SetBytes(hash[:pointBits/8]))
	}
	f, err := family.Convert(fr.family, linalg.Rationals{}, func(s scalar.Scalar) (_ *big.Rat, err error) {
		for i, name := range symbols.Names {
			if s, err = s.Substitute(name, scalar.FromInteger(symbols.Values[i])); err != nil {
				return nil, err
			}
		}
		r, _ := s.Rat()
		return r, nil
	})
	return f, symbols, err
}

// text spells the family's numbers. Work folders go by it, so it must stay as it is.
func (fr *frame) text() string {
	var text strings.Builder
	for _, e := range family.Entries(fr.family) {
		for _, p := range []mpoly.Poly{e.Value.Numerator(), e.Value.Denominator()} {
			for _, m := range p.Monomials() {
				c, _ := m.Coefficient.Rat()
				text.WriteString(" " + c.RatString())
				for _, power := range m.Powers {
					fmt.Fprintf(&text, "*%s^%d", power.Variable, power.Exponent)
				}
			}
			text.WriteString(";")
		}
	}
	return text.String()
}

// restoreUnit serves a family with no symbol but its unit, which was reduced at 1.
func (fr *frame) restoreUnit(targets []identity.Target, sums [][]Term) error {
	for i, sum := range sums {
		for k, t := range sum {
			power, err := scalar.Symbol(fr.Unit).Pow(fr.Steps[fr.Unit] * fr.scaling.Weight(targets[i][0].Indices, t.Master))
			if err != nil {
				return err
			}
			sum[k].Coefficient = t.Coefficient.Mul(power)
		}
	}
	return nil
}
