package kirajob

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"ibp/internal/feynman/sector"
	"ibp/internal/format/kirafile"
	"ibp/internal/reduce/multifamily"
	"ibp/internal/support/job"
)

// An outcome is what a reduction has found.
type outcome struct {
	*task
	step      *step
	selected  []multifamily.Integral
	databases map[int]*database
	masters   map[int][]multifamily.Integral // of each family's selected integrals, the least first
}

// setMasters sorts them, and checks them against the job.
func (o *outcome) setMasters(masters map[int][]multifamily.Integral) error {
	o.masters = masters
	order := multifamily.NewOrder(o.Problem)
	for _, place := range slices.Sorted(maps.Keys(o.databases)) {
		masters[place] = distinct(masters[place])
		slices.SortFunc(masters[place], order.Compare)
		var unlisted []string
		for _, master := range masters[place] {
			if _, isPreferred := order.Entry(master); o.step.Reduction.CheckMasters && !isPreferred {
				unlisted = append(unlisted, o.name(master))
			}
		}
		if unlisted != nil {
			return lackOfMasters(o.step.settings.Preferred.Path, unlisted)
		}
		numbers, some := o.step.Reduction.Kept[o.Names[place]]
		o.databases[place].Kept = nil
		if some {
			o.databases[place].Kept = []string{}
		}
		for _, number := range numbers {
			if number > len(masters[place]) {
				return fmt.Errorf("select_masters_reduction names master %d of %s, which has %d", number, o.Names[place], len(masters[place]))
			}
			o.databases[place].Kept = append(o.databases[place].Kept, o.name(masters[place][number-1]))
		}
	}
	return nil
}

func lackOfMasters(preferred string, unlisted []string) error {
	return fmt.Errorf("check_masters: %s lacks the masters %s", preferred, strings.Join(unlisted, ", "))
}

// searchMasters finds those of a job that wants no rules. The shallow integrals of its ranges
// mostly need all the masters that their sectors have, and then the many deep ones can add none.
func (o *outcome) searchMasters(ctx context.Context, places []int) error {
	ranges := o.step.Reduction.Ranges
	spanning, err := o.inRangesOfAll(ctx, places, ranges, true)
	if err != nil {
		return err
	}
	all, err := o.mastersOf(ctx, spanning)
	if err != nil {
		return err
	}
	for depth := 0; ; depth++ {
		shallow, isWhole := slices.Clone(ranges), true
		for i, within := range ranges {
			shallow[i].Numerators, shallow[i].Dots = min(within.Numerators, depth), min(within.Dots, depth)
			isWhole = isWhole && max(within.Numerators, min(within.Dots, within.Positive)) <= depth
		}
		selected, err := o.selection(ctx, o.step, places, shallow, false)
		if err != nil {
			return err
		}
		masters, err := o.mastersOf(ctx, selected)
		if err != nil {
			return err
		}
		lacksSome := func(place int) bool {
			return len(distinct(slices.Concat(masters[place], all[place]))) > len(masters[place])
		}
		if isWhole || !slices.ContainsFunc(places, lacksSome) {
			return o.setMasters(masters)
		}
	}
}

// mastersOf returns the distinct ones that each family's integrals need.
func (t *task) mastersOf(ctx context.Context, integrals []multifamily.Integral) (map[int][]multifamily.Integral, error) {
	reduction, _, err := t.reduction(ctx, integrals)
	if err != nil {
		return nil, err
	}
	e, err := reduction.Evaluator(ctx)
	if err != nil {
		return nil, err
	}
	return mastersIn(e), nil
}

func mastersIn(e *multifamily.Evaluator) map[int][]multifamily.Integral {
	masters := map[int][]multifamily.Integral{}
	for place, lists := range e.Masters {
		masters[place] = distinct(slices.Concat(lists...))
	}
	return masters
}

