// Package masters finds the default basis of a family, on a cut and with or without symmetries.
//
// That takes two steps. Sectors knows which sectors vanish or are equal, and the masters of each on its own cut. A
// strategy reduces to those. But some of them are redundant, through hidden relations between sectors (hidden.go).
// Basis searches for these as far as its targets need (basis.go, shortcuts.go), and removes the redundant masters.
package masters

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"ibp/internal/algebra/modular"
	"ibp/internal/feynman/family"
	"ibp/internal/feynman/sector"
	"ibp/internal/reduce/compose"
	"ibp/internal/reduce/frame"
	"ibp/internal/reduce/lattice"
	"ibp/internal/reduce/schedule"
	"ibp/internal/sampling/multivariate"
	"ibp/internal/sampling/plan"
	"ibp/internal/sampling/reconstruct"
	"ibp/internal/sampling/workdir"
)

// Options are a user's choice of masters, and of the way to them. The zero value is the default.
type Options struct {
	// Cut keeps only the masters that can be written with all of these lines.
	Cut []int
	// Basis holds independent integrals that take the place of default masters. Package preferred takes any list.
	Basis [][]int
	// Factorised chooses masters for which no denominator mixes d with the symbols.
	Factorised bool
	// Hasty looks for those among fewer integrals, which is far quicker at many loops, and may leave such a denominator.
	Hasty bool
	// Undotted takes masters with numerators in place of dots, which are cheaper to reduce to. It goes with the default method.
	Undotted     bool
	NoSymmetries bool
	Method       schedule.Method
}

// Check refuses options that do not fit a family.
func (o Options) Check(f *family.Family) error {
	if err := o.Method.Check(); err != nil {
		return err
	}
	if f.Offsets != nil && o.Method != schedule.Fastest && o.Method != schedule.Elimination {
		return fmt.Errorf("method=%q takes only integer indices; leave the method out", o.Method)
	}
	if f.Offsets != nil && o.Factorised {
		return errors.New(`basis="factorised" takes only integer indices, since denominators always mix d with an offset`)
	}
	for _, a := range o.Cut {
		if !slices.Contains(f.Lines, a) {
			return fmt.Errorf("the cut names %d, which is no line of %s: its lines are %v", a+1, f.Name, sector.SetOf(f.Lines))
		}
	}
	return nil
}

// Sector describes a class of equal sectors that do not vanish.
type Sector struct {
	Members []sector.Set // the representative first
	// Roots counts the roots of (4.4) with multiplicity, if Dimension, that of their set, is not positive.
	Roots, Dimension int
	Masters          [][]int
}

// Sectors is the sectors of a family on one cut, and what has been learned about them modulo one prime.
// It is not safe for concurrent use.
type Sectors struct {
	Frame  *frame.Frame
	Table  *sector.Table
	Family *lattice.Family // as the strategies see it
	Folder *workdir.Folder // nil if the work is not kept

	cut        sector.Set
	symmetries bool
	undotted   bool
	whole      bool // the table has the sectors off the cut too
	unlucky    int  // counts the primes at which learning went wrong
	learner    *schedule.Learner
	screened   map[sector.Set]hiddenRelations
}

// restart forgets the equations. The prime comes from a hash of the family, so that no mass can be built out of it.
func (s *Sectors) restart() {
	prime := modular.IndexFor(family.Fingerprint(s.Frame.Point) + uint64(s.unlucky))
	if s.Family == nil || s.Family.Prime != prime {
		s.Family = lattice.NewFamily(s.Frame.Point, s.Frame.Symbols, prime)
		s.Family.Scratch = s.Folder.Path()
	}
	if s.undotted {
		s.learner = schedule.NewUndottedLearner(s.Family, s.Table)
	} else {
		s.learner = schedule.NewLearner(s.Family, s.Table)
	}
	s.screened = map[sector.Set]hiddenRelations{}
}

