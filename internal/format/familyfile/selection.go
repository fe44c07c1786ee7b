package familyfile

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"ibp/internal/format/infix"
	"ibp/internal/support/lists"
)

// A Selection names integrals in a Kira job.
type Selection struct {
	Lists  []List
	Ranges []Range
}

// A List is a file of integrals. Those without a name belong to the family, which is AnyFamily if the job gives none.
type List struct {
	Family     int
	FamilyName string // empty for AnyFamily
	Path       string
}

// These stand where a job names no family, or one that the configuration lacks. Only a user-defined system can have the latter.
const (
	AnyFamily       = -1
	UndefinedFamily = -2
)

// A Range is the integrals of a sector and its subsectors, up to a sum of positive
// indices, a sum of numerator powers and a number of dots.
type Range struct {
	Family                     int
	Sector                     []int
	Positive, Numerators, Dots int
	// Empty says, with its place in the file, that r leaves the sector no integral. That harms no range of seeds.
	Empty error
}

// An Output is one file of an export, in the folder of a family.
type Output struct {
	Family     int
	FamilyName string // empty where the job names none, and the first is meant
	Name       string
	Selection
	// Undefined is the note for an UndefinedFamily that no system has either.
	Undefined string
}

// FileName returns a path without its separators, as Kira names results after it.
func FileName(path string) string { return strings.NewReplacer("/", "", `\`, "").Replace(path) }

// family returns the place of the named one. Kira passes over whatever names an undefined one.
func (r jobReader) family(node *yaml.Node) (place int, defined bool) {
	place = slices.Index(r.config.Names, r.text(node))
	if place < 0 && r.err == nil {
		r.note(node, "%s", r.undefined(node))
	}
	return place, place >= 0
}

func (r jobReader) undefined(name *yaml.Node) string {
	return fmt.Sprintf("there is no family %.60s in %s, so this entry is passed over, as in Kira", r.text(name), r.config.families.file)
}

func (r jobReader) listEntry(node *yaml.Node) List {
	parts := r.list(node)
	if len(parts) < 1 || len(parts) > 2 || r.text(parts[len(parts)-1]) == "" {
		r.fail(node, "expected [family, file] or [file]")
		return List{}
	}
	if len(parts) == 1 {
		return List{Family: AnyFamily, Path: r.text(parts[0])}
	}
	list := List{slices.Index(r.config.Names, r.text(parts[0])), r.text(parts[0]), r.text(parts[1])}
	if list.Family < 0 {
		list.Family = UndefinedFamily
	}
	return list
}

// ranges reads {topologies: [...], sectors: [...], r: 7, s: 2, d: 1}.
func (r jobReader) ranges(node *yaml.Node) (ranges []Range) {
	keys := r.fields(r.known(node, "topologies", "sectors", "r", "s", "d"), []string{"r", "s"}, "topologies", "sectors", "d")
	within := Range{Positive: r.count(keys["r"], 0), Numerators: r.count(keys["s"], 0), Dots: math.MaxInt32}
	if keys["d"] != nil {
		within.Dots = r.count(keys["d"], 0)
	}
	var places []int
	for _, name := range r.list(keys["topologies"]) {
		if place, defined := r.family(name); defined {
			places = append(places, place)
		}
	}
	if len(r.list(keys["topologies"])) == 0 {
		if len(r.config.Names) == 0 {
			r.fail(node, "a range needs the families of %s", r.config.families.file)
		}
		places = lists.UpTo(len(r.config.Names))
	}
	for _, within.Family = range places {
		sectors := r.sectors(keys["sectors"], r.config.Size(within.Family))
		if sectors == nil && r.err == nil {
			sectors, r.err = r.config.topSectors(within.Family)
		}
		for _, within.Sector = range sectors {
			ranges = append(ranges, r.checked(within, keys["r"]))
		}
	}
	return ranges
}

func (r jobReader) checked(within Range, at *yaml.Node) Range {
	if within.Positive < len(within.Sector) && r.err == nil {
		d := *r.document
		d.fail(at, "r is less than the %d lines of a sector of %s", len(within.Sector), r.config.Names[within.Family])
		within.Empty = d.err
	}
	return within
}

// selectedRanges also reads the older [family, sector, dots, s].
func (r jobReader) selectedRanges(node *yaml.Node) []Range {
	if node.Kind == yaml.MappingNode || node.Alias != nil && node.Alias.Kind == yaml.MappingNode {
		return r.ranges(node)
	}
	parts := r.list(node)
	if len(parts) != 4 {
		r.fail(node, "expected {topologies: [...], sectors: [...], r: ..., s: ...} or [family, sector, dots, s]")
		return nil
	}
	place, defined := r.family(parts[0])
	if !defined {
		return nil
	}
	within := Range{Family: place, Dots: r.count(parts[2], 0), Numerators: r.count(parts[3], 0)}
	within.Sector = r.sector(parts[1], r.config.Size(within.Family))
	within.Positive = len(within.Sector) + within.Dots
	if r.err != nil {
		return nil
	}
	return []Range{within}
}

// olderSeeds reads sector_selection: {select_recursively: [[box, 15]]} with identities: {ibp: [{r: [t, 7], s: [0, 2]}]}.
func (r jobReader) olderSeeds(selection, identities *yaml.Node) (ranges []Range) {
	bounds := r.list(r.fields(identities, nil, "ibp")["ibp"])
	for _, item := range r.list(r.fields(selection, nil, "select_recursively")["select_recursively"]) {
		name, sector := r.pair(item, "a family and a sector, as in [box, 15]")
		place, defined := r.family(name)
		if !defined {
			continue
		}
		within := Range{Family: place}
		within.Sector = r.sector(sector, r.config.Size(within.Family))
		if bounds == nil {
			r.fail(selection, "sector_selection needs identities, as in identities: {ibp: [{r: [t, 7], s: [0, 2]}]}")
		}
		for _, bound := range bounds {
			keys := r.fields(r.known(bound, "r", "s"), []string{"r", "s"})
			_, positive := r.pair(keys["r"], "the least and the greatest sum of positive indices, as in [t, 7]")
			_, numerators := r.pair(keys["s"], "the least and the greatest sum of numerator powers, as in [0, 2]")
			within.Numerators = r.count(numerators, 0)
			r.scan(positive, func(s *infix.Scanner) { within.Positive, within.Dots = olderBound(s, len(within.Sector)) })
			ranges = append(ranges, r.checked(within, positive))
		}
	}
	return ranges
}

// olderBound reads 7, t or t+2, where t counts the lines of each sector.
func olderBound(s *infix.Scanner, lines int) (positive, dots int) {
	if !s.Accept("t") {
		return s.Integer(), math.MaxInt32
	}
	if s.Accept("+") {
		dots = s.Integer()
	}
	return lines + dots, dots
}
