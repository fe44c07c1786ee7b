package kirajob

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"ibp/internal/feynman/sector"
	"ibp/internal/format/familyfile"
	"ibp/internal/format/infix"
	"ibp/internal/format/kirafile"
	"ibp/internal/reduce/multifamily"
	"ibp/internal/support/job"
	"ibp/internal/support/lists"
)

// loadExport reads the lists of an export, unless a user-defined system will have to say what they mean.
func (r *Run) loadExport(ctx context.Context, s *step) error {
	if r.mayHaveSystem(s) {
		return nil
	}
	if len(r.Names) == 0 {
		return r.lackOfConfig()
	}
	return r.loadOutputs(ctx, s, s.Export.Outputs)
}

// loadOutputs reads the lists of those that come from the reductions of families.
func (r *Run) loadOutputs(ctx context.Context, s *step, outputs []familyfile.Output) error {
	s.isLoaded = true
	for _, output := range outputs {
		if output.Family == familyfile.UndefinedFamily {
			job.Note(ctx, "%s", output.Undefined)
			continue
		}
		integrals, err := r.listed(ctx, output.Lists)
		if err != nil {
			return err
		}
		inRanges, err := r.inAllRanges(output.Ranges)
		if err != nil {
			return err
		}
		if err := r.checkName(output.Family); err != nil {
			return err
		}
		// An integral that is listed twice gets two rules, on which some readers count.
		s.outputs = append(s.outputs, append(integrals, inRanges...))
		s.files = append(s.files, output)
	}
	if s.Export.RestoreMass && r.Unit != "" && !slices.Contains(r.Invariants, r.Unit) {
		return fmt.Errorf("reconstruct_mass needs %s among the kinematic_invariants", r.Unit)
	}
	return nil
}

// exportOfSystem writes the outputs that the solution of a user-defined system gives, and loads the others.
func (r *Run) exportOfSystem(ctx context.Context, s *step) error {
	db, err := r.systemDatabase(s)
	if err != nil {
		return err
	}
	var others []familyfile.Output
	for _, output := range s.Export.Outputs {
		if db != nil {
			if family, serves := db.System.folderFor(output); serves {
				if err := r.exportSystem(ctx, s, db, family, output); err != nil {
					return err
				}
				continue
			}
		}
		if len(r.Names) > 0 || output.Family == familyfile.UndefinedFamily {
			others = append(others, output)
		}
	}
	if others == nil {
		return nil
	}
	return r.loadOutputs(ctx, s, others)
}

func (r *Run) export(ctx context.Context, s *step) error {
	if !s.isLoaded {
		if err := r.exportOfSystem(ctx, s); err != nil {
			return err
		}
	}
	databases, err := r.completeFor(ctx, s)
	if err != nil {
		return err
	}
	sources := map[int]*exportSource{}
	for place, db := range databases {
		if sources[place], err = r.exportSource(ctx, s, place, db); err != nil {
			return err
		}
	}
	for k, output := range s.files {
		requests := make([]request, len(s.outputs[k]))
		for n, i := range s.outputs[k] {
			requests[n] = request{listed{r.spell(i), sector.Of(r.writtenIndices(i))}, sources[i.Family]}
		}
		if err := r.writeExport(ctx, s, r.Names[output.Family], output.Name, requests); err != nil {
			return err
		}
	}
	return nil
}

func (r *Run) exportSource(ctx context.Context, s *step, place int, db *database) (*exportSource, error) {
	own := settings{Values: db.Settings.Values, KeepsUnit: db.Settings.KeepsUnit}
	t, err := r.newTask(ctx, own, place)
	if err != nil {
		return nil, err
	}
	spelling := kirafile.Spelling{
		Variables:    t.variables,
		KeepsFactors: db.KeepsFactors && !s.Export.RestoreMass,
		InFORM:       layouts[s.Export.Format].inFORM,
	}
	if own.KeepsUnit && !s.Export.RestoreMass {
		spelling.Unit = r.Unit
	}
	isTrivial, err := t.trivialSectors(place)
	return &exportSource{db, kirafile.NewSpeller(spelling), isTrivial}, err
}

