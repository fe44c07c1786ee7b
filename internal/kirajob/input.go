package kirajob

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"ibp/internal/algebra/scalar"
	"ibp/internal/equations"
	"ibp/internal/format/kirafile"
	"ibp/internal/reduce"
	"ibp/internal/reduce/lattice"
	"ibp/internal/reduce/multifamily"
	"ibp/internal/support/job"
	"ibp/internal/support/lists"
)

// generate runs a job that writes into input_kira, and reduces nothing.
func (r *Run) generate(ctx context.Context, s *step, t *task, places []int) error {
	j := s.Reduction
	start := func() (*system, error) {
		y, err := r.newSystem(ctx, s, true)
		if err != nil {
			return nil, err
		}
		y.KeepsSums = true
		return y, y.prefer(ctx, j.Preferred)
	}
	if j.Amplitudes != nil {
		y, err := start()
		if err == nil {
			err = r.translateAmplitudes(ctx, s, y)
		}
		if err != nil || !j.GeneratesInput && !j.WritesNeeded {
			return err
		}
	}
	selected, err := t.selection(ctx, s, places, j.Ranges, true)
	if j.GeneratesInput {
		selected, err = t.inRangesOfAll(ctx, places, slices.Concat(j.Seeds, j.Ranges), false)
	}
	if err != nil {
		return err
	}
	masters, err := t.mastersOf(ctx, selected)
	if err != nil {
		return err
	}
	order := multifamily.NewOrder(t.Problem)
	for _, place := range places {
		slices.SortFunc(masters[place], order.Compare)
		if !j.GeneratesInput {
			if err := r.writeMasters(r.result(s, place, "masters"), t.listedMasters(masters[place])); err != nil {
				return err
			}
		}
		y, err := start()
		if err != nil {
			return err
		}
		targets := slices.DeleteFunc(slices.Clone(selected), func(i multifamily.Integral) bool { return i.Family != place })
		needed, compare, err := y.derive(ctx, t, place, targets, masters[place])
		if err != nil {
			return err
		}
		if err := r.writeInput(ctx, s, y, r.Names[place], needed, compare); err != nil {
			return err
		}
	}
	return nil
}

// derive finds equations that reduce the targets of one family to the job's masters, and returns their numbers.
//
// They are the relations and symmetries that our own elimination keeps. Those may leave a few other integrals: masters
// that an earlier family shares, or that a hidden or extra relation removes. Each of these gets its rule as an equation.
func (y *system) derive(ctx context.Context, t *task, place int, targets, masters []multifamily.Integral) ([]int, func(a, b equations.Unknown) int, error) {
	if err := y.addRelations(ctx, t, place, slices.Concat(targets, masters)); err != nil {
		return nil, nil, err
	}
	wanted, err := y.numbers(t, targets)
	if err != nil {
		return nil, nil, err
	}
	known, err := y.numbers(t, masters)
	if err != nil {
		return nil, nil, err
	}
	for {
		problem, err := y.problem(ctx, wanted)
		if err != nil {
			return nil, nil, err
		}
		problem.Zero = nil // so that a target that vanishes gets an equation too
		solver := y.Equations.Solver(problem)
		left, err := solver.Masters(ctx)
		if err != nil {
			return nil, nil, err
		}
		left = slices.DeleteFunc(left, func(u equations.Unknown) bool { return slices.Contains(known, u) })
		if len(left) == 0 {
			needed, err := solver.Needed(ctx)
			return needed, problem.Compare, err
		}
		further, err := y.addRules(ctx, t, left)
		if err != nil {
			return nil, nil, err
		}
		known = slices.Concat(known, left, further)
	}
}

func (y *system) numbers(t *task, integrals []multifamily.Integral) ([]equations.Unknown, error) {
	return lists.TryMap(lists.Map(integrals, t.name), y.Number)
}

// atValues numbers a coefficient at the values that --set_value gives.
func (y *system) atValues(c scalar.Scalar) (equations.Coefficient, error) {
	c, err := y.Set(c)
	if err != nil {
		return 0, err
	}
	return y.Coefficient(c)
}

