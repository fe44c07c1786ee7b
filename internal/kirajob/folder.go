package kirajob

import (
	"context"
	"fmt"
	"regexp"
	"slices"

	"ibp/internal/algebra/mpoly"
	"ibp/internal/algebra/scalar"
	"ibp/internal/feynman/family"
	"ibp/internal/feynman/sector"
	"ibp/internal/format/familyfile"
	"ibp/internal/format/infix"
	"ibp/internal/format/kirafile"
	"ibp/internal/format/table"
	"ibp/internal/reduce"
	"ibp/internal/reduce/lattice"
	"ibp/internal/reduce/multifamily"
	"ibp/internal/sampling/workdir"
	"ibp/internal/support/job"
	"ibp/internal/support/limit"
	"ibp/internal/support/lists"
	"ibp/internal/symbolic/expr"
)

// A folder is the families of a job, known by their places in its configuration.
type folder struct {
	work *workdir.Folder // of the job that is running
	*familyfile.Config
	families  []familyfile.KiraFamily // the first ones, as far as they were needed
	functions map[string]*expr.Function
	places    map[*expr.Function]int
}

func newFolder(config *familyfile.Config) *folder {
	f := &folder{Config: config, functions: map[string]*expr.Function{}, places: map[*expr.Function]int{}}
	for place, name := range config.Names {
		f.functions[name] = expr.NewFunction(name, config.Size(place))
		f.places[f.functions[name]] = place
	}
	return f
}

// plainName matches the names that are safe as a folder's, and that stay names in the results.
var plainName = regexp.MustCompile(`^[\pL_][\pL\d_]*$`)

func (f *folder) checkName(place int) error {
	if name := f.Names[place]; !plainName.MatchString(name) || !(kirafile.Family{Name: name}).IsOfIntegrals() {
		return fmt.Errorf("a family cannot be called %q: its name is that of a folder and of a function, so use letters, digits and _", name)
	}
	return nil
}

// loadThrough works out the families up to one. Any of them may hold its masters.
func (f *folder) loadThrough(ctx context.Context, last int) error {
	known := len(f.families)
	more := make([]familyfile.KiraFamily, max(0, last+1-known))
	err := job.Each(ctx, len(more), func(i int) (err error) {
		if err := f.checkName(known + i); err != nil {
			return err
		}
		more[i], err = f.Family(ctx, known+i)
		return err
	})
	if err == nil {
		f.families = append(f.families, more...)
	}
	return err
}

// entries reads the text of a file with integrals. Those without a name belong to the given family.
func (f *folder) entries(ctx context.Context, file source, unnamed int) ([]multifamily.Preferred, error) {
	if len(f.Names) == 1 {
		unnamed = 0
	}
	names := table.ListNames{Symbols: append([]string{f.Unit}, f.Invariants...), Family: func(name string) *expr.Function {
		if name == "" && unnamed != familyfile.AnyFamily {
			name = f.Names[unnamed]
		}
		return f.functions[name]
	}}
	entries, err := table.ParseKiraList(ctx, file.Path, file.Text, names)
	if err != nil {
		return nil, err
	}
	list := make([]multifamily.Preferred, len(entries))
	for i, e := range entries {
		list[i].IsNamed = !e.IsBare
		for _, t := range e.Terms {
			if err := lattice.CheckRange(t.Function.Name(), t.Indices); err != nil {
				return nil, fmt.Errorf("%s: %w", file.Path, err)
			}
			integral := f.integral(f.places[t.Function], t.Indices)
			list[i].Sum = append(list[i].Sum, multifamily.Term[scalar.Scalar]{Integral: integral, Coefficient: t.Coefficient})
		}
	}
	return list, nil
}

// A source is a file that a job names, or none if its path is empty.
type source struct{ Path, Text string }

func load(ctx context.Context, path string) (file source, err error) {
	file.Path = path
	if path != "" {
		file.Text, err = infix.Load(ctx, path)
	}
	return file, err
}

// listed returns the integrals in some files.
func (f *folder) listed(ctx context.Context, files []familyfile.List) (integrals []multifamily.Integral, _ error) {
	for _, list := range files {
		file, err := load(ctx, list.Path)
		if err != nil {
			return nil, err
		}
		entries, err := f.entries(ctx, file, list.Family)
		if err != nil {
			return nil, err
		}
		for _, e := range entries {
			if e.IsNamed {
				return nil, fmt.Errorf("%s: %s has a coefficient, but a list of integrals has none", list.Path, f.spell(e.Sum[0].Integral))
			}
			integrals = append(integrals, e.Sum[0].Integral)
		}
	}
	return integrals, nil
}

func (f *folder) spell(i multifamily.Integral) string {
	// A job spells each of its terms, so this allocates only once.
	text := append(append(make([]byte, 0, 128), f.Names[i.Family]...), '[')
	return string(append(expr.AppendIndices(text, f.writtenIndices(i)), ']'))
}

