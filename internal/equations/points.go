package equations

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"ibp/internal/algebra/modular"
	"ibp/internal/algebra/scalar"
	"ibp/internal/reduce/compose"
	"ibp/internal/reduce/linear"
	"ibp/internal/sampling/plan"
	"ibp/internal/sampling/subsystem"
	"ibp/internal/sampling/tape"
	"ibp/internal/sampling/workdir"
	"ibp/internal/support/job"
	"ibp/internal/support/lists"
)

// A Summand is a master, or One, and its coefficient in a target.
type Summand struct {
	Unknown     Unknown
	Coefficient scalar.Scalar
}

// A PoleError says that the solution is infinite at a point, or has no residue there.
type PoleError struct {
	Point int // counted from 0
}

func (e *PoleError) Error() string {
	return fmt.Sprintf("the solution has a pole at point %d", e.Point+1)
}

// sums has the terms of each target, in which a master's one index is its column.
type sums = [][]linear.Term

// At returns the general solution at each point: for each target the summands that do not vanish, highest first.
// A target that is a master is its own summand.
func (s *Solver) At(ctx context.Context, points ...linear.Point) ([][][]Summand, error) {
	found := make([]sums, len(points))
	if err := s.untilLucky(func() error { return s.sample(ctx, points, found) }); err != nil {
		return nil, err
	}
	places := s.places()
	results := make([][][]Summand, len(points))
	for i, at := range points {
		if found[i] == nil {
			var err error
			if found[i], err = s.exactlyAt(ctx, at); errors.Is(err, plan.ErrSingularPoint) {
				return nil, &PoleError{i}
			} else if err != nil {
				return nil, err
			}
		}
		results[i] = make([][]Summand, len(s.targets))
		for target, terms := range found[i] {
			slices.SortFunc(terms, func(a, b linear.Term) int { return int(places[b.Master[0]]) - int(places[a.Master[0]]) })
			for _, t := range terms {
				results[i][target] = append(results[i][target], Summand{unknownOf(uint32(t.Master[0])), t.Coefficient})
			}
		}
	}
	return results, nil
}

// pointsPerTape is the number of samples from which recording a tape is quicker than eliminating for each.
const pointsPerTape = 5

// sample finds the sums at those points that have a prime, unless a pivot vanishes there.
func (s *Solver) sample(ctx context.Context, points []linear.Point, found []sums) error {
	wanted := lists.Places(points, func(at linear.Point) bool { return at.Prime != 0 })
	if wanted == nil {
		return nil
	}
	fr := s.system.plainFrame(nil)
	solve, err := s.sampler(ctx, fr, len(wanted))
	if err != nil {
		return err
	}
	return job.Each(ctx, len(wanted), func(i int) error {
		at := points[wanted[i]]
		field := modular.AnyField{P: at.Prime}
		inputs := make([]uint64, len(fr.Sampled))
		for k, name := range fr.Sampled {
			inputs[k], _ = at.Residue(field, name) // a Point's prime divides no denominator
		}
		layout, residues, err := solve(field, inputs)
		if errors.Is(err, plan.ErrSingularPoint) || errors.Is(err, subsystem.ErrUndetermined) {
			return nil
		} else if err != nil {
			return err
		}
		coefficients := lists.Map(residues, func(r uint64) scalar.Scalar { return scalar.Int(int64(r)) })
		found[wanted[i]] = compose.Sums(layout, len(s.targets), coefficients)
		return nil
	})
}

// A sampler solves the equations at the inputs of a frame. It is safe for concurrent use.
type sampler func(field modular.AnyField, inputs []uint64) (plan.Layout, []uint64, error)

func (s *Solver) sampler(ctx context.Context, fr *frame, points int) (sampler, error) {
	if points >= pointsPerTape {
		p, err := s.record(ctx, fr)
		if err != nil {
			return nil, err
		}
		source := plan.NewSource(ctx, p)
		return func(field modular.AnyField, inputs []uint64) (plan.Layout, []uint64, error) {
			residues, err := source.At(ctx, field, inputs)
			return p.Layout, residues, err
		}, nil
	}
	needed, err := s.subsystem(ctx, fr)
	if err != nil {
		return nil, err
	}
	return func(field modular.AnyField, inputs []uint64) (plan.Layout, []uint64, error) {
		entries, residues, err := needed.Sample(ctx, field, inputs)
		return layoutOf(needed, entries), residues, err
	}, nil
}

