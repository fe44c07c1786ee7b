package kirajob

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"ibp/internal/algebra/scalar"
	"ibp/internal/feynman/sector"
	"ibp/internal/format/familyfile"
	"ibp/internal/format/table"
	"ibp/internal/reduce"
	"ibp/internal/reduce/lattice"
	"ibp/internal/reduce/linear"
	"ibp/internal/reduce/multifamily"
	"ibp/internal/sampling/plan"
	"ibp/internal/support/job"
	"ibp/internal/support/lists"
)

// reducedFamilies lists those that a reduction seeds, or without seeds those that it selects.
func reducedFamilies(s *step) (places []int) {
	for _, within := range s.Reduction.Seeds {
		places = append(places, within.Family)
	}
	if places == nil {
		for _, within := range s.Reduction.Ranges {
			places = append(places, within.Family)
		}
		for _, i := range s.selected {
			places = append(places, i.Family)
		}
	}
	return lists.SortedSet(places)
}

func (r *Run) loadReduction(ctx context.Context, s *step) (err error) {
	j := s.Reduction
	if r.Ordering != 0 && j.Ordering != 0 && r.Ordering != j.Ordering {
		return fmt.Errorf("--integral_ordering is %d, but %s says %d", r.Ordering, r.JobFile, j.Ordering)
	}
	s.settings = settings{Ordering: cmp.Or(r.Ordering, j.Ordering), Values: r.values, Seeds: map[string][]sector.Set{}, Permutes: true}
	for _, within := range j.Seeds {
		name := r.Names[within.Family]
		s.settings.Seeds[name] = append(s.settings.Seeds[name], sector.SetOf(within.Sector))
	}
	for _, within := range j.Ranges {
		if within.Empty != nil {
			return within.Empty
		}
	}
	if j.System != nil {
		return r.loadSystem(ctx, s)
	}
	if len(r.Names) == 0 {
		return r.lackOfConfig()
	}
	if s.settings.Preferred, err = load(ctx, j.Preferred); err != nil {
		return err
	}
	if s.settings.Relations, err = load(ctx, j.Relations); err != nil {
		return err
	}
	if s.selected, err = r.listed(ctx, j.Lists); err != nil {
		return err
	}
	if err := r.loadPoints(ctx, s); err != nil {
		return err
	}
	trial := s.settings
	trial.KeepsUnit = j.Relations == "" // which spares the families a substitution
	_, err = r.newTask(ctx, trial, slices.Max(r.sortedFamilies(s)))
	return err
}

// sortedFamilies lists those whose sectors a job writes out: the ones that it reduces, or all if it reduces none.
func (r *Run) sortedFamilies(s *step) []int {
	if places := reducedFamilies(s); places != nil {
		return places
	}
	return lists.UpTo(len(r.Names))
}

// settle completes the settings of a reduction, and works them out.
func (r *Run) settle(ctx context.Context, s *step, places []int, exports []*step) (*task, error) {
	own := &s.settings
	if !s.Reduction.Starts {
		// A later step of a reduction need not repeat what the first one has said.
		db, err := r.database(ctx, s, places[0])
		if err != nil {
			return nil, err
		}
		earlier := db.Settings
		own.Ordering = cmp.Or(own.Ordering, earlier.Ordering)
		own.Permutes = earlier.Permutes || !db.exists()
		own.Preferred, own.Relations = cmp.Or(own.Preferred, earlier.Preferred), cmp.Or(own.Relations, earlier.Relations)
	}
	own.Ordering = cmp.Or(own.Ordering, 1)
	if slices.Contains(r.Invariants, r.Unit) && s.points == nil && !s.Reduction.WritesInput() {
		own.KeepsUnit = true
		t, err := r.newTask(ctx, *own, slices.Max(places))
		if err == nil && t.scalesWithUnit(places) || slices.ContainsFunc(exports, func(e *step) bool { return e.Export.RestoreMass }) {
			return t, err
		}
		own.KeepsUnit = false
	}
	return r.newTask(ctx, *own, slices.Max(places))
}