// trivialSectors returns the test of whether a sector of a family vanishes as a whole.
func (t *task) trivialSectors(place int) (func(sector.Set) bool, error) {
	sectors, err := multifamily.NewSectors(multifamily.Problem{Families: t.Families[place : place+1]})
	if err != nil {
		return nil, err
	}
	catalogue, err := sectors.Catalogue(0)
	known := map[sector.Set]bool{}
	return func(s sector.Set) bool {
		if _, met := known[s]; !met {
			known[s] = catalogue.Vanishes(t.splitSector(place, s))
		}
		return known[s]
	}, err
}

// completeFor returns the databases of an export's families, and reduces what they lack as their own jobs would have.
func (r *Run) completeFor(ctx context.Context, s *step) (map[int]*database, error) {
	databases, wanted := map[int]*database{}, map[int][]multifamily.Integral{}
	var places []int
	for _, i := range slices.Concat(s.outputs...) {
		if wanted[i.Family] == nil {
			places = append(places, i.Family)
		}
		wanted[i.Family] = append(wanted[i.Family], i)
	}
	for _, place := range places {
		if err := r.checkName(place); err != nil {
			return nil, err
		}
		db, err := r.database(ctx, s, place)
		if err != nil {
			return nil, err
		}
		databases[place] = db
		if db.exists() {
			if err := r.complete(ctx, s, db, wanted[place]); err != nil {
				return nil, err
			}
		}
	}
	reduces := slices.ContainsFunc(r.steps, func(other *step) bool { return other.Reduction != nil && other.Folder == s.Folder })
	if places != nil && !reduces && !slices.ContainsFunc(places, func(place int) bool { return databases[place].exists() }) {
		return nil, fmt.Errorf("%s finds no reduction in %s: run the job with reduce_sectors first; ibp cannot read Kira's own kira.db",
			s.Export.Format, r.result(s, places[0], ""))
	}
	return databases, nil
}

func (r *Run) complete(ctx context.Context, s *step, db *database, wanted []multifamily.Integral) error {
	settings := db.Settings
	if r.Ordering != 0 && r.Ordering != settings.Ordering {
		return fmt.Errorf("%s was reduced with the integral ordering %d, not %d", db.path, settings.Ordering, r.Ordering)
	}
	for _, a := range r.values {
		if !slices.Contains(settings.Values, a) && !slices.ContainsFunc(r.steps, func(s *step) bool { return s.points != nil }) {
			return fmt.Errorf("%s was not reduced with %s = %s: give --set_value to the job with reduce_sectors", db.path, a.Symbol, a.Value)
		}
	}
	if db.Sampled {
		return nil
	}
	place := wanted[0].Family
	if s.Export.RestoreMass {
		settings.KeepsUnit = r.Unit != ""
	} else if settings.KeepsUnit {
		// Unless the unit only sets the scale, 1 may be a special value of it, at which the general rules have poles.
		t, err := r.newTask(ctx, settings, place)
		if err != nil {
			return err
		}
		settings.KeepsUnit = t.scalesWithUnit([]int{place})
	}
	db.adopt(settings)
	if !slices.ContainsFunc(wanted, func(i multifamily.Integral) bool { return db.rules[r.spell(i)] == nil }) {
		return nil
	}
	t, err := r.newTask(ctx, settings, place)
	if err != nil {
		return err
	}
	if err := t.fill(ctx, map[int]*database{place: db}, wanted); err != nil {
		return err
	}
	return r.save(db, t)
}

// A systemHeader says that a database holds the solution of a user-defined system, for all its families.
type systemHeader struct {
	Families   []kirafile.Family
	Variables  []string
	UsesConfig bool
	// HasWeights says that weights stand for the unknowns in the file of weights.
	HasWeights bool
	// Replaced are the families that a later job has reduced by their own relations.
	Replaced []string
}

