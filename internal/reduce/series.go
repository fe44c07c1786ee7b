package reduce

import (
	"context"
	"errors"
	"math/big"
	"slices"

	"ibp/internal/algebra/modular"
	"ibp/internal/baikov/expand"
	"ibp/internal/feynman/sector"
	"ibp/internal/reduce/byrules"
	"ibp/internal/reduce/byseries"
	"ibp/internal/reduce/identity"
	"ibp/internal/sampling/plan"
	"ibp/internal/sampling/reconstruct"
	"ibp/internal/sampling/tape"
)

// seriesSource reduces by the paper's route. That knows no symmetries, so it
// reduces to the plain basis, and the symmetries enter as sums that vanish.
func (cf *cutFamily) seriesSource(ctx context.Context, targets []identity.Target) (*source, error) {
	plainTable := cf.sectors.WithoutSymmetries()
	var classes, plainClasses []*sector.Class
	var tops []sector.Set // in the targets' order, which stored samples follow
	for _, t := range slices.Concat(targets...) {
		tops = append(tops, sector.Of(t.Indices))
	}
	sectors, err := cf.sectorsBelow(ctx, tops)
	if err != nil {
		return nil, err
	}
	for _, s := range sectors {
		plainClasses = append(plainClasses, plainTable.Class(s))
		if s == cf.sectors.Class(s).Representative() {
			classes = append(classes, cf.sectors.Class(s))
		}
	}
	plain, err := byrules.New(cf.learner, plainTable).Masters(ctx, plainClasses)
	if err != nil {
		return nil, err
	}
	symmetric, err := cf.engine.Masters(ctx, classes)
	if err != nil {
		return nil, err
	}
	var withRoots [][]int
	var zeros []identity.Target
	for i, s := range sectors {
		if len(plain[i]) > 0 {
			withRoots, zeros = append(withRoots, s.Lines()), append(zeros, cf.symmetryRelations(s, plain[i])...)
		}
	}
	basis, masters := slices.Concat(symmetric...), slices.Concat(plain...)
	inner, err := cf.plainSeries(ctx, withRoots, masters, slices.Concat(targets, identity.Integrals(basis), zeros), cf.eliminator(sectors, masters))
	if err != nil {
		return nil, err
	}
	return cf.changeBasis(ctx, inner, len(targets), basis, len(zeros))
}

// symmetryRelations returns the differences of a sector's integrals and their images.
func (cf *cutFamily) symmetryRelations(s sector.Set, integrals [][]int) (zeros []identity.Target) {
	class, plain := cf.sectors.Class(s), identity.NewFamily(cf.family, nil, cf.learner.Prime) // whose images are integers
	symmetries := cf.sectors.Automorphisms(class)
	if s != class.Representative() {
		symmetries = []*sector.Symmetry{cf.sectors.ToRepresentative(s)}
	}
	for _, symmetry := range symmetries {
		m := plain.NewMapping(symmetry)
		for _, indices := range integrals {
			if !m.Reaches(indices) {
				continue
			}
			var zero identity.Target
			divisor := m.Apply(indices, func(c identity.Int, p identity.Point) {
				zero = append(zero, identity.Term{Indices: p.Unpack(make([]int, len(indices))), Num: []*big.Int{c.Big()}})
			})
			zeros = append(zeros, append(zero, identity.Term{Indices: indices, Num: []*big.Int{new(big.Int).Neg(divisor.Big())}}))
		}
	}
	return zeros
}

// plainSeries evaluates the fractions that byseries finds for each prime.
func (cf *cutFamily) plainSeries(ctx context.Context, sectors, masters [][]int, targets []identity.Target, eliminate byseries.Eliminator) (*source, error) {
	var distinct [][]int
	numbers := identity.NewTable(cf.family.Size())
	s := &source{Layout: plan.Layout{Masters: masters}, width: 1}
	for i, target := range targets {
		for _, t := range target {
			if _, fresh := numbers.Intern(identity.NewPoint(t.Indices)); fresh {
				distinct = append(distinct, t.Indices)
			}
		}
		for j := range masters {
			s.Entries = append(s.Entries, plan.Entry{Target: i, Master: j})
		}
	}
	system, err := byseries.New(ctx, cf.family, sectors, masters, distinct, eliminate)
	if err != nil {
		return nil, err
	}
	byPrime := map[int][][]modular.Fraction{}
	sample := func(batch reconstruct.Batch) (out reconstruct.Sample) {
		field := batch.Field()
		out.Values = make([]tape.Vector, len(s.Entries))
		for lane, d := range batch.Points() {
			for i, target := range targets {
				for _, t := range target {
					id, _ := numbers.Intern(identity.NewPoint(t.Indices))
					weight, regular := t.WeightAt(field, d)
					for j, fraction := range byPrime[batch.Prime][id] {
						value, ok := field.EvalFraction(fraction, d)
						sum := &out.Values[i*len(masters)+j][lane]
						*sum, regular = field.Add(*sum, field.Mul(weight, value)), regular && ok
					}
					if !regular {
						out.Unlucky |= 1 << lane
					}
				}
			}
		}
		return out
	}
	s.sample = func(ctx context.Context, batches []reconstruct.Batch) (samples []reconstruct.Sample, err error) {
		for _, batch := range batches {
			if byPrime[batch.Prime] == nil {
				byPrime[batch.Prime], err = system.Modulo(ctx, batch.Field())
			}
			switch {
			case errors.Is(err, expand.ErrUnlucky):
				samples, err = append(samples, reconstruct.Sample{Values: make([]tape.Vector, len(s.Entries)), Unlucky: reconstruct.AllUnlucky}), nil
			case err != nil:
				return nil, err
			default:
				samples = append(samples, sample(batch))
			}
		}
		return samples, nil
	}
	return s, nil
}
