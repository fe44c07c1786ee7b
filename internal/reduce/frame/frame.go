// Package frame says how a family's symbols stand for the variables that are sampled.
//
// A mass that occurs only squared is sampled as its square, and in a homogeneous family one symbol, the unit, is
// set to 1. The strategies see the family at a random point of the variables that are left. A Frame also brings a
// user's sums (sums.go), rules (rules.go) and values (restrict.go) into those variables.
package frame

import (
	"context"
	"crypto/sha256"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"ibp/internal/algebra/modular"
	"ibp/internal/algebra/mpoly"
	"ibp/internal/algebra/scalar"
	"ibp/internal/feynman/family"
	"ibp/internal/reduce/lattice"
	"ibp/internal/sampling/multivariate"
	"ibp/internal/sampling/plan"
)

// A Frame is a family, made as simple as it can be before sampling.
type Frame struct {
	multivariate.Frame
	// Point is the family at the random point, or itself if it has no symbols.
	Point *family.Family
	// Symbols is nil if the strategies can compute with the numbers themselves.
	Symbols *lattice.Symbols

	general *family.Of[scalar.Scalar] // the user's; nil without symbols
	family  *family.Of[scalar.Scalar] // in the sampled variables
	lines   []int                     // the weights of the denominators, times scale
	scale   int
}

// OfNumbers returns the frame of a family without symbols.
func OfNumbers(f *family.Family) *Frame {
	fr := &Frame{Frame: multivariate.Frame{Sampled: []string{scalar.NameD}}, Point: f, scale: 1}
	if hasLongNumbers(f) || f.Offsets != nil {
		fr.Symbols = &lattice.Symbols{Family: fr.General()}
	}
	return fr
}

// longNumberBits is the length of a family's numbers, all together, from which the
// weights of its rules are cheaper as formulas than multiplied out.
const longNumberBits = 200

func hasLongNumbers(f *family.Family) bool {
	numbers := slices.Concat(f.Gram...)
	for _, d := range f.Denominators {
		numbers = append(append(numbers, d.Constant), slices.Concat(d.Form...)...)
	}
	total := 0
	for _, x := range numbers {
		total += max(0, x.Num().BitLen()+x.Denom().BitLen()-4)
	}
	return total >= longNumberBits
}

// New returns the frame of a family whose masses and invariants are rational functions of symbols.
func New(f *family.Of[scalar.Scalar]) (_ *Frame, err error) {
	names := family.Symbols(f)
	if len(names) >= multivariate.MaxVariables {
		return nil, fmt.Errorf("family %s has %d symbols, and reduction takes at most %d", f.Name, len(names), multivariate.MaxVariables-1)
	}
	if err := family.CheckRational(f); err != nil {
		return nil, err
	}
	fr := &Frame{Frame: multivariate.Frame{Steps: map[string]int{}}, general: f}
	for _, entry := range family.Entries(f) {
		for _, m := range slices.Concat(entry.Value.Numerator().Monomials(), entry.Value.Denominator().Monomials()) {
			for _, p := range m.Powers {
				fr.Steps[p.Variable] = modular.GCD(fr.Steps[p.Variable], p.Exponent)
			}
		}
	}
	scaling := family.FindScaling(f, fr.Steps)
	if fr.Steps[scaling.Unit]%2 == 1 && family.TurnsLinearLine(f, scaling.Unit) {
		scaling = family.Scaling{}
	}
	fr.setScaling(scaling)
	fr.Sampled = append([]string{scalar.NameD}, slices.DeleteFunc(names, func(name string) bool { return name == fr.Unit })...)
	fr.family, err = family.Convert(f, scalar.Field{}, func(s scalar.Scalar) (scalar.Scalar, error) {
		return fr.sampled(s.Numerator()).Div(fr.sampled(s.Denominator()))
	})
	if err != nil {
		return nil, err
	}
	if fr.Point, fr.Symbols, err = fr.randomPoint(); err != nil {
		return nil, err
	}
	if !fr.HasSymbols() {
		fr.Symbols = OfNumbers(fr.Point).Symbols
	}
	return fr, nil
}

// Plain returns the frame in which every symbol stands for itself.
func Plain(f *family.Of[scalar.Scalar]) (_ *Frame, err error) {
	fr := &Frame{general: f, family: f, scale: 1}
	fr.Sampled = append([]string{scalar.NameD}, family.Symbols(f)...)
	if fr.Point, fr.Symbols, err = fr.randomPoint(); err == nil && !fr.HasSymbols() {
		fr.Symbols = OfNumbers(fr.Point).Symbols
	}
	return fr, err
}

func (fr *Frame) setScaling(scaling family.Scaling) {
	fr.Unit = scaling.Unit
	fr.Weights = scaling.Weights
	fr.scale = 1
	for _, w := range scaling.Lines {
		den := int(w.Denom().Int64())
		fr.scale *= den / modular.GCD(fr.scale, den)
	}
	for _, w := range scaling.Lines {
		fr.lines = append(fr.lines, int(w.Num().Int64())*fr.scale/int(w.Denom().Int64()))
	}
}

// HasSymbols reports whether any are sampled beside d.
func (fr *Frame) HasSymbols() bool { return len(fr.Sampled) > 1 }

// General returns the user's family, whether it has symbols or not.
func (fr *Frame) General() *family.Of[scalar.Scalar] {
	if fr.general != nil {
		return fr.general
	}
	return family.WithScalars(fr.Point)
}

// weight returns that of an integral without the measure, times scale.
func (fr *Frame) weight(indices []int) (weight int) {
	for a, line := range fr.lines {
		weight -= line * indices[a]
	}
	return weight
}

// EntryWeights returns the power of the unit in each coefficient of a layout. One whose power is no integer vanishes.
func (fr *Frame) EntryWeights(targets []lattice.Target, layout plan.Layout) func(entry int) int {
	return fr.entryWeights(targets, layout, fr.weight)
}

func (fr *Frame) entryWeights(targets []lattice.Target, layout plan.Layout, ofMaster func([]int) int) func(entry int) int {
	return func(entry int) int {
		at := layout.Entries[entry]
		return (fr.weight(targets[at.Target][0].Indices) - ofMaster(layout.Masters[at.Master])) / fr.scale
	}
}

// sampled writes a polynomial in the sampled variables.
func (fr *Frame) sampled(p mpoly.Poly) scalar.Scalar {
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
func (fr *Frame) randomPoint() (*family.Family, *lattice.Symbols, error) {
	symbols := &lattice.Symbols{Family: fr.family, Names: fr.Sampled[1:]}
	text := fr.Text()
	for _, name := range symbols.Names {
		hash := sha256.Sum256([]byte(name + " " + text))
		symbols.Values = append(symbols.Values, new(big.Int).SetBytes(hash[:pointBits/8]))
	}
	f, err := family.At(context.Background(), fr.family, func(name string) *big.Int { return symbols.Values[slices.Index(symbols.Names, name)] })
	return f, symbols, err
}

// Text spells the family's numbers. Work folders go by it, so it must stay as it is.
func (fr *Frame) Text() string {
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