func systemDatabasePath(s *step) string { return filepath.Join(s.Folder, "results", databaseName) }

// mayHaveSystem reports whether a user-defined system has left its solution in a job's folder, or will.
func (r *Run) mayHaveSystem(s *step) bool {
	_, err := os.Stat(systemDatabasePath(s))
	return err == nil || slices.ContainsFunc(r.steps, func(other *step) bool { return other.isSystem() && other.Folder == s.Folder })
}

// systemDatabase returns nil if there is none.
func (r *Run) systemDatabase(s *step) (*database, error) {
	path := systemDatabasePath(s)
	if r.databases[path] == nil {
		db := &database{path: path, rules: map[string][]term{}}
		if err := db.read(); errors.Is(err, fs.ErrNotExist) {
			return nil, nil
		} else if err != nil {
			return nil, err
		}
		if db.System == nil || len(db.System.Families) == 0 {
			return nil, fmt.Errorf("%s holds no user-defined system: delete it", path)
		}
		r.databases[path] = db
	}
	return r.databases[path], nil
}

// replaceSystem has later exports of a family take its own rules, and not a system's.
func (r *Run) replaceSystem(s *step, place int) error {
	db, err := r.systemDatabase(s)
	if db == nil {
		return err
	}
	db.System.Replaced = lists.Distinct(append(db.System.Replaced, r.Names[place]))
	return db.save()
}

// folderFor returns the family under which a system's solution gives an output, if it does.
func (h *systemHeader) folderFor(output familyfile.Output) (family string, serves bool) {
	family = cmp.Or(output.FamilyName, h.Families[0].Name)
	return family, hasFamily(h.Families, family) && !slices.Contains(h.Replaced, family)
}

// exportSystem writes one output from the solution of a system.
func (r *Run) exportSystem(ctx context.Context, s *step, db *database, family string, output familyfile.Output) (err error) {
	h := db.System
	names := &kirafile.System{Unknowns: kirafile.Unknowns{Families: slices.Clone(h.Families), IsClosed: h.UsesConfig}}
	if h.HasWeights {
		if names.Weights, err = readWeights(ctx, s); err != nil {
			return err
		}
	}
	unknowns, err := r.selectedIn(ctx, names, output.Selection)
	if err != nil {
		return err
	}
	spelling := kirafile.Spelling{Variables: h.Variables, KeepsFactors: db.KeepsFactors && !s.Export.RestoreMass, InFORM: layouts[s.Export.Format].inFORM}
	if db.Settings.KeepsUnit && !s.Export.RestoreMass {
		spelling.Unit = h.Variables[len(h.Variables)-1]
	} else if !db.Settings.KeepsUnit && s.Export.RestoreMass && r.Unit != "" {
		return fmt.Errorf("%s lacks %s: with reconstruct_mass, the export must stand in one file with the user-defined system", db.path, r.Unit)
	}
	speller := kirafile.NewSpeller(spelling)
	sources := map[int]*exportSource{}
	requests := make([]request, len(unknowns))
	for i, u := range unknowns {
		place := names.FamilyOf(u)
		if sources[place] == nil {
			sources[place] = &exportSource{db, speller, func(sector.Set) bool { return false }}
			if own := slices.Index(r.Names, names.Families[place].Name); h.UsesConfig && own >= 0 {
				t, err := r.newTask(ctx, settings{Values: db.Settings.Values}, own)
				if err == nil {
					sources[place].isTrivial, err = t.trivialSectors(own)
				}
				if err != nil {
					return err
				}
			}
		}
		requests[i] = request{listed{names.Name(u), names.Sector(u)}, sources[place]}
	}
	return r.writeExport(ctx, s, family, output.Name, requests)
}