// exactlyAt solves the equations at a point. Where a pivot vanishes there, any symbol may stay a variable until the end.
func (s *Solver) exactlyAt(ctx context.Context, at linear.Point) (sums, error) {
	solve := func(given linear.Point) (result sums, err error) {
		err = s.untilLucky(func() (err error) {
			result, err = s.reconstruct(ctx, given.Values)
			return err
		})
		return result, err
	}
	substitute := func(result sums, at linear.Point) (sums, error) {
		return result, job.Each(ctx, len(result), func(i int) (err error) {
			result[i], err = at.Sum(ctx, result[i])
			return err
		})
	}
	return linear.Exactly(at, func(*big.Rat) bool { return true }, solve, substitute)
}

// reconstruct returns the sums as functions of the variables without a value. It fails with
// plan.ErrSingularPoint if the needed equations are dependent at the values of the others.
func (s *Solver) reconstruct(ctx context.Context, values map[string]*big.Rat) (sums, error) {
	fr, err := s.system.smallestFrame(values, s.columns)
	if err != nil {
		return nil, err
	}
	seed := modular.Seed(s.settings(fr.String()))
	dVaries := fr.values[scalar.NameD] == nil && slices.Contains(s.system.Variables(), scalar.NameD)
	hasVariables := dVaries || len(fr.Sampled) > 1
	source, err := s.source(ctx, fr, hasVariables)
	if err != nil {
		return nil, err
	}
	weight := func(entry int) int {
		at := source.Entries[entry]
		return fr.weights[s.targets[at.Target][0].Column] - fr.weights[source.Masters[at.Master][0]]
	}
	if hasVariables {
		return compose.Reconstruct(ctx, source, len(s.targets), fr.Frame, weight, seed)
	}
	numbers, err := plan.Numbers(ctx, seed, func(field modular.AnyField) ([]uint64, error) { return source.At(ctx, field, []uint64{0}) })
	coefficients := make([]scalar.Scalar, len(numbers))
	for i, x := range numbers {
		coefficients[i] = compose.WithUnit(scalar.FromRat(x), fr.Frame, weight, i)
	}
	return compose.Sums(source.Layout, len(s.targets), coefficients), err
}

// source returns that of the tape in a frame. The work folder keeps one that will be sampled.
func (s *Solver) source(ctx context.Context, fr *frame, isSampled bool) (*plan.Source, error) {
	record := func() (*plan.Plan, error) { return s.record(ctx, fr) }
	if s.folder != nil && isSampled {
		return s.folder.Plan(ctx, workdir.SystemKey(s.content, s.settings(fr.String()), len(s.targets)), record)
	}
	p, err := record()
	if err != nil {
		return nil, err
	}
	return plan.NewSource(ctx, p), nil
}

// subsystem returns the needed equations, with the inputs of a frame as their variables.
func (s *Solver) subsystem(ctx context.Context, fr *frame) (*subsystem.System, error) {
	c, err := s.choose(ctx)
	if err != nil {
		return nil, err
	}
	r := s.system.coefficients.newRecorder(fr, s.prime(recording))
	return subsystem.New(ctx, subsystem.Choice{
		Rows: s.system.rows, Stages: s.stages(c.needed), Targets: s.targets,
		Masters: c.masters, Order: s.order, Columns: s.columns,
		Coefficient: r.coefficient, Builder: r.step.Builder,
	})
}

func (s *Solver) record(ctx context.Context, fr *frame) (*plan.Plan, error) {
	needed, err := s.subsystem(ctx, fr)
	if err != nil {
		return nil, err
	}
	needed.Independent = true
	field := s.prime(recording)
	point := fr.randomPoint(field)
	inputs := make([]tape.Slot, len(point))
	for i := range inputs {
		inputs[i] = tape.D + tape.Slot(i)
	}
	confirming := subsystem.Point{Field: s.prime(confirmingTape)}
	confirming.Values = fr.randomPoint(confirming.Field)
	b := tape.NewBuilder(field, point[0], point[1:]...)
	if s.folder != nil {
		b.SetScratch(s.folder.Path())
	}
	program, entries, err := needed.Record(ctx, b, inputs, confirming)
	switch {
	case errors.Is(err, subsystem.ErrUndetermined) && len(fr.values) > 0:
		return nil, plan.ErrSingularPoint
	case errors.Is(err, subsystem.ErrUndetermined):
		return nil, plan.ErrUnlucky
	}
	return &plan.Plan{Layout: layoutOf(needed, entries), Program: program}, err
}

func layoutOf(needed *subsystem.System, entries []plan.Entry) plan.Layout {
	layout := plan.Layout{Entries: entries}
	for _, column := range needed.Masters {
		layout.Masters = append(layout.Masters, []int{int(column)})
	}
	return layout
}
