package reduce

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"ibp/internal/algebra/modular"
	"ibp/internal/algebra/scalar"
	"ibp/internal/feynman/family"
	"ibp/internal/feynman/sector"
	"ibp/internal/reduce/identity"
	"ibp/internal/reduce/partial"
	"ibp/internal/sampling/plan"
	"ibp/internal/sampling/reconstruct"
	"ibp/internal/sampling/tape"
	"ibp/internal/support/job"
)

// A split reduces a family that needs partial fractions. Those take each integral to subfamilies, which have
// reducers of their own. Their masters are then tied together: see split_ties.go.
type split struct {
	whole       *family.Of[scalar.Scalar]
	point       *family.Family // at a random point, if it has symbols
	fractions   *partial.Fractions
	subfamilies map[sector.Set]*Reducer
	tied        map[tieKey]*ties
}

// A piece is a multiple of an integral that has its indices in a subfamily.
type piece struct {
	partial.Term
	subfamily sector.Set
}

func (r *Reducer) splitFor(o Options) (*split, error) {
	if r.split == nil {
		whole := r.exactFamily()
		fractions, err := partial.New(whole)
		if err != nil {
			return nil, err
		}
		r.split = &split{whole, r.family, fractions, map[sector.Set]*Reducer{}, map[tieKey]*ties{}}
	}
	return r.split, r.checkOptions(o)
}

func (s *split) subfamily(lines sector.Set) (_ *Reducer, err error) {
	if s.subfamilies[lines] == nil {
		f, err := s.fractions.Family(lines)
		if err != nil {
			return nil, err
		}
		if s.subfamilies[lines], err = newExact(f); err != nil {
			return nil, err
		}
	}
	return s.subfamilies[lines], nil
}

// inSubfamily drops the indices outside a subfamily, and inWhole puts zeros there.
func inSubfamily(indices []int, subfamily sector.Set) (local []int) {
	for _, a := range subfamily.Lines() {
		local = append(local, indices[a])
	}
	return local
}

func (s *split) inWhole(local []int, subfamily sector.Set) []int {
	indices := make([]int, s.whole.Size())
	for i, a := range subfamily.Lines() {
		indices[a] = local[i]
	}
	return indices
}

// pieces returns the partial fractions of a multiple of an integral.
func (s *split) pieces(ctx context.Context, indices []int, factor scalar.Scalar) ([]piece, error) {
	terms, err := s.fractions.Apart(ctx, indices)
	pieces := make([]piece, len(terms))
	for i, t := range terms {
		t.Coefficient = t.Coefficient.Mul(factor)
		pieces[i] = piece{t, s.fractions.Subfamily(sector.Of(t.Indices))}
	}
	return pieces, err
}

// inSubfamilies writes sums of pieces in the masters of their subfamilies, and then applies some rules.
func (s *split) inSubfamilies(ctx context.Context, sums [][]piece, o Options, rules rewriting) ([][]Term, error) {
	var subfamilies []sector.Set
	places, targets := map[sector.Set]int{}, map[sector.Set][]identity.Target{}
	positions := make([][]int, len(sums)) // of each piece among the targets of its subfamily
	for i, sum := range sums {
		for _, p := range sum {
			place(places, &subfamilies, p.subfamily, p.subfamily)
			positions[i] = append(positions[i], len(targets[p.subfamily]))
			targets[p.subfamily] = append(targets[p.subfamily], identity.Integral(inSubfamily(p.Indices, p.subfamily)))
		}
	}
	reduced := map[sector.Set][][]Term{}
	for _, subfamily := range subfamilies {
		r, err := s.subfamily(subfamily)
		if err != nil {
			return nil, err
		}
		reduced[subfamily], err = r.Reduce(ctx, targets[subfamily], Options{Factorised: o.Factorised, NoSymmetries: o.NoSymmetries, Method: o.Method})
		if err != nil {
			return nil, err
		}
	}
	results := make([][]Term, len(sums))
	return results, job.Each(ctx, len(sums), func(i int) error {
		var terms []Term
		for k, p := range sums[i] {
			for _, t := range reduced[p.subfamily][positions[i][k]] {
				terms = append(terms, Term{s.inWhole(t.Master, p.subfamily), t.Coefficient.Mul(p.Coefficient)})
			}
		}
		results[i] = rules.apply(terms)
		return nil
	})
}

