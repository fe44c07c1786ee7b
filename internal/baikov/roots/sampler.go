package roots

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"ibp/internal/algebra/modular"
	"ibp/internal/algebra/scalar"
	"ibp/internal/feynman/family"
	"ibp/internal/sampling/multivariate"
	"ibp/internal/sampling/reconstruct"
	"ibp/internal/sampling/tape"
	"ibp/internal/support/job"
)

// A Sampler finds rational functions of a family's symbols from their values modulo primes.
type Sampler struct {
	frame  multivariate.Frame
	weight int // of a denominator, if the frame has a unit
	seed   uint64
}

// A Point gives each symbol a value modulo a prime.
type Point struct {
	Field modular.Field
	value scalar.Point
}

// Values returns the scalars at the point, or false at a pole.
func (p Point) Values(scalars []scalar.Scalar) ([]uint64, bool) {
	values := make([]uint64, len(scalars))
	for i, s := range scalars {
		var ok bool
		if values[i], ok = p.Value(s); !ok {
			return nil, false
		}
	}
	return values, true
}

// Value returns a scalar at the point, or false at a pole.
func (p Point) Value(s scalar.Scalar) (uint64, bool) { return s.Modulo(p.Field, p.value) }

// Functions is a list of rational functions, known by their values.
type Functions struct {
	Count int
	// At returns all functions up to the last one wanted, or nil at a singular point.
	At func(ctx context.Context, p Point, last int) ([]uint64, error)
	// Power says like which power of a denominator a function scales. If it is nil, and
	// the family is homogeneous, the results hold only at the sampler's own points.
	Power func(function int) int
}

// ErrTooLarge says that the functions have too many terms to be found in reasonable time.
var ErrTooLarge = errors.New("the result is too large to find with all these symbols")

// maxSamples bounds one step of a reconstruction to some minutes.
const maxSamples = 1_000_000

func newSampler(f *family.Of[scalar.Scalar]) (*Sampler, error) {
	symbols := family.Symbols(f)
	if len(symbols) >= multivariate.MaxVariables {
		return nil, fmt.Errorf("family %s has %d symbols, and its roots may have at most %d", f.Name, len(symbols), multivariate.MaxVariables-1)
	}
	hash := sha256.Sum256(fmt.Append(nil, f.Gram, f.Denominators))
	s := &Sampler{seed: binary.LittleEndian.Uint64(hash[:])}
	s.frame.Unit, s.frame.Weights, s.weight = grading(f)
	// No function depends on d, but a frame always starts with it.
	s.frame.Sampled = append([]string{scalar.NameD}, slices.DeleteFunc(symbols, func(name string) bool { return name == s.frame.Unit })...)
	return s, nil
}

// point has the given values for the sampled variables, and 1 for the unit.
func (s *Sampler) point(field modular.Field, value func(variable int) uint64) Point {
	return Point{field, func(name string) uint64 {
		if v := slices.Index(s.frame.Sampled, name); v >= 0 {
			return value(v)
		}
		return 1
	}}
}

// randomPoint returns the numbered one of a sequence, each at a prime of its own.
func (s *Sampler) randomPoint(number int) Point {
	field := modular.PrimeFor(modular.Mix(s.seed) + uint64(number))
	return s.point(field, func(v int) uint64 { return field.Point(s.seed + uint64(v)) })
}

// Find returns the functions. Each is confirmed at a fresh prime and point.
func (s *Sampler) Find(ctx context.Context, functions Functions) ([]scalar.Scalar, error) {
	problem := multivariate.Problem{Oracle: s.oracle(functions), Count: functions.Count, Frame: s.frame, Seed: s.seed}
	problem.Weight = func(i int) int { return s.weight * functions.Power(i) }
	if functions.Power == nil || s.frame.Unit == "" {
		problem.Frame, problem.Weight = multivariate.Frame{Sampled: s.frame.Sampled}, func(int) int { return 0 }
	}
	fractions, err := multivariate.Fractions(ctx, problem)
	if errors.Is(err, multivariate.ErrInconsistent) {
		problem.Seed = modular.Mix(problem.Seed + 1)
		fractions, err = multivariate.Fractions(ctx, problem)
	}
	found := make([]scalar.Scalar, len(fractions))
	for i, fraction := range fractions {
		found[i] = scalar.FromPacked(fraction)
	}
	return found, err
}

func (s *Sampler) oracle(functions Functions) multivariate.Oracle {
	return func(ctx context.Context, requests []multivariate.Request, take func(request, batch int, sample reconstruct.Sample)) error {
		batches := 0
		for _, r := range requests {
			batches += len(r.Batches)
		}
		if batches*tape.Lanes > maxSamples {
			return fmt.Errorf("%w: it takes more than %d samples", ErrTooLarge, maxSamples)
		}
		for i, r := range requests {
			field := modular.Prime(r.Prime)
			if err := job.Each(ctx, len(r.Batches), func(batch int) error {
				sample, err := s.sample(ctx, functions, field, r.Batches[batch], r.Wanted)
				if err == nil {
					take(i, batch, sample)
				}
				return err
			}); err != nil {
				return err
			}
		}
		return nil
	}
}

func (s *Sampler) sample(ctx context.Context, functions Functions, field modular.Field, batch []tape.Vector, wanted []int) (reconstruct.Sample, error) {
	sample := reconstruct.Sample{Values: make([]tape.Vector, len(wanted))}
	if len(wanted) == 0 {
		return sample, nil
	}
	for lane := range tape.Lanes {
		values, err := functions.At(ctx, s.point(field, func(v int) uint64 { return batch[v][lane] }), slices.Max(wanted))
		if err != nil {
			return sample, err
		}
		if values == nil {
			sample.Unlucky |= 1 << lane
			continue
		}
		for k, function := range wanted {
			sample.Values[k][lane] = values[function]
		}
	}
	return sample, nil
}
