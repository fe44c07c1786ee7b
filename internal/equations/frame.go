package equations

import (
	"fmt"
	"math/big"
	"slices"

	"ibp/internal/algebra/modular"
	"ibp/internal/algebra/scalar"
	"ibp/internal/sampling/multivariate"
)

// A frame says how a system's variables stand for the inputs of a tape. The first input is d, also if d has a value.
type frame struct {
	multivariate.Frame
	values  map[string]*big.Rat // of the variables that are no inputs
	weights []int               // by column, if there is a unit
}

// plainFrame has an input for each symbol without a value.
func (s *System) plainFrame(values map[string]*big.Rat) *frame {
	fr := &frame{values: map[string]*big.Rat{}}
	fr.Sampled = []string{scalar.NameD}
	for _, name := range s.Variables() {
		if value := values[name]; value != nil {
			fr.values[name] = value
		} else if name != scalar.NameD {
			fr.Sampled = append(fr.Sampled, name)
		}
	}
	return fr
}

// smallestFrame saves samples in two ways. A symbol that occurs only squared is sampled as its square. And if the
// equations are homogeneous, one symbol is set to 1 and restored afterwards.
func (s *System) smallestFrame(values map[string]*big.Rat, columns int) (*frame, error) {
	fr := s.plainFrame(values)
	symbols := slices.Clone(fr.Sampled[1:])
	if len(symbols) >= multivariate.MaxVariables {
		return nil, fmt.Errorf("the equations have %d symbols, and at most %d can stay without a value", len(symbols), multivariate.MaxVariables-1)
	}
	fr.Steps = map[string]int{}
	for _, powers := range s.coefficients.monomials {
		for _, p := range powers {
			if slices.Contains(symbols, p.Variable) {
				fr.Steps[p.Variable] = modular.GCD(fr.Steps[p.Variable], p.Exponent)
			}
		}
	}
	if sc, found := s.findScaling(symbols, fr.Steps, columns); found {
		fr.Unit = symbols[sc.unit]
		fr.Weights = map[string]int{}
		for i, name := range symbols {
			fr.Weights[name] = sc.symbols[i]
		}
		fr.weights = sc.columns
		fr.Sampled = slices.Delete(fr.Sampled, 1+sc.unit, 2+sc.unit)
	}
	return fr, nil
}

// randomPoint returns values for the inputs, which differ from prime to prime.
func (fr *frame) randomPoint(field modular.Field) []uint64 {
	point := make([]uint64, len(fr.Sampled))
	for i := range point {
		point[i] = field.Point(1<<61 + uint64(i))
	}
	return point
}

// String spells all that a tape in the frame depends on. Work folders go by it.
func (fr *frame) String() string { return fmt.Sprint(fr.Sampled, fr.Steps, fr.Unit, fr.values) }