// reduceSplit is Reduce for a singular family.
func (r *Reducer) reduceSplit(ctx context.Context, targets []identity.Target, o Options) ([][]Term, error) {
	s, err := r.splitFor(o)
	if err != nil {
		return nil, err
	}
	var sums [][]piece
	for _, target := range slices.Concat(targets, identity.Integrals(o.Basis)) {
		if len(target) != 1 || target[0].Num != nil || target[0].Den != nil {
			return nil, errors.New("a family that needs partial fractions takes its integrals one by one")
		}
		pieces, err := s.pieces(ctx, target[0].Indices, scalar.Int(1))
		if err != nil {
			return nil, err
		}
		sums = append(sums, pieces)
	}
	t, err := s.ties(ctx, o)
	if err != nil {
		return nil, err
	}
	results, err := s.inSubfamilies(ctx, sums, o, t.rules)
	if err != nil {
		return nil, err
	}
	for i := range results {
		results[i] = slices.DeleteFunc(results[i], func(term Term) bool { return !t.isOnCut(term.Master, o) })
	}
	if o.Basis == nil {
		return results, nil
	}
	return rebased(ctx, results[:len(targets)], o.Basis, results[len(targets):])
}

// rebased writes some sums in a basis, whose own reductions are given, and in the simplest masters that complete it.
func rebased(ctx context.Context, sums [][]Term, basis [][]int, reductions [][]Term) ([][]Term, error) {
	relations := make([][]Term, len(basis))
	for i, indices := range basis {
		relations[i] = append(slices.Clip(reductions[i]), Term{indices, scalar.Int(-1)})
	}
	rank := func(indices []int) int {
		if i := indexOf(basis, indices); i >= 0 {
			return i
		}
		return len(basis)
	}
	rules, err := solveForGreatest(ctx, relations, func(a, b []int) int { return cmp.Or(rank(a)-rank(b), compareMasters(a, b)) })
	if err != nil {
		return nil, err
	}
	return sums, job.Each(ctx, len(sums), func(i int) error {
		sums[i] = rules.apply(sums[i])
		return nil
	})
}

// splitSource reduces exactly, and evaluates the results.
func (r *Reducer) splitSource(ctx context.Context, targets []identity.Target, o Options) (*source, error) {
	sums, err := r.Reduce(ctx, targets, o)
	if err != nil {
		return nil, err
	}
	var layout plan.Layout
	var coefficients []scalar.Scalar
	masters := map[integralKey]int{}
	for i, sum := range sums {
		for _, t := range sum {
			layout.Entries = append(layout.Entries, plan.Entry{Target: i, Master: place(masters, &layout.Masters, keyOf(t.Master), t.Master)})
			coefficients = append(coefficients, t.Coefficient)
		}
	}
	symbols := family.Symbols(r.exactFamily())
	return &source{layout, func(_ context.Context, batches []reconstruct.Batch) ([]reconstruct.Sample, error) {
		samples := make([]reconstruct.Sample, len(batches))
		for i, batch := range batches {
			point := map[string]tape.Vector{scalar.NameD: batch.Points()}
			for k, name := range symbols {
				point[name] = batch.Symbol(k)
			}
			samples[i] = evaluated(batch.Field(), coefficients, point)
		}
		return samples, nil
	}, 1}, nil
}

func evaluated(field modular.Field, coefficients []scalar.Scalar, point map[string]tape.Vector) reconstruct.Sample {
	sample := reconstruct.Sample{Values: make([]tape.Vector, len(coefficients))}
	for i, c := range coefficients {
		for lane := range tape.Lanes {
			value, regular := c.Modulo(field, func(name string) uint64 { return point[name][lane] })
			sample.Values[i][lane] = value
			if !regular {
				sample.Unlucky |= 1 << lane
			}
		}
	}
	return sample
}
