package sharing

import (
	"context"
	"slices"

	"ibp/internal/algebra/linalg"
	"ibp/internal/algebra/scalar"
	"ibp/internal/sampling/reconstruct"
	"ibp/internal/support/job"
)

// A system is the relations among the local masters, exactly or at a point.
type system[T any] struct {
	*Reduction
	field   linalg.Field[T]
	sum     func([]T) T
	convert func(scalar.Scalar) (T, bool)
	reduced [][][]Term[T] // the targets of each local
}

// solve returns the targets of each family in the shared masters, and the local masters that are not among those.
func (s system[T]) solve(ctx context.Context) (results [][][]Term[T], eliminated []Key, err error) {
	equations := make([][]Term[T], len(s.relations))
	for i, relation := range s.relations {
		for _, t := range relation {
			c, regular := s.convert(t.Coefficient)
			if !regular {
				return nil, nil, reconstruct.ErrSingular
			}
			equations[i] = s.addMultiple(equations[i], c, s.inLocalMasters(t.Integral))
		}
		equations[i] = s.collect(equations[i])
	}
	rules, eliminated := s.eliminate(equations)
	results = make([][][]Term[T], len(s.Families))
	for place, f := range s.Families {
		results[place] = make([][]Term[T], len(f.Targets))
		err := job.Each(ctx, len(f.Targets), func(i int) error {
			var terms []Term[T]
			for _, t := range s.reduced[place][i] {
				if rule, goes := rules[t.Key()]; goes {
					terms = s.addMultiple(terms, t.Coefficient, rule)
				} else {
					terms = append(terms, t)
				}
			}
			results[place][i] = s.collect(terms)
			return nil
		})
		if err != nil {
			return nil, nil, err
		}
	}
	return results, eliminated, nil
}

func (s system[T]) inLocalMasters(i Integral) []Term[T] {
	if i.Family == Named {
		return []Term[T]{{i, s.field.One()}}
	}
	return s.reduced[i.Family][s.locals[i.Family].places[i.Key()]]
}

func (s system[T]) addMultiple(terms []Term[T], factor T, more []Term[T]) []Term[T] {
	for _, t := range more {
		terms = append(terms, Term[T]{t.Integral, s.field.Mul(factor, t.Coefficient)})
	}
	return terms
}

// collect adds up the terms of each integral, and puts the greatest first.
func (s system[T]) collect(terms []Term[T]) (sum []Term[T]) {
	slices.SortStableFunc(terms, func(a, b Term[T]) int { return s.Compare(b.Integral, a.Integral) })
	var summands []T
	for i, t := range terms {
		if summands = append(summands, t.Coefficient); i+1 < len(terms) && s.Compare(t.Integral, terms[i+1].Integral) == 0 {
			continue
		}
		if len(summands) > 1 {
			t.Coefficient = s.sum(summands)
		}
		if summands = summands[:0]; !s.field.IsZero(t.Coefficient) {
			sum = append(sum, t)
		}
	}
	return sum
}

// eliminate solves equations for their greatest integrals.
func (s system[T]) eliminate(equations [][]Term[T]) (rules map[Key][]Term[T], eliminated []Key) {
	var unknowns []Integral
	for _, t := range slices.Concat(equations...) {
		unknowns = append(unknowns, t.Integral)
	}
	greatestFirst := func(a, b Integral) int { return s.Compare(b, a) }
	slices.SortFunc(unknowns, greatestFirst)
	unknowns = slices.CompactFunc(unknowns, func(a, b Integral) bool { return s.Compare(a, b) == 0 })
	matrix := linalg.Zeros(s.field, len(equations), len(unknowns))
	for i, equation := range equations {
		for _, t := range equation {
			column, _ := slices.BinarySearchFunc(unknowns, t.Integral, greatestFirst)
			matrix[i][column] = t.Coefficient
		}
	}
	rows, pivots := linalg.Echelon(s.field, matrix)
	rules = map[Key][]Term[T]{}
	for i, pivot := range pivots {
		var rule []Term[T]
		for column := pivot + 1; column < len(unknowns); column++ {
			if c := rows[i][column]; !s.field.IsZero(c) {
				rule = append(rule, Term[T]{unknowns[column], s.field.Sub(s.field.Zero(), c)})
			}
		}
		key := unknowns[pivot].Key()
		rules[key], eliminated = rule, append(eliminated, key)
	}
	return rules, eliminated
}
