package tape

import "ibp/internal/algebra/modular"

// Combiner adds up vectors with weights that all lanes share, on the kernels of
// a replay. So one linear map is applied to Lanes sets of values at once.
type Combiner struct {
	field   modular.Field
	modulus modulus
	kernel  kernel
}

// Weights are numbers in the form that the Combiner of their prime takes.
type Weights []uint64

// NewCombiner returns the combiner for one of modular.Prime. It is safe for concurrent use.
func NewCombiner(field modular.Field) *Combiner {
	return &Combiner{field, newModulus(field), kernels()[0]}
}

// Weights converts residues in place.
func (c *Combiner) Weights(residues []uint64) Weights {
	for i, x := range residues {
		residues[i] = c.field.Mul(x, c.modulus.one)
	}
	return residues
}

// Combine sets result, which may be one of the vectors, to the sum of the first
// vectors times the weights. There is at least one weight.
func (c *Combiner) Combine(result *Vector, weights Weights, vectors []Vector) {
	vectors = vectors[:len(weights)]
	if len(weights) <= maxPairs {
		c.kernel.combine(result, weights, &vectors[0], &c.modulus)
		return
	}
	halves, half := new([2]Vector), len(weights)/2
	c.Combine(&halves[0], weights[:half], vectors)
	c.Combine(&halves[1], weights[half:], vectors[half:])
	c.Combine(result, Weights{c.modulus.one, c.modulus.one}, halves[:])
}