// addRelations adds those that reduce some integrals of a family, and the ones in the preferred combinations.
func (y *system) addRelations(ctx context.Context, t *task, place int, integrals []multifamily.Integral) error {
	if t.Symbolic(place) != nil {
		return fmt.Errorf("the equations of %s cannot be written out, since it has symbolic_ibp; reduce it instead", t.Names[place])
	}
	for _, p := range t.Preferred {
		for _, term := range p.Sum {
			integrals = append(integrals, term.Integral)
		}
	}
	var targets [][]int
	for _, i := range integrals {
		if i.Family == place {
			targets = append(targets, i.Indices)
		}
	}
	narrow, err := multifamily.Narrow(t.Families[place].Symbolic, lattice.SectorsOf(lattice.Integrals(targets)))
	if err != nil {
		return err
	}
	found, err := reduce.Equations(ctx, narrow, targets)
	if err != nil {
		return err
	}
	coefficients, err := lists.TryMap(found.Coefficients, y.atValues)
	if err != nil {
		return err
	}
	unknowns := make([]equations.Unknown, len(found.Integrals))
	for i, indices := range found.Integrals {
		if unknowns[i], err = y.Number(t.spell(multifamily.Integral{Family: place, Indices: indices})); err != nil {
			return err
		}
	}
	var terms []equations.Term
	for _, row := range found.Rows {
		terms = terms[:0]
		for _, entry := range row {
			terms = append(terms, equations.Term{Unknown: unknowns[entry.Integral], Coefficient: coefficients[entry.Coefficient]})
		}
		y.Add(terms)
	}
	return nil
}

// addRules sets some integrals equal to their reductions, and returns the masters in those.
func (y *system) addRules(ctx context.Context, t *task, unknowns []equations.Unknown) (masters []equations.Unknown, _ error) {
	var integrals []multifamily.Integral
	for _, u := range unknowns {
		if place, isIntegral := y.configured(u); isIntegral {
			integrals = append(integrals, t.integral(place, y.Indices(nil, u)))
		}
	}
	reduction, byFamily, err := t.reduction(ctx, integrals)
	if err != nil {
		return nil, err
	}
	results, err := t.solve(ctx, reduction)
	if err != nil {
		return nil, err
	}
	for place, sums := range results {
		for i, sum := range sums {
			terms := make([]equations.Term, len(sum))
			for k, term := range sum {
				if terms[k].Coefficient, err = y.atValues(term.Coefficient); err != nil {
					return nil, err
				}
				if terms[k].Unknown, err = y.Number(t.name(term.Integral)); err != nil {
					return nil, err
				}
				masters = append(masters, terms[k].Unknown)
			}
			if terms, err = y.equated(t.spell(byFamily[place][i]), terms); err != nil {
				return nil, err
			}
			y.Add(terms)
		}
	}
	return masters, nil
}

// An inputWriter spells the sums of a system.
type inputWriter struct {
	*system
	weights      map[equations.Unknown]string // nil if the unknowns keep their names
	coefficients []string
}

func (y *system) newInputWriter(ctx context.Context, s *step, sums [][]equations.Term, asWeights bool) (w *inputWriter, err error) {
	w = &inputWriter{system: y, coefficients: make([]string, len(y.Values))}
	used, occurs := make([]bool, len(y.Values)), map[equations.Unknown]bool{}
	for _, sum := range sums {
		for _, t := range sum {
			used[t.Coefficient] = true
			occurs[t.Unknown] = true
		}
	}
	speller := kirafile.NewSpeller(kirafile.Spelling{Variables: y.allVariables()})
	err = job.Each(ctx, len(used), func(c int) (err error) {
		if used[c] {
			w.coefficients[c], err = spellInFull(speller, y.Values[c])
		}
		return err
	})
	if err != nil || !asWeights {
		return w, err
	}
	if w.weights, err = y.weights(slices.Sorted(maps.Keys(occurs))); err != nil {
		return nil, err
	}
	return w, y.recordWeights(ctx, s, w.weights)
}

func (w *inputWriter) write(out printer, sum []equations.Term) {
	for _, t := range sum {
		out.print(cmp.Or(w.weights[t.Unknown], w.Name(t.Unknown)), "*(", w.coefficients[t.Coefficient], ")\n")
	}
	out.print("\n")
}