// widen takes a table with the sectors off the cut.
func (s *Sectors) widen(table *sector.Table) {
	s.Table = table
	s.whole = true
	s.restart()
}

// IsUndotted reports whether the masters have numerators in place of dots.
func (s *Sectors) IsUndotted() bool { return s.undotted }

// onlyOnCut reports whether the sectors off the cut are left out.
func (s *Sectors) onlyOnCut() bool { return s.cut != 0 && !s.whole }

// IsOnCut reports whether a master can be written with the lines of the cut.
func (s *Sectors) IsOnCut(master []int) bool { return s.Table.Class(sector.Of(master)).OnCut }

// maxAttempts is how many random points may go wrong before that cannot be chance.
const maxAttempts = 3

// UntilLucky repeats work whose learning point was unlucky, at another prime.
// After most errors the learner may be half-way through a step, so it is replaced.
func (s *Sectors) UntilLucky(work func() error) error {
	for attempt := 1; ; attempt++ {
		err := work()
		is := func(kinds ...error) bool {
			return slices.ContainsFunc(kinds, func(kind error) bool { return errors.Is(err, kind) })
		}
		if err == nil || is(compose.ErrBasis, schedule.ErrManyTargets, plan.ErrSingularPoint) {
			return err
		}
		unlucky := is(plan.ErrUnlucky, reconstruct.ErrSingular, multivariate.ErrInconsistent)
		if unlucky {
			s.unlucky++
		}
		s.restart()
		if !unlucky || attempt == maxAttempts {
			return err
		}
	}
}

// Learn records the reduction of a problem's targets to the masters of each sector. It fills in what concerns the family.
func (s *Sectors) Learn(ctx context.Context, problem schedule.Problem) (*plan.Source, error) {
	problem.Cut = s.cut
	problem.StoredMasters = s.StoredMasters
	problem.Folder = s.Folder
	problem.Key = s.Key
	p, err := s.learner.Plan(ctx, problem)
	if err != nil {
		return nil, err
	}
	return plan.NewSource(ctx, p), nil
}

// Masters returns those in the representative of each class, the redundant ones too.
func (s *Sectors) Masters(ctx context.Context, classes []*sector.Class) ([][][]int, error) {
	return s.learner.Masters(ctx, classes)
}

// StoredMasters is Masters from the work folder, if there is one.
func (s *Sectors) StoredMasters(ctx context.Context, classes []*sector.Class) ([][][]int, error) {
	if s.Folder == nil {
		return s.Masters(ctx, classes)
	}
	corners := make([]lattice.Target, len(classes))
	for i, class := range classes {
		corners[i] = lattice.Integral(class.Representative().Corner(s.Family.Size()))
	}
	return s.Folder.Masters(ctx, s.Key("masters", corners), func() ([][][]int, error) { return s.Masters(ctx, classes) })
}

// StoredBasis returns the list that choose gives for some targets, unless the work folder has it under a name.
// Then a run that finds its plan there too needs no hidden relations. On a cut, the plan's key depends on those.
func (s *Sectors) StoredBasis(ctx context.Context, name string, targets []lattice.Target, choose func() ([][]int, error)) ([][]int, error) {
	if s.Folder == nil || s.cut != 0 || len(targets) == 0 {
		return choose()
	}
	lists, err := s.Folder.Masters(ctx, s.Key(name, targets), func() (lists [][][]int, err error) {
		lists = make([][][]int, len(targets))
		lists[0], err = choose()
		return lists, err
	})
	if err != nil {
		return nil, err
	}
	return lists[0], nil
}

// Edition must rise whenever the methods choose other masters, or a new
// run would mix the basis of stored plans with its own.
const Edition = 1

