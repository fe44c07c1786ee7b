package kirajob

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"ibp/internal/feynman/sector"
	"ibp/internal/format/familyfile"
	"ibp/internal/format/kirafile"
	"ibp/internal/support/lists"
)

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
