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
	samples := supply{ready: map[Batch]Sample{}}
	for batches := 1; found < count; batches += (batches + 1) / 2 {
		for number := len(samples.ready); number < batches; number++ {
			s, err := sample(Batch{prime, number}.Points())
			if err != nil {
				return nil, err
			}
			samples.ready[Batch{prime, number}] = s
		}
		t, err := samples.table(prime, batches)
		if err != nil {
			return nil, err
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
