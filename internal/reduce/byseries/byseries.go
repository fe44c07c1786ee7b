// Package byseries reduces integrals by the paper's route.
//
// Each root of each sector gives a solution of the relations, as series in 1/d,
// and (2.7) holds for every solution. A root sees only the masters that have
// all its hard lines. So, from the top sector down, a sector's roots give as
// many equations as it has masters, and Pade turns the series that solve them
// into rational functions.
package byseries

import (
	"context"
	"fmt"
	"slices"

	"ibp/internal/expand"
	"ibp/internal/family"
	"ibp/internal/job"
	"ibp/internal/modular"
	"ibp/internal/roots"
)

// System is a reduction that is ready to be carried out modulo any prime.
type System struct {
	masters, targets [][]int
	levels           [][]*sector // by the number of lines, the most first
}

// sector is a hard set with the integrals that do not vanish on its cut.
type sector struct {
	hard    []int
	name    string
	orbits  []roots.Root // one root of each set of conjugates
	own     []int        // its masters
	above   []int        // masters with more lines
	targets []int
}

// New finds the roots. Sectors lists the hard sets that have any, and masters
// holds as many integrals of each as it has roots.
func New(ctx context.Context, f *family.Family, sectors [][]int, masters, targets [][]int) (*System, error) {
	s := &System{masters: masters, targets: targets, levels: make([][]*sector, f.Size()+1)}
	var needed []*sector
	for _, hard := range sectors {
		if sec := s.newSector(f, hard); len(sec.targets) > 0 {
			needed = append(needed, sec)
			s.levels[f.Size()-len(hard)] = append(s.levels[f.Size()-len(hard)], sec)
		}
	}
	err := job.Each(ctx, len(needed), func(i int) error {
		job.Report(ctx, "roots of the sectors", i, len(needed))
		return needed[i].findRoots(ctx, f)
	})
	if err != nil {
		return nil, notApplicable(ctx, err)
	}
	return s, nil
}

func notApplicable(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return fmt.Errorf(`method="series" does not apply: %w`, err)
}

func (s *System) newSector(f *family.Family, hard []int) *sector {
	sec := &sector{hard: hard, name: roots.SectorName(f, hard)}
	for i, target := range s.targets {
		if _, onCut := expand.Dots(hard, target); onCut {
			sec.targets = append(sec.targets, i)
		}
	}
	for j, master := range s.masters {
		switch _, onCut := expand.Dots(hard, master); {
		case onCut && countLines(master) == len(hard):
			sec.own = append(sec.own, j)
		case onCut:
			sec.above = append(sec.above, j)
		}
	}
	return sec
}

func countLines(indices []int) (lines int) {
	for _, n := range indices {
		if n > 0 {
			lines++
		}
	}
	return lines
}

func (sec *sector) findRoots(ctx context.Context, f *family.Family) error {
	all, err := roots.Solve(ctx, f, sec.hard)
	if err != nil {
		return err
	}
	for _, root := range all {
		if err := root.CheckRegular(); err != nil {
			return err
		}
		if !slices.ContainsFunc(sec.orbits, func(other roots.Root) bool { return other.Orbit == root.Orbit }) {
			sec.orbits = append(sec.orbits, root)
		}
	}
	if len(all) != len(sec.own) {
		return fmt.Errorf("%s has %d master integrals, but (4.4) has %d roots there", sec.name, len(sec.own), len(all))
	}
	return nil
}

// Modulo returns the coefficient of master j in target i, at [i][j], as a
// rational function of d.
func (s *System) Modulo(ctx context.Context, f modular.Field) ([][]modular.Fraction, error) {
	coefficients := make([][]modular.Fraction, len(s.targets))
	for i := range coefficients {
		coefficients[i] = slices.Repeat([]modular.Fraction{{Den: modular.Poly{1}}}, len(s.masters))
	}
	for done, level := range s.levels {
		job.Report(ctx, "series, by number of lines", done, len(s.levels))
		err := job.Each(ctx, len(level), func(i int) error { return s.newSolver(f, level[i], coefficients).run(ctx) })
		if err != nil {
			return nil, notApplicable(ctx, err)
		}
	}
	return coefficients, nil
}