// within lists the integrals of a range in some of its sectors.
func (f *folder) within(r familyfile.Range, sectors []sector.Set) (integrals []multifamily.Integral, _ error) {
	if r.Empty != nil {
		return nil, r.Empty
	}
	size, count := f.Size(r.Family), 0.0
	mostDots := func(s sector.Set) int { return min(r.Dots, r.Positive-s.Count()) }
	for _, s := range sectors {
		powers := max(mostDots(s), r.Numerators)
		if powers < lattice.MaxIndex {
			count += mpoly.Multisets(s.Count()+1, mostDots(s)) * mpoly.Multisets(size-s.Count()+1, r.Numerators)
		}
		if powers >= lattice.MaxIndex || count > limit.Terms {
			return nil, f.tooMany(r)
		}
	}
	for _, s := range sectors {
		for dots := range mostDots(s) + 1 {
			for _, indices := range reduce.AppendSector(nil, s, size, dots, r.Numerators) {
				integrals = append(integrals, f.integral(r.Family, indices))
			}
		}
	}
	return integrals, nil
}

func (f *folder) tooMany(r familyfile.Range) error {
	return fmt.Errorf("the range of %s with r: %d and s: %d has more than %d integrals, or too large indices; select those that you need with select_mandatory_list",
		f.Names[r.Family], r.Positive, r.Numerators, limit.Terms)
}

// everything lists the integrals of a range, with those that vanish.
func (f *folder) everything(r familyfile.Range) ([]multifamily.Integral, error) {
	top := sector.SetOf(r.Sector)
	if top.Count() > 30 || 1<<top.Count() > limit.Terms {
		return nil, f.tooMany(r)
	}
	var sectors []sector.Set
	for s := top; s != 0; s = (s - 1) & top {
		sectors = append(sectors, s)
	}
	slices.Reverse(sectors)
	return f.within(r, sectors)
}

// inAllRanges is everything for several ranges.
func (f *folder) inAllRanges(ranges []familyfile.Range) ([]multifamily.Integral, error) {
	integrals, err := lists.TryMap(ranges, f.everything)
	return distinct(slices.Concat(integrals...)), err
}

// distinct keeps the first of each integral.
func distinct(integrals []multifamily.Integral) []multifamily.Integral {
	return lists.DistinctBy(integrals, multifamily.Integral.Key)
}

// With symbolic_ibp, a line's index is the written integer plus a symbol. Such a family is reduced with offsets, and so
// has further indices (see family.Offset). Integrals are split as they are read, and joined again as they are spelled.

// written returns the means to split and join the indices of a family.
func (f *folder) written(place int) family.Definition[scalar.Scalar] {
	var d family.Definition[scalar.Scalar]
	for _, line := range f.Symbolic(place) {
		d.Offsets = append(d.Offsets, family.Offset[scalar.Scalar]{Line: line})
	}
	return d
}

// integral returns the one that has some written indices.
func (f *folder) integral(place int, written []int) multifamily.Integral {
	return multifamily.Integral{Family: place, Indices: f.written(place).Split(written)}
}

// writtenIndices is the inverse of integral.
func (f *folder) writtenIndices(i multifamily.Integral) []int {
	if i.Family == multifamily.Named {
		return i.Indices
	}
	return f.written(i.Family).Join(i.Indices)
}

// splitSector returns the sector of the integrals that are written as those of a given one.
func (f *folder) splitSector(place int, s sector.Set) sector.Set {
	return sector.Of(f.integral(place, s.Corner(f.Size(place))).Indices)
}

// writtenSectors is the inverse of splitSector, under a top sector. The integer on a line with an offset may have either sign.
func (f *folder) writtenSectors(place int, split, top sector.Set) []sector.Set {
	sectors := []sector.Set{split & top}
	for _, line := range (sector.SetOf(f.Symbolic(place)) & top).Lines() {
		for _, s := range sectors {
			sectors = append(sectors, s|1<<line)
		}
	}
	return sectors
}

// isOffset reports whether a symbol stands in the indices of some family.
func (f *folder) isOffset(symbol string) bool {
	for place := range f.Names {
		if slices.ContainsFunc(f.Symbolic(place), func(line int) bool { return family.KiraOffset(line).String() == symbol }) {
			return true
		}
	}
	return false
}

// addOffsets gives a family its offsets, at the values that the symbols have.
func (t *task) addOffsets(ctx context.Context, place int) (err error) {
	member := &t.Families[place]
	var offsets []family.Offset[scalar.Scalar]
	for _, line := range t.Symbolic(place) {
		symbol := family.KiraOffset(line)
		value, err := t.set(symbol)
		if err != nil {
			return err
		}
		if _, isInteger := value.Int(); isInteger {
			return fmt.Errorf("the value %s of %s makes an index of %s an integer; take that line out of symbolic_ibp, and add the value to its indices",
				value, symbol, t.Names[place])
		}
		if expr.GrowsWithD(value) {
			return fmt.Errorf("the value %s of %s can make integrals infinite at every d; leave it a symbol, and put the value into the results", value, symbol)
		}
		offset, err := family.NewOffset(ctx, line, value)
		if err != nil {
			return err
		}
		offsets = append(offsets, offset)
	}
	if offsets == nil {
		return nil
	}
	if member.Symbolic, err = member.Symbolic.WithOffsets(offsets); err != nil {
		return err
	}
	member.Seeded = lists.Map(member.Seeded, func(s sector.Set) sector.Set { return t.splitSector(place, s) })
	if member.Permutation != nil {
		member.Permutation = slices.Concat(member.Permutation, member.Symbolic.Copies())
	}
	return nil
}