// Key names a question in the work folder. Its spelling is part of the format.
// An unlucky plan stays where it is, since the next is learned at another prime.
func (s *Sectors) Key(question string, targets []lattice.Target) workdir.Key {
	settings := fmt.Sprintf("%s; basis %d; cut %d; whole %t; symmetries %t; prime %d",
		question, Edition, uint64(s.cut), s.whole, s.symmetries, s.unlucky)
	if s.Frame.HasSymbols() {
		settings += "; symbols " + s.Frame.Text()
	}
	if s.undotted {
		settings += "; undotted"
	}
	if pinches := s.Table.Pinches(); pinches != nil { // older folders hold false relations from those sectors
		settings += fmt.Sprint("; pinched ", pinches)
	}
	var ratios []byte
	sums := make([][]workdir.Term, len(targets))
	for i, target := range targets {
		for k, t := range target {
			if t.Ratio != nil {
				ratios = fmt.Appendf(ratios, "; %d %d %s", i, k, t.Ratio)
			}
			sums[i] = append(sums[i], workdir.Term{Indices: t.Indices, Num: t.Num, Den: t.Den})
		}
	}
	return workdir.NewKey(s.Frame.Point, settings+string(ratios), sums)
}

// Seed is a hash of all that the coefficients of some targets in a basis depend on.
// It chooses primes, and so the samples that work folders hold.
func (s *Sectors) Seed(targets []lattice.Target, basis [][]int) uint64 {
	if s.Frame.HasSymbols() {
		return modular.Mix(s.Family.Field.P)
	}
	return modular.Seed(fmt.Append(nil, family.Fingerprint(s.Frame.Point), s.unlucky, targets, basis))
}

// Rebase is compose.Rebase. In d alone the first prime's sample is needed anyway.
// A hash chooses the other primes, and all after an unlucky start.
func (s *Sectors) Rebase(ctx context.Context, source *plan.Source, targets int, basis [][]int, zeros int) (*plan.Source, error) {
	primes := make([]int, maxAttempts)
	for attempt := range primes {
		if attempt+s.unlucky > 0 || s.Frame.HasSymbols() {
			primes[attempt] = modular.IndexFor(s.Seed(nil, basis) + uint64(attempt))
		}
	}
	return compose.Rebase(ctx, source, compose.Change{Family: s.Family.Name, Targets: targets, Zeros: zeros, Basis: basis}, primes)
}

// classes lists those that matter, the largest first.
func (s *Sectors) classes() (classes []*sector.Class) {
	for lines := len(s.Family.Lines); lines > 0; lines-- {
		classes = append(classes, s.Table.Level(lines)...)
	}
	return classes
}

// classesOf lists the class of each sector that some masters have.
func (s *Sectors) classesOf(masters [][]int) (classes []*sector.Class) {
	for _, lines := range sectorsOf(masters) {
		classes = append(classes, s.Table.Class(lines))
	}
	return classes
}

func sectorsOf(integrals [][]int) []sector.Set {
	return lattice.SectorsOf(lattice.Integrals(integrals))
}

// Below lists the sectors that some sectors and their images reach, and the classes of the representatives among them.
func (s *Sectors) Below(ctx context.Context, tops []sector.Set) (sectors []sector.Set, classes []*sector.Class, _ error) {
	if err := s.Table.PrepareBelow(ctx, tops); err != nil {
		return nil, nil, err
	}
	seen := map[sector.Set]bool{}
	visit := func(lines sector.Set) {
		if !seen[lines] && s.Table.Class(lines) != nil {
			seen[lines] = true
			sectors = append(sectors, lines)
		}
	}
	for _, top := range tops {
		visit(top)
	}
	for i := 0; i < len(sectors) && ctx.Err() == nil; i++ {
		class := s.Table.Class(sectors[i])
		if class.Representative() == sectors[i] {
			classes = append(classes, class)
		}
		visit(class.Representative())
		for _, a := range sectors[i].Lines() {
			visit(sectors[i] &^ (1 << a))
		}
	}
	return sectors, classes, context.Cause(ctx)
}
