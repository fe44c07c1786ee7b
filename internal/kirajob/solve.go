package kirajob

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"ibp/internal/algebra/scalar"
	"ibp/internal/equations"
	"ibp/internal/format/familyfile"
	"ibp/internal/format/kirafile"
	"ibp/internal/reduce/linear"
	"ibp/internal/reduce/multifamily"
	"ibp/internal/support/job"
	"ibp/internal/support/lists"
)

// A solution is the job reduce_user_defined_system on its way.
type solution struct {
	*system
	run     *Run
	step    *step
	targets []equations.Unknown
	folders []string // of the families whose results list the masters
	solver  *equations.Solver
}

// loadSystem checks what it can. The equations are read when the job runs, since an earlier one may write them.
func (r *Run) loadSystem(ctx context.Context, s *step) error {
	j := s.Reduction
	paths := slices.Concat([]string{j.Preferred, j.Relations}, j.Amplitudes)
	if !slices.ContainsFunc(r.steps, func(earlier *step) bool { return earlier.Reduction != nil && earlier.Reduction.WritesInput() }) {
		paths = append(paths, j.System.Files...)
		for _, list := range j.Lists {
			paths = append(paths, list.Path)
		}
	}
	for _, path := range paths {
		if _, err := os.Stat(path); err != nil && path != "" {
			return fmt.Errorf("cannot read %s: %w", path, errors.Unwrap(err))
		}
	}
	return r.readPoints(ctx, s)
}

// readSystem reads the equations and the preferred masters of a job.
func (r *Run) readSystem(ctx context.Context, s *step, exports []*step) (*system, error) {
	j := s.Reduction
	files, err := kirafile.Files(j.System.Files)
	if err != nil {
		return nil, err
	}
	weights, usesConfig, err := r.meaningOfWeights(ctx, s, files, exports)
	if err != nil {
		return nil, err
	}
	y, err := r.newSystem(ctx, s, usesConfig)
	if err != nil {
		return nil, err
	}
	y.Weights, y.KeepsSums = weights, j.WritesInput()
	if j.Relations != "" {
		files = append(files, j.Relations)
	}
	for i, path := range files {
		job.Report(ctx, "reading the equations", i, len(files))
		if err := y.Read(ctx, path); err != nil {
			return nil, err
		}
	}
	if y.Equations.Len() == 0 {
		return nil, fmt.Errorf("there is no equation in %s", strings.Join(j.System.Files, ", "))
	}
	return y, y.prefer(ctx, j.Preferred)
}

// solveSystem runs a user-defined system. It also takes the unknowns of the exports that follow.
func (r *Run) solveSystem(ctx context.Context, s *step, exports []*step) (err error) {
	j, o := s.Reduction, &solution{run: r, step: s}
	if o.system, err = r.readSystem(ctx, s, exports); err != nil {
		return err
	}
	if j.Amplitudes != nil {
		if err := r.translateAmplitudes(ctx, s, o.system); err != nil || !j.GeneratesInput {
			return err
		}
	}
	if err := o.selectTargets(ctx, exports); err != nil {
		return err
	}
	problem, err := o.problem(ctx, o.targets)
	if err != nil {
		return err
	}
	o.solver = o.Equations.Solver(problem)
	if j.GeneratesInput {
		independent, err := o.solver.Independent(ctx)
		if err != nil {
			return err
		}
		return r.writeInput(ctx, s, o.system, o.folders[0], independent, problem.Compare)
	}
	masters, err := o.listMasters(ctx)
	if err != nil {
		return err
	}
	if j.WritesNeeded {
		needed, err := o.solver.Needed(ctx)
		if err != nil {
			return err
		}
		return r.writeInput(ctx, s, o.system, o.folders[0], needed, problem.Compare)
	}
	if j.MastersOnly || !j.Solves && exports == nil && s.points == nil {
		return nil
	}
	kept, dropped, err := o.keptMasters(masters)
	if err != nil {
		return err
	}
	if dropped != nil {
		problem.Zero = append(problem.Zero, dropped...)
		o.solver = o.Equations.Solver(problem)
	}
	if s.points != nil {
		if err := o.sample(ctx); err != nil || !j.Solves || exports == nil {
			return err
		}
	}
	if err := o.reconstruct(ctx, slices.ContainsFunc(exports, func(e *step) bool { return e.Export.RestoreMass })); err != nil {
		return err
	}
	return o.eachFolder("masters.final", func(path string) error { return writeList(path, o.listed(kept)) })
}

