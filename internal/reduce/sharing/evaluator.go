package sharing

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"ibp/internal/algebra/modular"
	"ibp/internal/algebra/scalar"
	"ibp/internal/reduce"
	"ibp/internal/sampling/reconstruct"
)

// Residues are the targets of each family at one point.
type Residues = [][][]Term[uint64]

// An Evaluator gives the targets at points, modulo any prime. It is safe for concurrent use.
type Evaluator struct {
	// Masters lists those that each target of each family has at a general point, the greatest first.
	Masters [][][]Integral

	reduction  *Reduction
	evaluators []*reduce.Evaluator
	eliminated []Integral // at a general point
}

// Evaluator learns the way to the masters, and reconstructs nothing.
func (r *Reduction) Evaluator(ctx context.Context) (_ *Evaluator, err error) {
	e := &Evaluator{reduction: r, evaluators: make([]*reduce.Evaluator, len(r.locals))}
	for place, l := range r.locals {
		if l == nil {
			continue
		}
		if e.evaluators[place], err = l.reducer.Evaluator(ctx, slices.Concat(l.related, r.Families[place].Targets), l.options); err != nil {
			return nil, err
		}
	}
	// Two random points must agree on what vanishes.
	const attempts = 6
	seed := seedOf(r.Families)
	for attempt := range uint64(attempts) {
		field := modular.AnyField{P: modular.PrimeFor(seed + attempt).P}
		results, eliminated, err := e.at(ctx, field, func(name string) uint64 { return field.FromBig(valueOf(name, seed+attempt)) })
		if errors.Is(err, reconstruct.ErrSingular) {
			continue
		}
		if err != nil {
			return nil, err
		}
		masters := mastersOf(results)
		if e.Masters != nil && slices.EqualFunc(eliminated, e.eliminated, Integral.Equal) && sameMasters(masters, e.Masters) {
			return e, nil
		}
		e.Masters, e.eliminated = masters, eliminated
	}
	return nil, fmt.Errorf("the masters differ from one random point to the next: %w", reconstruct.ErrSingular)
}

func mastersOf(results Residues) [][][]Integral {
	masters := make([][][]Integral, len(results))
	for place, sums := range results {
		masters[place] = make([][]Integral, len(sums))
		for i, sum := range sums {
			for _, t := range sum {
				masters[place][i] = append(masters[place][i], t.Integral)
			}
		}
	}
	return masters
}

func sameMasters(a, b [][][]Integral) bool {
	return slices.EqualFunc(slices.Concat(a...), slices.Concat(b...), func(x, y []Integral) bool {
		return slices.EqualFunc(x, y, Integral.Equal)
	})
}

// At fails with reconstruct.ErrSingular at a point that is not general enough.
func (e *Evaluator) At(ctx context.Context, field modular.AnyField, point scalar.Point) (Residues, error) {
	results, eliminated, err := e.at(ctx, field, point)
	if err == nil && !slices.EqualFunc(eliminated, e.eliminated, Integral.Equal) {
		return nil, reconstruct.ErrSingular
	}
	return results, err
}

func (e *Evaluator) at(ctx context.Context, field modular.AnyField, point scalar.Point) (results Residues, eliminated []Integral, err error) {
	results = make(Residues, len(e.evaluators))
	s := system[uint64]{
		Reduction: e.reduction, field: field, related: make(Residues, len(e.evaluators)),
		convert: func(c scalar.Scalar) (uint64, bool) { return c.ModuloAny(field, point) },
		sum: func(terms []uint64) (total uint64) {
			for _, t := range terms {
				total = field.Add(total, t)
			}
			return total
		},
	}
	for place, evaluator := range e.evaluators {
		if evaluator == nil {
			continue
		}
		rows, err := evaluator.At(ctx, field, point)
		if err != nil {
			return nil, nil, err
		}
		sums := make([][]Term[uint64], len(rows))
		for i, row := range rows {
			for _, t := range row {
				sums[i] = append(sums[i], Term[uint64]{Integral{place, t.Master}, t.Value})
			}
		}
		count := len(e.reduction.locals[place].related)
		s.related[place], results[place] = sums[:count], sums[count:]
	}
	err = s.solve()
	for place := 0; place < len(results) && err == nil; place++ {
		results[place], err = s.rewrite(ctx, results[place])
	}
	return results, s.eliminated, err
}