// A layout is the text around the rules of one of Kira's formats.
type layout struct {
	ending              string
	start, between, end string // of the file and its rules
	before, after       string // an integral on the left
	plus, zero          string
	inFORM              bool
}

var layouts = map[string]layout{
	"kira2math":     {".m", "{\n", ",\n", "}\n", "", " -> \n", " + ", "0\n", false},
	"kira2form":     {".inc", "", ";\n\n", ";\n", "id ", " = \n", " + ", "0\n", true},
	"kira2formfill": {".h", "", ";\n\n", ";\n", "Fill ", " = \n", " + ", "0\n", true},
	"kira2file":     {".kira", "", "\n", "\n", "", "*(-1)\n", "", "", false},
}

// An exportSource is a database, as one export sees it.
type exportSource struct {
	*database
	speller   *kirafile.Speller
	isTrivial func(sector.Set) bool
}

// A request is an integral that an export is asked for.
type request struct {
	listed
	source *exportSource
}

// A rule is on its way into a file.
type rule struct {
	request
	terms []term
}

// writeExport writes one file, and logs the integrals that get no rule in Kira's words.
func (r *Run) writeExport(ctx context.Context, s *step, family, name string, requests []request) error {
	l := layouts[s.Export.Format]
	path := filepath.Join(s.Folder, "results", family, "kira_"+name+l.ending)
	log := newPrinter(r.Log)
	var trivial, others []rule
	var unreduced []string
	for _, q := range requests {
		db, terms := q.source, q.source.rules[q.name]
		switch {
		case len(terms) == 0 && db.isTrivial(q.sector):
			trivial = append(trivial, rule{request: q})
		case terms == nil:
			unreduced = append(unreduced, q.name)
			log.print("This integral is unreduced: ", listText(q.listed))
		case len(terms) == 1 && terms[0].master == q.name && db.keeps(q.name):
			log.print("This requested integral is a master integral: ", listText(q.listed))
		case db.Kept != nil:
			others = append(others, rule{q, slices.DeleteFunc(slices.Clone(terms), func(t term) bool { return !db.keeps(t.master) })})
		default:
			others = append(others, rule{q, terms})
		}
	}
	if err := write(path, func(file io.Writer) error { return l.write(job.NewSpool(ctx, file), trivial, others) }); err != nil {
		return err
	}
	log.print(fmt.Sprintf("unreduced integrals: %d.\n", len(unreduced)))
	_ = log.Flush() // a full log stops no work
	r.logWritten(path, len(trivial)+len(others), "rule")
	if unreduced != nil {
		job.Note(ctx, "%s has no rule for %d integrals, such as %s, since no job has reduced them", path, len(unreduced), unreduced[0])
	}
	return nil
}

var roundBrackets = strings.NewReplacer("[", "(", "]", ")")

func (l layout) spell(integral string) string {
	if infix.IsDigit(integral[0]) && l.ending != ".kira" {
		integral = kirafile.WeightFamily + "[" + integral + "]"
	}
	if l.inFORM {
		return roundBrackets.Replace(integral)
	}
	return integral
}

// write puts the integrals of trivial sectors first. Kira spells their zero with a sign, and any other without.
func (l layout) write(w *job.Spool, trivial, others []rule) error {
	w.Print(l.start)
	for i, r := range slices.Concat(trivial, others) {
		if i > 0 {
			w.Print(l.between)
		}
		w.Print(l.before, l.spell(r.name), l.after)
		if i < len(trivial) {
			w.Print(l.plus)
		}
		if len(r.terms) == 0 {
			w.Print(l.zero)
		}
		for _, t := range r.terms {
			w.Print(l.plus, l.spell(t.master), "*(")
			w.Add(len(t.above)+len(t.below), func(text []byte) ([]byte, error) { return r.source.speller.Append(text, t.above, t.below) })
			w.Print(")\n")
		}
	}
	w.Print(l.end)
	return w.Close()
}