// reduce runs a reduction. It also takes the integrals of the exports that follow, which share its work.
func (r *Run) reduce(ctx context.Context, s *step, exports []*step) error {
	j, places := s.Reduction, reducedFamilies(s)
	if err := r.writeSectors(ctx, s, r.sortedFamilies(s)); err != nil {
		return err
	}
	if j.SectorsOnly && exports == nil && !j.WritesInput() {
		return nil
	}
	if places == nil {
		job.Note(ctx, "a reduction in %s selects no integral", r.JobFile)
		return nil
	}
	t, err := r.settle(ctx, s, places, exports)
	if err != nil {
		return err
	}
	if j.WritesInput() {
		return r.generate(ctx, s, t, places)
	}
	solves := !j.MastersOnly && (j.Solves || exports != nil)
	if s.points != nil {
		solves = solves && j.Solves && exports != nil
	}
	o := outcome{task: t, step: s, databases: map[int]*database{}}
	for _, place := range places {
		if o.databases[place], err = r.database(ctx, s, place); err != nil {
			return err
		}
		o.databases[place].adopt(s.settings)
		o.databases[place].Sampled = s.points != nil && !solves
		o.databases[place].KeepsFactors = scansFactors(j, len(slices.DeleteFunc(slices.Clone(t.variables), func(name string) bool { return name == t.Unit })))
	}
	if !solves && s.points == nil {
		if err := o.searchMasters(ctx, places); err != nil {
			return err
		}
		return r.record(ctx, &o, false)
	}
	if o.selected, err = t.selection(ctx, s, places, j.Ranges, s.points != nil || exports == nil); err != nil {
		return err
	}
	if j.CheckMasters || s.points != nil {
		if err := r.sample(ctx, &o); err != nil {
			return err
		}
	}
	if solves {
		wanted := slices.Clone(o.selected)
		for _, e := range exports {
			wanted = append(wanted, slices.Concat(e.outputs...)...)
		}
		if err := t.fill(ctx, o.databases, wanted); err != nil {
			return err
		}
		if o.masters == nil {
			if err := o.findMasters(ctx); err != nil {
				return err
			}
		}
	}
	return r.record(ctx, &o, solves)
}

// scansFactors reports whether FireFly would look for factors. Unless the job decides, it does from three variables on.
func scansFactors(j *familyfile.Reduction, variables int) bool {
	if j.FactorScan != familyfile.Automatic {
		return j.FactorScan != ""
	}
	return variables > 2
}

// selection lists the targets of a reduction, in its lists and the given ranges. Where the job selects
// none of a family, they are all its seeds if those are wanted for themselves, and else enough to show every master.
func (t *task) selection(ctx context.Context, s *step, places []int, chosen []familyfile.Range, allSeeds bool) ([]multifamily.Integral, error) {
	j := s.Reduction
	selected := slices.DeleteFunc(slices.Clone(s.selected), func(i multifamily.Integral) bool { return !slices.Contains(places, i.Family) })
	for _, place := range places {
		ranges := ofFamily(place, chosen)
		unselected := len(ranges) == 0 && !slices.ContainsFunc(j.Lists, func(l familyfile.List) bool { return l.Family == place || l.Family == familyfile.AnyFamily }) &&
			!slices.ContainsFunc(selected, func(i multifamily.Integral) bool { return i.Family == place })
		if unselected {
			ranges = ofFamily(place, j.Seeds)
		}
		more, err := t.inRanges(ctx, place, ranges, unselected && !allSeeds)
		if err != nil {
			return nil, err
		}
		selected = append(selected, more...)
	}
	return distinct(selected), nil
}

func ofFamily(place int, ranges []familyfile.Range) []familyfile.Range {
	return lists.Filter(ranges, func(within familyfile.Range) bool { return within.Family == place })
}

// inRanges lists the integrals of a family's ranges that do not vanish, or only the default masters of their sectors.
func (t *task) inRanges(ctx context.Context, place int, ranges []familyfile.Range, onlyMasters bool) (integrals []multifamily.Integral, _ error) {
	if len(ranges) == 0 {
		return nil, nil
	}
	tops := lists.Map(ranges, func(r familyfile.Range) sector.Set { return t.splitSector(place, sector.SetOf(r.Sector)) })
	reducer, err := multifamily.Narrowed(t.Families[place].Symbolic, tops, t.Folder)
	if err != nil {
		return nil, err
	}
	if onlyMasters {
		masters, err := reducer.Masters(ctx, reduce.Options{})
		for _, master := range masters {
			integrals = append(integrals, multifamily.Integral{Family: place, Indices: master})
		}
		return integrals, err
	}
	for k, within := range ranges {
		corners, err := reducer.Integrals(ctx, reduce.Range{Sectors: [][]int{tops[k].Lines()}, Subsectors: true})
		if err != nil {
			return nil, err
		}
		var sectors []sector.Set
		for _, corner := range corners {
			sectors = append(sectors, t.writtenSectors(place, sector.Of(corner), sector.SetOf(within.Sector))...)
		}
		more, err := t.within(within, sectors)
		if err != nil {
			return nil, err
		}
		integrals = append(integrals, more...)
	}
	return integrals, nil
}

