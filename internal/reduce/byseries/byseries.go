// Package byseries reduces by the paper's own route, as its demonstration. It sets up the problem for package
// series, and gives samples in the masters of each sector, but no plan.
package byseries

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"ibp/internal/algebra/modular"
	"ibp/internal/baikov/expand"
	"ibp/internal/baikov/series"
	"ibp/internal/feynman/family"
	"ibp/internal/feynman/sector"
	"ibp/internal/reduce/bylaporta"
	"ibp/internal/reduce/byrules"
	"ibp/internal/reduce/identity"
	"ibp/internal/reduce/linear"
	"ibp/internal/reduce/masters"
	"ibp/internal/sampling/plan"
	"ibp/internal/sampling/reconstruct"
	"ibp/internal/sampling/tape"
	"ibp/internal/support/job"
)

// A route is the way from a family's sectors to a series.System, and back to their masters.
type route struct{ *masters.Sectors }

// Source returns that of some targets. The series know no symmetries, so it reduces
// to the plain basis, and the symmetries enter as sums that vanish.
func Source(ctx context.Context, of *masters.Sectors, targets []identity.Target) (*plan.Source, error) {
	r := route{of}
	plainTable := r.Table.WithoutSymmetries()
	var plainClasses []*sector.Class
	var tops []sector.Set // in the targets' order, which stored samples follow
	for _, t := range slices.Concat(targets...) {
		tops = append(tops, sector.Of(t.Indices))
	}
	sectors, classes, err := r.Below(ctx, tops)
	if err != nil {
		return nil, err
	}
	for _, s := range sectors {
		plainClasses = append(plainClasses, plainTable.Class(s))
	}
	plain, err := byrules.New(r.Family, plainTable).Masters(ctx, plainClasses)
	if err != nil {
		return nil, err
	}
	symmetric, err := r.Masters(ctx, classes)
	if err != nil {
		return nil, err
	}
	var withRoots [][]int
	var zeros []identity.Target
	for i, s := range sectors {
		if len(plain[i]) > 0 {
			withRoots = append(withRoots, s.Lines())
			zeros = append(zeros, r.symmetryRelations(s, plain[i])...)
		}
	}
	basis, masters := slices.Concat(symmetric...), slices.Concat(plain...)
	all := slices.Concat(targets, identity.Integrals(basis), zeros)
	inner, err := r.plainSeries(ctx, withRoots, masters, all, r.eliminator(sectors, masters))
	if err != nil {
		return nil, err
	}
	return r.Rebase(ctx, inner, len(targets), basis, len(zeros))
}