// findMasters reads them off the rules.
func (o *outcome) findMasters(ctx context.Context) error {
	names := map[int]map[string]bool{}
	for _, i := range o.selected {
		if names[i.Family] == nil {
			names[i.Family] = map[string]bool{}
		}
		for _, t := range o.databases[i.Family].rules[o.spell(i)] {
			names[i.Family][t.master] = true
		}
	}
	masters := map[int][]multifamily.Integral{}
	for place := range names {
		for name := range names[place] {
			var number int
			if _, err := fmt.Sscanf(name, kirafile.Combination+"[%d]", &number); err == nil {
				masters[place] = append(masters[place], multifamily.Integral{Family: multifamily.Named, Indices: []int{o.bare + number - 1}})
				continue
			}
			entries, err := o.entries(ctx, source{o.databases[place].path, name}, place)
			if err != nil {
				return err
			}
			masters[place] = append(masters[place], entries[0].Sum[0].Integral)
		}
	}
	return o.setMasters(masters)
}

// record writes the databases and the lists of masters.
func (r *Run) record(ctx context.Context, o *outcome, solved bool) error {
	for _, place := range reducedFamilies(o.step) {
		db := o.databases[place]
		if err := r.save(db, o.task); err != nil {
			return err
		}
		masters := o.masters[place]
		path := r.result(o.step, place, "masters")
		if err := r.writeMasters(path, o.listedMasters(masters)); err != nil {
			return err
		}
		if db.Kept != nil {
			fmt.Fprintf(r.Log, "select_masters_reduction keeps %s\n", strings.Join(db.Kept, " "))
		}
		if doubt := o.doubt(place); doubt != "" && db.Kept != nil {
			job.Note(ctx, "Kira may number the masters of %s otherwise, since %s; give the family a permutation, or compare %s", o.Names[place], doubt, path)
		}
		if solved {
			if err := r.replaceSystem(o.step, place); err != nil {
				return err
			}
			if err := writeList(path+".final", o.listedMasters(o.finalMasters(place))); err != nil {
				return err
			}
		}
	}
	return nil
}

// finalMasters returns those that an export can show. As in Kira, a target that is a master and occurs in no rule comes last.
func (o *outcome) finalMasters(place int) []multifamily.Integral {
	db, occurs := o.databases[place], map[string]bool{}
	for _, i := range o.selected {
		if i.Family != place {
			continue
		}
		left := o.spell(i)
		for _, t := range db.rules[left] {
			occurs[t.master] = occurs[t.master] || t.master != left
		}
	}
	var first, last []multifamily.Integral
	for _, master := range o.masters[place] {
		switch name := o.name(master); {
		case !db.keeps(name):
		case occurs[name]:
			first = append(first, master)
		default:
			last = append(last, master)
		}
	}
	return append(first, last...)
}

func (r *Run) save(db *database, t *task) error {
	db.Families = min(max(db.Families, len(t.Families)), len(r.Names))
	db.Config = r.Digest(db.Families)
	return db.save()
}

func (db *database) keeps(master string) bool {
	return db.Kept == nil || slices.Contains(db.Kept, master)
}

// doubt says why Kira's permutation of a family, or of one that may lend it masters, cannot be known.
func (t *task) doubt(place int) string {
	for _, f := range t.families[:place+1] {
		if f.Doubt != "" {
			return "in the family " + f.Name + " " + f.Doubt
		}
	}
	return ""
}

// A listed integral is a line in a list of masters.
type listed struct {
	name   string
	sector sector.Set
}

func (t *task) listedMasters(masters []multifamily.Integral) (list []listed) {
	for _, master := range masters {
		line := listed{t.name(master), sector.Of(t.writtenIndices(master))}
		if master.Family == multifamily.Named {
			line.sector = 1
		}
		list = append(list, line)
	}
	return list
}

// listText puts the integrals and the numbers of their sectors in two columns.
func listText(list ...listed) string {
	var nameWidth, numberWidth int
	for _, line := range list {
		nameWidth = max(nameWidth, len(line.name))
		numberWidth = max(numberWidth, len(fmt.Sprint(uint64(line.sector))))
	}
	var text strings.Builder
	for _, line := range list {
		fmt.Fprintf(&text, "%-*s # %*d\n", nameWidth, line.name, numberWidth, uint64(line.sector))
	}
	return text.String()
}

func writeList(path string, list []listed) error {
	return writeText(path, func(w printer) { w.print(listText(list...)) })
}

// writeMasters also logs them, as Kira does.
func (r *Run) writeMasters(path string, masters []listed) error {
	if err := writeList(path, masters); err != nil {
		return err
	}
	r.logWritten(path, len(masters), "master")
	fmt.Fprintf(r.Log, "Number of master integrals: %d\n%s", len(masters), listText(masters...))
	return nil
}
