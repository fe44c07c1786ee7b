package reconstruct

import (
	"context"
	"maps"

	"ibp/internal/algebra/modular"
	"ibp/internal/support/job"
)

// shapeFinder finds the degrees and the linear factors of functions modulo one prime.
type shapeFinder struct {
	factoriser
	// guess is the common denominator of the functions found so far. The others
	// share much of it, and need fewer points once it is taken out.
	guess factors
}

func newShapeFinder(f modular.Field) *shapeFinder {
	return &shapeFinder{factoriser{field: f, searched: map[string]bool{}}, factors{}}
}

// find returns the functions for which the table has too few points.
func (s *shapeFinder) find(ctx context.Context, t *table, open []*unknown) ([]*unknown, error) {
	known := factors{}
	for {
		rests := make([]*modular.Fraction, len(open))
		err := job.Each(ctx, len(open), func(i int) error {
			if rest, ok := t.fit(open[i].number, known); ok {
				rests[i] = &rest
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
		var left []*unknown
		for i, u := range open {
			if rests[i] == nil {
				left = append(left, u)
				continue
			}
			product := maps.Clone(known)
			u.reshape(s.field, product, s.split(*rests[i], product))
			for l, power := range product {
				if power < s.guess[l] {
					s.guess[l] = power
				}
			}
		}
		open = left
		if len(open) == 0 || maps.Equal(known, s.guess) {
			return open, nil
		}
		known = maps.Clone(s.guess)
	}
}