func (o *solution) eachFolder(name string, do func(path string) error) error {
	for _, family := range o.folders {
		if err := do(filepath.Join(o.step.Folder, "results", family, name)); err != nil {
			return err
		}
	}
	return nil
}

// selectTargets takes every unknown if neither the job nor an export selects any.
func (o *solution) selectTargets(ctx context.Context, exports []*step) error {
	selections := []familyfile.Selection{o.step.Reduction.Selection}
	for _, e := range exports {
		for _, output := range e.Export.Outputs {
			selections = append(selections, output.Selection)
		}
	}
	selects := false
	for i, selection := range selections {
		if i > 0 && !selectsFrom(o.System.Families, selection) {
			continue
		}
		more, err := o.run.selectedIn(ctx, &o.System, selection)
		if err != nil {
			return err
		}
		o.targets = append(o.targets, more...)
		selects = selects || len(selection.Lists)+len(selection.Ranges) > 0
	}
	if !selects {
		o.targets = append(o.targets, lists.UpTo(equations.Unknown(o.Len()))...)
	}
	o.targets = lists.SortedSet(o.targets)
	for _, list := range selections[0].Lists {
		if hasFamily(o.System.Families, list.FamilyName) && !slices.Contains(o.folders, list.FamilyName) {
			o.folders = append(o.folders, list.FamilyName)
		}
	}
	if o.folders == nil {
		o.folders = []string{o.System.Families[0].Name}
	}
	return nil
}

func hasFamily(families []kirafile.Family, name string) bool {
	return slices.ContainsFunc(families, func(f kirafile.Family) bool { return f.Name == name })
}

// selectsFrom reports whether an export's selection is about the families of a system.
func selectsFrom(families []kirafile.Family, s familyfile.Selection) bool {
	return !slices.ContainsFunc(s.Lists, func(l familyfile.List) bool { return l.FamilyName != "" && !hasFamily(families, l.FamilyName) })
}

// selectedIn numbers the unknowns of a selection, in its order.
func (r *Run) selectedIn(ctx context.Context, y *kirafile.System, s familyfile.Selection) (unknowns []equations.Unknown, _ error) {
	for _, list := range s.Lists {
		entries, err := y.ReadList(ctx, list.Path, list.FamilyName)
		if err != nil {
			return nil, err
		}
		for _, e := range entries {
			if !e.IsBare {
				return nil, fmt.Errorf("%s: %s has a coefficient, but a list of unknowns has none", list.Path, y.Name(e.Terms[0].Unknown))
			}
			unknowns = append(unknowns, e.Terms[0].Unknown)
		}
	}
	inRanges, err := r.inAllRanges(s.Ranges)
	if err != nil {
		return nil, err
	}
	for _, i := range inRanges {
		u, err := y.Number(r.spell(i))
		if err != nil {
			return nil, fmt.Errorf("a range of %s does not fit the unknowns of the system", r.Names[i.Family])
		}
		unknowns = append(unknowns, u)
	}
	return unknowns, nil
}

// listMasters writes those of the targets, and the names that the system has.
func (o *solution) listMasters(ctx context.Context) ([]equations.Unknown, error) {
	masters, err := o.solver.Masters(ctx)
	if err != nil {
		return nil, err
	}
	var unlisted []string
	for _, master := range masters {
		if o.step.Reduction.CheckMasters && !slices.Contains(o.basis, master) {
			unlisted = append(unlisted, o.Name(master))
		}
	}
	if unlisted != nil {
		return nil, lackOfMasters(o.step.Reduction.Preferred, unlisted)
	}
	families := slices.DeleteFunc(slices.Clone(o.System.Families), func(f kirafile.Family) bool {
		return !f.IsOfIntegrals() && f.Name != kirafile.WeightFamily
	})
	if err := writeNames(o.step, families, o.allVariables()); err != nil {
		return nil, err
	}
	return masters, o.eachFolder("masters", func(path string) error { return o.run.writeMasters(path, o.listed(masters)) })
}

// keptMasters divides them as select_masters_reduction says.
func (o *solution) keptMasters(masters []equations.Unknown) (kept, dropped []equations.Unknown, _ error) {
	if len(o.step.Reduction.Kept) == 0 {
		return masters, nil, nil
	}
	chosen := make([]bool, len(masters))
	for _, numbers := range o.step.Reduction.Kept {
		for _, number := range numbers {
			if number > len(masters) {
				return nil, nil, fmt.Errorf("select_masters_reduction names a master beyond the %d of the system", len(masters))
			}
			chosen[number-1] = true
		}
	}
	for i, master := range masters {
		if chosen[i] {
			kept = append(kept, master)
		} else {
			dropped = append(dropped, master)
		}
	}
	return kept, dropped, nil
}

