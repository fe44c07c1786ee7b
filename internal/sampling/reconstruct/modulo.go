package reconstruct

import (
	"context"

	"ibp/internal/algebra/modular"
	"ibp/internal/sampling/tape"
)

// Modulo returns count functions of d modulo the numbered prime, with no lift to the rationals.
// It serves choices that depend on the shape of the functions alone.
func Modulo(ctx context.Context, prime, count int, sample func(d tape.Vector) (Sample, error)) ([]modular.Fraction, error) {
	functions, found := make([]modular.Fraction, count), 0
	var samples []Sample
	for batches := 1; found < count; batches += (batches + 1) / 2 {
		t := &table{field: modular.Prime(prime)}
		for number := range batches {
			d := Batch{Prime: prime, Number: number}.Points()
			if number == len(samples) {
				s, err := sample(d)
				if err != nil {
					return nil, err
				}
				samples = append(samples, s)
			}
			t.add(d, samples[number])
		}
		if len(t.points) < batches*tape.Lanes/2 {
			return nil, ErrSingular
		}
		for ; found < count && ctx.Err() == nil; found++ {
			fraction, fits := t.fit(found, nil)
			if !fits {
				break
			}
			functions[found] = fraction
		}
		if t.flawed.Load() {
			return nil, ErrSingular
		}
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
	}
	return functions, nil
}
