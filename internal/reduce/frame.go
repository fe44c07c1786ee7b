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
	family *family.Of[scalar.Scalar] // in the sampled variables
	// lineWeights holds the weight of each denominator, if there is a unit.
	lineWeights []*big.Rat
}

// newFrame takes out powers that a symbol always has, such as the square of a
// mass, and sets one symbol to 1 if the family is homogeneous.
func newFrame(f *family.Of[scalar.Scalar]) (*frame, error) {
	symbols := family.Symbols(f)
	if len(symbols) >= multivariate.MaxVariables {
		return nil, fmt.Errorf("family %s has %d symbols, and reduction takes at most %d", f.Name, len(symbols), multivariate.MaxVariables-1)
	}
	fr := &frame{Frame: multivariate.Frame{Steps: map[string]int{}}}
	for _, entry := range entries(f) {
		if !entry.value.IsRational() || entry.value.HasDimension() {
			return nil, fmt.Errorf("this needs masses and invariants that are rational functions of symbols, but family %s has %s", f.Name, entry.value)
		}
		for _, m := range slices.Concat(entry.value.Numerator().Monomials(), entry.value.Denominator().Monomials()) {
			for _, p := range m.Powers {
				fr.Steps[p.Variable] = gcd(fr.Steps[p.Variable], p.Exponent)
			}
		}
	}
	fr.findUnit(f, symbols)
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
				term = term.Mul(mpoly.Variable(power.Variable, power.Exponent/fr.Steps[power.Variable]))
			}
		}
		sum = sum.Add(term)
	}
	return scalar.FromPoly(sum)
}

// An entry is a number of a family. With a product of two momenta if it multiplies
// one, it has the weight of its denominator, or of such a product if it has none.
type entry struct {
	value       scalar.Scalar
	denominator int // or -1
	multiplies  bool
}

func entries(f *family.Of[scalar.Scalar]) (list []entry) {
	for _, value := range slices.Concat(f.Gram...) {
		list = append(list, entry{value, -1, false})
	}
	for a, d := range f.Denominators {
		list = append(list, entry{d.Constant, a, false})
		for _, value := range slices.Concat(d.Form...) {
			list = append(list, entry{value, a, true})
		}
	}
	return slices.DeleteFunc(list, func(e entry) bool { return e.value.IsZero() })
}

// scalings returns a basis of the ways to give weights to the symbols, the
// denominators and a product of momenta, in that order, so that all is homogeneous.
// The family shows them itself, so no declared dimension is trusted.
func (fr *frame) scalings(f *family.Of[scalar.Scalar], symbols []string) [][]*big.Rat {
	product := len(symbols) + f.Size()
	var rows [][]int
	for _, e := range entries(f) {
		above, below := e.value.Numerator().Monomials(), e.value.Denominator().Monomials()
		add := func(num, den mpoly.Monomial) {
			row := make([]int, product+1)
			for side, m := range []mpoly.Monomial{num, den} {
				for _, p := range m.Powers {
					row[slices.Index(symbols, p.Variable)] += (1 - 2*side) * p.Exponent / fr.Steps[p.Variable]
				}
			}
			if e.denominator < 0 {
				row[product]--
			} else if row[len(symbols)+e.denominator]--; e.multiplies {
				row[product]++
			}
			if !slices.ContainsFunc(rows, func(other []int) bool { return slices.Equal(row, other) }) {
				rows = append(rows, row)
			}
		}
		for _, m := range above {
			add(m, below[0])
		}
		for _, m := range below {
			add(above[0], m)
		}
	}
	return linalg.Kernel(linalg.Rationals{}, linalg.Map(rows, func(n int) *big.Rat { return big.NewRat(int64(n), 1) }), product+1)
}

// findUnit chooses a symbol whose weight divides those of all others. Of several it
// takes the one in most entries, which has the highest powers in the results.
func (fr *frame) findUnit(f *family.Of[scalar.Scalar], symbols []string) {
	most := 0
	for _, scaling := range fr.scalings(f, symbols) {
		for i, name := range symbols {
			if scaling[i].Sign() == 0 {
				continue
			}
			weights, uses := linalg.Scale(linalg.Rationals{}, new(big.Rat).Inv(scaling[i]), scaling), 0
			for _, e := range entries(f) {
				if slices.Contains(e.value.Symbols(), name) {
					uses++
				}
			}
			if uses <= most || slices.ContainsFunc(weights[:len(symbols)], func(w *big.Rat) bool { return !w.IsInt() }) {
				continue
			}
			most, fr.Unit, fr.Weights, fr.lineWeights = uses, name, map[string]int{}, weights[len(symbols):][:f.Size()]
			for k, other := range symbols {
				fr.Weights[other] = int(weights[k].Num().Int64())
			}
		}
	}
}

// weight returns that of a master's coefficient in an integral. The measure cancels.
func (fr *frame) weight(integral, master []int) int {
	sum := new(big.Rat)
	for a, w := range fr.lineWeights {
		if n := master[a] - integral[a]; n != 0 {
			sum.Add(sum, new(big.Rat).Mul(w, big.NewRat(int64(n), 1)))
		}
	}
	return int(sum.Num().Int64()) // a coefficient whose weight is no integer vanishes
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
	for _, e := range entries(fr.family) {
		for _, p := range []mpoly.Poly{e.value.Numerator(), e.value.Denominator()} {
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
			power, err := scalar.Symbol(fr.Unit).Pow(fr.Steps[fr.Unit] * fr.weight(targets[i][0].Indices, t.Master))
			if err != nil {
				return err
			}
			sum[k].Coefficient = t.Coefficient.Mul(power)
		}
	}
	return nil
}