// writeInput writes some equations into the folder of a family, with a file for the sector of each one's highest unknown.
func (r *Run) writeInput(ctx context.Context, s *step, y *system, folder string, numbers []int, compare func(a, b equations.Unknown) int) error {
	sums := make([][]equations.Term, len(numbers))
	for i, number := range numbers {
		sums[i] = y.Sums[number]
		slices.SortStableFunc(sums[i], func(a, b equations.Term) int { return compare(b.Unknown, a.Unknown) })
	}
	slices.SortStableFunc(sums, func(a, b []equations.Term) int { return cmp.Or(compare(a[0].Unknown, b[0].Unknown), len(a)-len(b)) })
	w, err := y.newInputWriter(ctx, s, sums, s.Reduction.GeneratesInput && s.Reduction.UsesWeights)
	if err != nil {
		return err
	}
	folder = filepath.Join(s.Folder, "input_kira", folder)
	bySector := map[string][][]equations.Term{}
	for _, sum := range sums {
		u := sum[0].Unknown
		stem := fmt.Sprintf("SYSTEM_%s_%010d", y.System.Families[y.FamilyOf(u)].Name, uint64(y.Sector(u)))
		bySector[stem] = append(bySector[stem], sum)
	}
	stems := slices.Sorted(maps.Keys(bySector))
	isAdded := make([]bool, len(stems))
	err = job.Each(ctx, len(stems), func(i int) (err error) {
		var data bytes.Buffer
		_ = compressed(&data, func(out printer) { // a buffer takes all
			for _, sum := range bySector[stems[i]] {
				w.write(out, sum)
			}
		})
		isAdded[i], err = writeBeside(filepath.Join(folder, stems[i]), data.Bytes())
		return err
	})
	if slices.Contains(isAdded, true) {
		job.Note(ctx, "%s has other equations from an earlier job, and keeps them, as with Kira; delete it first if the family or the values have changed", folder)
	}
	if err == nil {
		r.logWritten(folder, len(sums), "equation")
	}
	return err
}

// writeBeside leaves any file with other equations alone, and takes the next free name.
func writeBeside(stem string, data []byte) (isAdded bool, _ error) {
	path := stem + ".kira.gz"
	for n := 0; ; n++ {
		present, err := os.ReadFile(path)
		if err != nil {
			return n > 0, writeText(path, func(out printer) { out.print(string(data)) })
		}
		if bytes.Equal(present, data) {
			return false, nil
		}
		path = fmt.Sprintf("%s_%d.kira.gz", stem, n)
	}
}

// translateAmplitudes sets each sum in the job's files equal to a new unknown, which ranks above all others.
// The file input_kira/amplitude lists them by their weights, and a sum that it has keeps its weight.
func (r *Run) translateAmplitudes(ctx context.Context, s *step, y *system) error {
	index := filepath.Join(s.Folder, "input_kira", "amplitude")
	listing, _ := os.ReadFile(index) // there may be none yet
	weights, lowest := map[string]uint64{}, uint64(topWeight)
	for line := range strings.Lines(string(listing)) {
		text, origin, _ := strings.Cut(strings.TrimSpace(line), " ")
		weight, err := strconv.ParseUint(text, 10, 64)
		if err != nil || weight < topWeight-math.MaxInt16 {
			return fmt.Errorf("%s is damaged: delete it, and translate the amplitudes again", index)
		}
		weights[origin], lowest = weight, min(lowest, weight)
	}
	var sums [][]equations.Term
	var own []uint64
	for _, path := range s.Reduction.Amplitudes {
		entries, err := y.ReadList(ctx, path, "")
		if err != nil {
			return err
		}
		for number, e := range entries {
			if e.IsBare {
				return fmt.Errorf("%s: %s has no coefficient; each line of an amplitude is like box[1,1,1,1]*(d - 4)", path, y.Name(e.Terms[0].Unknown))
			}
			origin := fmt.Sprint(path, " ", number)
			if weights[origin] == 0 {
				lowest--
				weights[origin] = lowest
				listing = fmt.Appendln(listing, lowest, origin)
			}
			sums, own = append(sums, e.Terms), append(own, weights[origin])
		}
	}
	if err := y.nameAmplitudes(ctx, sums, own); err != nil {
		return err
	}
	w, err := y.newInputWriter(ctx, s, sums, s.Reduction.UsesWeights)
	if err != nil {
		return err
	}
	for i, sum := range sums {
		path := fmt.Sprint(index, "_", own[i])
		if err := writeText(path, func(out printer) { w.write(out, sum) }); err != nil {
			return err
		}
		r.logWritten(path, len(sum)-1, "term")
	}
	return writeText(index, func(out printer) { out.print(string(listing)) })
}

// nameAmplitudes turns sums into equations for the unknowns of some weights. It drops the integrals that vanish.
func (y *system) nameAmplitudes(ctx context.Context, sums [][]equations.Term, weights []uint64) error {
	if err := y.loadFamilies(ctx); err != nil {
		return err
	}
	zeros, err := y.vanishing()
	if err != nil {
		return err
	}
	for i, sum := range sums {
		name := fmt.Sprintf("%s[%d]", kirafile.FormFactor, topWeight-weights[i])
		if y.System.Families[0].Name == kirafile.WeightFamily {
			name = strconv.FormatUint(weights[i], 10)
		}
		sum = slices.DeleteFunc(sum, func(t equations.Term) bool {
			_, vanishes := slices.BinarySearch(zeros, t.Unknown)
			return vanishes
		})
		if sums[i], err = y.equated(name, sum); err != nil {
			return err
		}
	}
	return nil
}