// inRangesOfAll is inRanges for several families, with each integral once.
func (t *task) inRangesOfAll(ctx context.Context, places []int, ranges []familyfile.Range, onlyMasters bool) ([]multifamily.Integral, error) {
	byFamily, err := lists.TryMap(places, func(place int) ([]multifamily.Integral, error) {
		return t.inRanges(ctx, place, ofFamily(place, ranges), onlyMasters)
	})
	return distinct(slices.Concat(byFamily...)), err
}

// reduction sets some integrals as the targets, and also returns them by their families.
func (t *task) reduction(ctx context.Context, integrals []multifamily.Integral) (*multifamily.Reduction, [][]multifamily.Integral, error) {
	problem, byFamily := t.Problem, make([][]multifamily.Integral, len(t.Families))
	problem.Families = slices.Clone(t.Families)
	for _, i := range integrals {
		f := &problem.Families[i.Family]
		f.Targets, byFamily[i.Family] = append(f.Targets, lattice.Integral(i.Indices)), append(byFamily[i.Family], i)
	}
	reduction, err := multifamily.New(ctx, problem)
	return reduction, byFamily, err
}

// fill reduces those of some integrals that belong into the databases and are not there.
func (t *task) fill(ctx context.Context, databases map[int]*database, wanted []multifamily.Integral) error {
	wanted = distinct(slices.DeleteFunc(wanted, func(i multifamily.Integral) bool {
		return databases[i.Family] == nil || databases[i.Family].rules[t.spell(i)] != nil
	}))
	if len(wanted) == 0 {
		return nil
	}
	reduction, byFamily, err := t.reduction(ctx, wanted)
	if err != nil {
		return err
	}
	results, err := t.solve(ctx, reduction)
	if err != nil {
		return err
	}
	for place, sums := range results {
		rules, speller := make([][]term, len(sums)), spellerFor(sums)
		err := job.Each(ctx, len(sums), func(i int) (err error) {
			if rules[i], err = t.spelled(speller, sums[i]); err != nil {
				return fmt.Errorf("in the reduction of %s: %w", t.spell(byFamily[place][i]), err)
			}
			return nil
		})
		if err != nil {
			return err
		}
		for i, rule := range rules {
			databases[place].rules[t.spell(byFamily[place][i])] = rule
		}
	}
	return nil
}

// solve computes with a rational value of d from the start. If a pivot vanishes there, or the value
// is of another kind, d stays until the results are spelled.
func (t *task) solve(ctx context.Context, reduction *multifamily.Reduction) ([][]multifamily.Sum, error) {
	if t.dimension == nil {
		return reduction.Exact(ctx)
	}
	d, isRational := t.dimension.Rat()
	if !isRational {
		return reduction.Exact(ctx)
	}
	e, err := reduction.Evaluator(ctx)
	if err != nil {
		return nil, err
	}
	results, err := e.At(ctx, linear.Point{Values: map[string]*big.Rat{scalar.NameD: d}})
	if errors.Is(err, plan.ErrSingularPoint) {
		return e.At(ctx, linear.Point{})
	}
	return results, err
}

// spellerFor returns the speller for the coefficients of some sums.
func spellerFor[Sum ~[]Term, Term any](sums []Sum) *table.Speller {
	return table.NewSpeller(lists.Sum(lists.Map(sums, func(sum Sum) int { return len(sum) })))
}

func (t *task) spelled(speller *table.Speller, sum multifamily.Sum) (_ []term, err error) {
	terms := make([]term, 0, len(sum))
	for _, s := range sum {
		if t.dimension != nil {
			if s.Coefficient, err = s.Coefficient.Substitute(context.Background(), scalar.NameD, *t.dimension); err != nil {
				return nil, err
			}
		}
		if !s.Coefficient.IsZero() {
			above, below := speller.Sides(s.Coefficient)
			terms = append(terms, term{t.name(s.Integral), above, below})
		}
	}
	return terms, nil
}
