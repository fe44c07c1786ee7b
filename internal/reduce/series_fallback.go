package reduce

import (
	"context"
	"fmt"
	"slices"

	"ibp/internal/feynman/family"
	"ibp/internal/feynman/sector"
	"ibp/internal/reduce/bylaporta"
	"ibp/internal/reduce/byseries"
	"ibp/internal/reduce/identity"
	"ibp/internal/sampling/plan"
	"ibp/internal/sampling/reconstruct"
	"ibp/internal/support/job"
)

// eliminator serves the sectors whose roots give no series, by Laporta's method
// on their cuts alone. The plain masters are those of all the given sectors.
func (cf *cutFamily) eliminator(sectors []sector.Set, masters [][]int) byseries.Eliminator {
	basis := func(_ context.Context, classes []*sector.Class) (bySector [][][]int, _ error) {
		for _, class := range classes {
			bySector = append(bySector, slices.DeleteFunc(slices.Clone(masters), func(m []int) bool { return sector.Of(m) != class.Representative() }))
		}
		return bySector, nil
	}
	return func(ctx context.Context, hard, targets [][]int) ([][]reconstruct.Function, error) {
		cuts := make([]sector.Set, len(hard))
		for i, lines := range hard {
			cuts[i] = sector.SetOf(lines)
		}
		job.Note(ctx, `method="series" eliminates on the cuts %v of %s, whose roots give no series for some of these integrals`, cuts, cf.family.Name)
		table, err := cf.onCuts(ctx, sectors, cuts)
		if err != nil {
			return nil, err
		}
		p, err := bylaporta.Plan(ctx, cf.learner, table, basis, identity.Integrals(targets))
		if err != nil {
			return nil, fmt.Errorf(`method="series" has no series in the sectors %v, and elimination failed there: %w`, cuts, err)
		}
		replayer := plan.NewReplayer(p)
		functions, err := reconstruct.Functions(ctx, reconstruct.Problem{
			Sampler: replayer.Samples, Count: len(p.Entries), Width: replayer.Width(job.Threads(ctx)), Seed: cf.seed(identity.Integrals(targets), masters),
		})
		if err != nil {
			return nil, err
		}
		coefficients := make([][]reconstruct.Function, len(targets))
		for i := range coefficients {
			coefficients[i] = make([]reconstruct.Function, len(masters))
		}
		for i, at := range p.Entries {
			j := slices.IndexFunc(masters, func(m []int) bool { return slices.Equal(m, p.Masters[at.Master]) })
			coefficients[at.Target][j] = functions[i]
		}
		return coefficients, nil
	}
}

// onCuts returns a table without symmetries, in which a sector vanishes unless it
// is one of those given and holds one of the cuts.
func (cf *cutFamily) onCuts(ctx context.Context, sectors, cuts []sector.Set) (*sector.Table, error) {
	kept := map[sector.Set]bool{}
	for _, s := range sectors {
		kept[s] = slices.ContainsFunc(cuts, s.Contains)
	}
	definition, common := cf.family.Definition, cuts[0]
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
	f, err := family.New(cf.family.Field, definition)
	if err != nil {
		return nil, err
	}
	table, err := sector.NewTable(f, common, false)
	if err != nil {
		return nil, err
	}
	return table, table.Prepare(ctx, len(f.Lines))
}