// reconstruct finds the exact rules, and saves them.
func (o *solution) reconstruct(ctx context.Context, restoresMass bool) error {
	results, err := o.solver.At(ctx, linear.Point{})
	if err != nil {
		return err
	}
	db := &database{path: systemDatabasePath(o.step), rules: make(map[string][]term, len(o.targets))}
	db.Settings, db.KeepsI0 = o.settings, true
	db.System = &systemHeader{Families: o.System.Families, Variables: o.allVariables(), UsesConfig: o.IsClosed, HasWeights: o.Weights != nil}
	db.KeepsFactors = scansFactors(o.step.Reduction, len(db.System.Variables))
	if restoresMass && o.Unit != "" {
		db.Settings.KeepsUnit = true
		db.System.Variables = append(db.System.Variables, o.Unit)
		if err := o.restoreUnits(ctx, results[0]); err != nil {
			return fmt.Errorf("reconstruct_mass: %w", err)
		}
	}
	speller, rules := spellerFor(results[0]), make([][]term, len(o.targets))
	err = job.Each(ctx, len(rules), func(i int) error {
		rules[i] = make([]term, len(results[0][i]))
		for k, s := range results[0][i] {
			rules[i][k].master = o.Name(s.Unknown)
			rules[i][k].above, rules[i][k].below = speller.Sides(s.Coefficient)
		}
		return nil
	})
	if err != nil {
		return err
	}
	for i, target := range o.targets {
		db.rules[o.Name(target)] = rules[i]
	}
	o.run.databases[db.path] = db
	return db.save()
}

// restoreUnits gives the rules their dimensions, which only the families of the configuration can tell.
func (o *solution) restoreUnits(ctx context.Context, sums [][]equations.Summand) error {
	whole := o.settings
	whole.KeepsUnit = true
	t, err := o.run.newTask(ctx, whole, len(o.task.Families)-1)
	if err != nil {
		return err
	}
	for i, sum := range sums {
		var relation multifamily.Sum
		for _, s := range append([]equations.Summand{{Unknown: o.targets[i], Coefficient: scalar.Int(-1)}}, sum...) {
			place, ok := o.configured(s.Unknown)
			if !ok {
				return fmt.Errorf("%s is no integral of the configuration, so its dimension is not known", o.Name(s.Unknown))
			}
			integral := multifamily.Integral{Family: place, Indices: o.Indices(nil, s.Unknown)}
			relation = append(relation, multifamily.Term[scalar.Scalar]{Integral: integral, Coefficient: s.Coefficient})
		}
		if err := t.restoreUnit(ctx, relation); err != nil {
			return err
		}
		for k := range sum {
			sum[k].Coefficient = relation[k+1].Coefficient
		}
	}
	return nil
}

// sample writes the job's numerical points.
func (o *solution) sample(ctx context.Context) error {
	j, variables := o.step.Reduction, o.Equations.Variables()
	if err := o.run.checkPoints(o.step, variables); err != nil {
		return err
	}
	for _, set := range o.step.points {
		for number, points := range slices.Collect(slices.Chunk(set.points, j.PointsPerFile)) {
			at := lists.Map(points, func(p point) linear.Point { return p.at(variables, set.field) })
			results, err := o.solver.At(ctx, at...)
			if pole, ok := errors.AsType[*equations.PoleError](err); ok {
				return poleAt(j, points[pole.Point])
			} else if err != nil {
				return err
			}
			texts := make([]string, len(points))
			for k, sums := range results {
				texts[k] = points[k].text(o.residues(sums))
			}
			err = o.eachFolder(pointsName(j, set.field, number), func(path string) error { return o.run.writePoints(path, set.field, texts) })
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// residues spells the rules at one point.
func (o *solution) residues(sums [][]equations.Summand) (rules []string) {
	l := layouts["kira2math"]
	for i, sum := range sums {
		if len(sum) == 1 && sum[0].Unknown == o.targets[i] {
			continue
		}
		var right strings.Builder
		for _, s := range sum {
			fmt.Fprintf(&right, " + %s*%s\n", l.spell(o.Name(s.Unknown)), s.Coefficient)
		}
		rules = append(rules, l.spell(o.Name(o.targets[i]))+" ->\n"+cmp.Or(right.String(), "0\n"))
	}
	return rules
}
