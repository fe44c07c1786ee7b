package reduce

import (
	"context"
	"fmt"
	"slices"

	"ibp/internal/algebra/linalg"
	"ibp/internal/algebra/modular"
	"ibp/internal/feynman/family"
	"ibp/internal/reduce/identity"
	"ibp/internal/sampling/plan"
)

// bases is what a Reducer has learned about other bases than the default one.
type bases struct {
	selections map[string]*selection
	factorised map[sectorOnCut]sectorBasis
}

// A selection is a basis made from any list of integrals.
type selection struct {
	kept, zero []int   // places in the list; the others follow from earlier ones
	reached    [][]int // the default masters to which the list reduces
	added      [][]int // those of them that complete the kept integrals
}

// selectAmong keeps each integral that does not follow from those before it.
func (r *Reducer) selectAmong(ctx context.Context, list [][]int, o Options) (*selection, error) {
	if len(list) == 0 {
		return &selection{}, nil
	}
	key := fmt.Sprint(o, list)
	if known := r.selections[key]; known != nil {
		return known, nil
	}
	if err := r.checkIntegrals(nil, list); err != nil {
		return nil, err
	}
	chosen, err := r.newSelection(ctx, list, o)
	if r.selections == nil {
		r.selections = map[string]*selection{}
	}
	r.selections[key] = chosen
	return chosen, err
}

func (r *Reducer) newSelection(ctx context.Context, list [][]int, o Options) (chosen *selection, err error) {
	if r.singular {
		s, err := r.splitSource(ctx, identity.Integrals(list), o)
		if err != nil {
			return nil, err
		}
		return confirmedSelection(ctx, s, len(list), modular.IndexFor(family.Fingerprint(r.family)))
	}
	cf, err := r.onCut(o)
	if err != nil {
		return nil, err
	}
	err = cf.untilLucky(func() error {
		s, err := cf.unstoredSource(ctx, list, o.Method)
		if err == nil {
			chosen, err = confirmedSelection(ctx, s, len(list), cf.learner.Prime+1)
		}
		return err
	})
	return chosen, err
}

// unstoredSource reduces a few integrals to the default masters. It passes the work
// folder by, so that a cluster is never asked for a single sample.
func (cf *cutFamily) unstoredSource(ctx context.Context, list [][]int, method Method) (*source, error) {
	if err := cf.prepareFor(ctx, identity.Integrals(list)); err != nil {
		return nil, err
	}
	if method == Series && !cf.sampled() {
		s, err := cf.seriesSource(ctx, identity.Integrals(list))
		if err != nil {
			return nil, err
		}
		return cf.minimalSource(ctx, s)
	}
	if method == Series {
		method = Fastest
	}
	p, err := cf.learn(ctx, identity.Integrals(list), Options{Method: method})
	if err != nil {
		return nil, err
	}
	return cf.minimalSource(ctx, planSource(ctx, p))
}

// confirmedSelection selects at two primes, which must agree.
func confirmedSelection(ctx context.Context, s *source, count, prime int) (*selection, error) {
	var found [2]*selection
	for i := range found {
		batch, sample, lane, err := s.probeFrom(ctx, prime)
		if err != nil {
			return nil, err
		}
		rows := linalg.Zeros(batch.Field(), count, len(s.Masters))
		for k, at := range s.Entries {
			rows[at.Target][at.Master] = sample.Values[k][lane]
		}
		found[i], prime = selectRows(batch.Field(), rows, s.Masters), batch.Prime+1
	}
	if fmt.Sprint(found[0]) != fmt.Sprint(found[1]) {
		return nil, plan.ErrUnlucky
	}
	return found[0], nil
}

// selectRows takes the integrals as sums of masters at one point.
func selectRows(field linalg.Field[uint64], rows [][]uint64, masters [][]int) *selection {
	var s selection
	span, reached := linalg.Span[uint64]{Field: field}, make([]bool, len(masters))
	for i, row := range rows {
		switch {
		case !slices.ContainsFunc(row, func(c uint64) bool { return c != 0 }):
			s.zero = append(s.zero, i)
		case span.Dimension() < len(masters) && span.Add(row):
			s.kept = append(s.kept, i)
			for m, c := range row {
				reached[m] = reached[m] || c != 0
			}
		}
	}
	for m, master := range masters {
		if reached[m] {
			s.reached = append(s.reached, master)
		}
	}
	slices.SortFunc(s.reached, compareMasters)
	for _, m := range completion(&span, masters) {
		if reached[m] {
			s.added = append(s.added, masters[m])
		}
	}
	return &s
}