// symmetryRelations returns the differences of a sector's integrals and their images.
func (r route) symmetryRelations(s sector.Set, integrals [][]int) (zeros []identity.Target) {
	class := r.Table.Class(s)
	plain := identity.NewFamily(r.Frame.Point, nil, r.Family.Prime) // whose images are integers
	symmetries := r.Table.Automorphisms(class)
	if s != class.Representative() {
		symmetries = []*sector.Symmetry{r.Table.ToRepresentative(s)}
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

// plainSeries evaluates the fractions that the System finds for each prime.
func (r route) plainSeries(ctx context.Context, sectors, masters [][]int, targets []identity.Target,
	eliminate series.Eliminator) (*plan.Source, error) {
	var distinct [][]int
	numbers := identity.NewTable(r.Frame.Point.Size())
	s := &plan.Source{Layout: plan.Layout{Masters: masters}, Origin: plan.Origin{Width: 1}}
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
	system, err := series.New(ctx, r.Frame.Point, sectors, masters, distinct, eliminate)
	if err != nil {
		return nil, err
	}
	byPrime := map[int][][]modular.Fraction{}
	sample := func(batch reconstruct.Batch) (out reconstruct.Sample) {
		field := batch.Field()
		out.Values = make([]tape.Vector, len(s.Entries))
		if byPrime[batch.Prime] == nil {
			out.Unlucky = reconstruct.AllUnlucky
			return out
		}
		for lane, d := range batch.Points() {
			for i, target := range targets {
				for _, t := range target {
					id, _ := numbers.Intern(identity.NewPoint(t.Indices))
					weight, regular := t.WeightAt(field, d)
					for j, fraction := range byPrime[batch.Prime][id] {
						value, ok := field.EvalFraction(fraction, d)
						sum := &out.Values[i*len(masters)+j][lane]
						*sum = field.Add(*sum, field.Mul(weight, value))
						regular = regular && ok
					}
					if !regular {
						out.Unlucky |= 1 << lane
					}
				}
			}
		}
		return out
	}
	s.Sampler = func(ctx context.Context, batches []reconstruct.Batch) (samples []reconstruct.Sample, err error) {
		for _, batch := range batches {
			if byPrime[batch.Prime] == nil {
				byPrime[batch.Prime], err = system.Modulo(ctx, batch.Field())
			}
			if err != nil && !errors.Is(err, expand.ErrUnlucky) {
				return nil, err
			}
			samples = append(samples, sample(batch))
		}
		return samples, nil
	}
	return s, nil
}

// eliminator serves the sectors whose roots give no series, by Laporta's method
// on their cuts alone. The plain masters are those of all the given sectors.
func (r route) eliminator(sectors []sector.Set, masters [][]int) series.Eliminator {
	basis := func(_ context.Context, classes []*sector.Class) (bySector [][][]int, _ error) {
		for _, class := range classes {
			own := slices.DeleteFunc(slices.Clone(masters), func(m []int) bool { return sector.Of(m) != class.Representative() })
			bySector = append(bySector, own)
		}
		return bySector, nil
	}
	return func(ctx context.Context, hard, targets [][]int) ([][]reconstruct.Function, error) {
		cuts := make([]sector.Set, len(hard))
		for i, lines := range hard {
			cuts[i] = sector.SetOf(lines)
		}
		job.Note(ctx, `method="series" eliminates on the cuts %v of %s, whose roots give no series for some of these integrals`,
			cuts, r.Family.Name)
		table, err := r.onCuts(ctx, sectors, cuts)
		if err != nil {
			return nil, err
		}
		p, err := bylaporta.Plan(ctx, r.Family, table, basis, identity.Integrals(targets))
		if err != nil {
			return nil, fmt.Errorf(`method="series" has no series in the sectors %v, and elimination failed there: %w`, cuts, err)
		}
		source := plan.NewSource(ctx, p)
		functions, err := reconstruct.Functions(ctx, reconstruct.Problem{
			Sampler: source.Samples, Count: len(p.Entries), Width: source.Width, Seed: r.Seed(identity.Integrals(targets), masters),
		})
		if err != nil {
			return nil, err
		}
		coefficients := make([][]reconstruct.Function, len(targets))
		for i := range coefficients {
			coefficients[i] = make([]reconstruct.Function, len(masters))
		}
		for i, at := range p.Entries {
			j := linear.Index(masters, p.Masters[at.Master])
			coefficients[at.Target][j] = functions[i]
		}
		return coefficients, nil
	}
}

// onCuts returns a table without symmetries, in which a sector vanishes unless it
// is one of those given and holds one of the cuts.
func (r route) onCuts(ctx context.Context, sectors, cuts []sector.Set) (*sector.Table, error) {
	kept := map[sector.Set]bool{}
	for _, s := range sectors {
		kept[s] = slices.ContainsFunc(cuts, s.Contains)
	}
	definition := r.Frame.Point.Definition
	common := cuts[0]
	for _, cut := range cuts {
		common &= cut
	}
	definition.ZeroSectors = slices.Clone(definition.ZeroSectors)
	for _, s := range sectors {
		for _, a := range s.Lines() {
			if below := s &^ (1 << a); kept[s] && !kept[below] {
				definition.ZeroSectors = append(definition.ZeroSectors, below.Lines())
			}
		}
	}
	f, err := family.New(r.Frame.Point.Field, definition)
	if err != nil {
		return nil, err
	}
	table, err := sector.NewTable(f, common, false)
	if err != nil {
		return nil, err
	}
	return table, table.Prepare(ctx, len(f.Lines))
}
