package familyfile

import (
	"cmp"
	"context"
	"fmt"
	"math/big"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"ibp/internal/algebra/scalar"
	"ibp/internal/feynman/family"
	"ibp/internal/feynman/momentum"
	"ibp/internal/format/infix"
	"ibp/internal/support/lists"
)

const (
	familiesFile   = "integralfamilies.yaml"
	kinematicsFile = "kinematics.yaml"
)

// readKira reads a job folder or a config folder.
func readKira(ctx context.Context, folder, name string) (File, error) {
	for _, config := range []string{filepath.Join(folder, "config"), folder} {
		if HasFamilies(config) {
			return readKiraFiles(ctx, filepath.Join(config, familiesFile), name)
		}
	}
	return File{}, fmt.Errorf("%s is no Kira folder: it has neither config/%s nor %[2]s", folder, familiesFile)
}

// readKiraBeside takes any file of a job as standing for the job.
func readKiraBeside(ctx context.Context, path, name string) (File, error) {
	if text, err := infix.Load(ctx, path); err == nil && strings.Contains(text, "loop_momenta") {
		return readKiraFiles(ctx, path, name)
	}
	return readKira(ctx, filepath.Dir(path), name)
}

// readConfigFiles reads a file of families, and then the kinematics beside it.
func readConfigFiles(ctx context.Context, familiesPath string) ([]*document, error) {
	paths := []string{familiesPath, filepath.Join(filepath.Dir(familiesPath), kinematicsFile)}
	return lists.TryMap(paths, func(path string) (*document, error) {
		text, err := infix.Load(ctx, path)
		return parseYAML(path, text), err
	})
}

func readKiraFiles(ctx context.Context, familiesPath, name string) (File, error) {
	documents, err := readConfigFiles(ctx, familiesPath)
	if err != nil {
		return File{}, err
	}
	file, err := parseKira(documents[0], documents[1], name)
	if f := file.Family; err == nil {
		f.Origin.Seeded = seededSectors(ctx, filepath.Dir(familiesPath), f.Name, f.Size())
	}
	if slices.Contains(file.Symbols, infix.AlphaStandIn) {
		file.Notes = append(file.Notes, "the invariant alpha is called "+infix.AlphaStandIn+" here, since alpha stands for (d/2)^(-1/2)")
	}
	return file, err
}

func parseKira(d, kinematics *document, name string) (File, error) {
	node, keys, origin := d.chooseFamily(name)
	definition := family.Definition[scalar.Scalar]{Name: origin.Name, Origin: origin, Open: true, Loops: d.names(keys["loop_momenta"])}
	// This key lets Kira map sectors onto others outside the top-level ones. It
	// finds true relations or fewer of them, and no integral changes its value.
	d.setting(keys["magic_relations"])
	if d.err != nil {
		return File{}, d.err
	}
	algebra, symbols, gram := kinematics.readKinematics(definition.Loops)
	if kinematics.err != nil {
		return File{}, kinematics.err
	}
	definition.Externals, definition.Gram = algebra.Externals, gram

	for _, propagator := range d.list(keys["propagators"]) {
		definition.Denominators = append(definition.Denominators, d.propagator(propagator, algebra))
	}
	loops, size := len(definition.Loops), len(definition.Denominators)
	if want := loops*(loops+1)/2 + loops*len(definition.Externals); size != want {
		d.fail(keys["propagators"], "expected %d propagators, one for each scalar product with a loop momentum, but found %d", want, size)
	}
	for _, sector := range d.list(keys["top_level_sectors"]) {
		lines := d.sector(sector, size)
		if len(lines) == 0 {
			d.fail(sector, "expected a top-level sector with at least one propagator")
		}
		definition.Lines, definition.TopSectors = append(definition.Lines, lines...), append(definition.TopSectors, lines)
	}
	definition.DroppedSectors = d.sectors(keys["zero_sectors"], size)
	for _, position := range d.list(keys["cut_propagators"]) {
		line := d.line(position, size)
		if definition.Lines != nil && !slices.Contains(definition.Lines, line) {
			d.fail(position, "propagator %d is cut but in no top-level sector, so every integral would vanish", line+1)
		}
		definition.Cut = append(definition.Cut, line)
	}
	definition.Cut = lists.SortedSet(definition.Cut)
	definition.Origin.Symbolic = d.symbolicLines(node)
	for _, line := range definition.Origin.Symbolic {
		if symbol := family.KiraOffset(line).String(); !slices.Contains(symbols, symbol) {
			d.fail(keys["symbolic_ibp"], "the index of propagator %d has the symbol %s: add [%[2]s, 0] to kinematic_invariants", line+1, symbol)
		}
	}
	if d.err != nil {
		return File{}, d.err
	}
	stated := slices.Clone(definition.Denominators)
	f, err := family.New(scalar.Field{}, definition)
	if err == nil {
		err = f.Dependence() // Kira takes no such family, and completion would add an index
	}
	d.check(node, err)
	return File{Family: f, Symbols: symbols, Notes: slices.Concat(d.notes, kinematics.notes), stated: stated}, d.err
}

// symbolicLines reads a family's symbolic_ibp.
func (d *document) symbolicLines(node *yaml.Node) []int {
	size := len(d.list(d.entry(node, "propagators")))
	positions := d.list(d.entry(node, "symbolic_ibp"))
	return lists.SortedSet(lists.Map(positions, func(position *yaml.Node) int { return d.line(position, size) }))
}

// line reads the position of a propagator, and counts it from 0.
func (d *document) line(node *yaml.Node, size int) int {
	position := d.integer(node)
	if position < 1 || position > size {
		d.fail(node, "expected the position of a propagator, from 1 to %d", size)
	}
	return position - 1
}

func (d *document) chooseFamily(name string) (*yaml.Node, map[string]*yaml.Node, family.Origin) {
	top := d.top("integralfamilies")
	nodes := d.list(top)
	var names []string
	var keys []map[string]*yaml.Node
	for i, node := range nodes {
		// The two permutations change no integral. A job reads them, to choose its masters.
		keys = append(keys, d.fields(node, []string{"name", "loop_momenta", "propagators"},
			"top_level_sectors", "zero_sectors", "cut_propagators", "magic_relations", "symbolic_ibp", "permutation", "permutation_option"))
		names = append(names, d.text(keys[i]["name"]))
	}
	chosen, err := choose(names, name)
	d.check(top, err)
	if d.err != nil {
		return nil, nil, family.Origin{}
	}
	return nodes[chosen], keys[chosen], originOf(names, chosen)
}

// propagator reads [A, B], which is A^2 - B for a momentum A and otherwise
// A - B, or {bilinear: [[u, v], B]}, which is u.v - B.
func (d *document) propagator(node *yaml.Node, algebra *formulas) family.Denominator[scalar.Scalar] {
	var first value
	var second *yaml.Node
	if cmp.Or(node.Alias, node).Kind == yaml.MappingNode {
		var momenta *yaml.Node
		momenta, second = d.pair(d.fields(node, []string{"bilinear"})["bilinear"], "[[momentum, momentum], squared mass]")
		first = d.product(momenta, algebra)
	} else {
		var formula *yaml.Node
		formula, second = d.pair(node, `[momentum, squared mass], as in ["k1 + p", "m^2"]`)
		first = d.formula(formula, algebra)
	}
	mass := d.formula(second, algebra)
	if d.err != nil {
		return family.Denominator[scalar.Scalar]{}
	}
	difference, err := algebra.difference(first, mass)
	d.check(second, err)
	denominator, err := algebra.Denominator(difference)
	d.check(node, err)
	return denominator
}

// product reads [u, v] as the scalar product.
func (d *document) product(node *yaml.Node, algebra *formulas) value {
	left, right := d.pair(node, "two momenta, as in [p1, p2]")
	product, err := algebra.product(d.formula(left, algebra), d.formula(right, algebra))
	if err != nil {
		d.fail(node, "expected two momenta, as in [p1, p2]")
	}
	return product
}

// sectors reads a list of them. It is nil for an empty one.
func (d *document) sectors(node *yaml.Node, size int) (sectors [][]int) {
	for _, item := range d.list(node) {
		sectors = append(sectors, d.sector(item, size))
	}
	return sectors
}

// sector reads a number whose lowest bit is the first propagator, or b1100 with the first propagator on the left.
func (d *document) sector(node *yaml.Node, size int) []int {
	text, lines := d.text(node), []int{}
	number, ok := new(big.Int).SetString(text, 10)
	if digits, isBinary := strings.CutPrefix(text, "b"); isBinary && len(digits) == size {
		reversed := []byte(digits)
		slices.Reverse(reversed)
		number, ok = new(big.Int).SetString(string(reversed), 2)
	}
	if !ok || number.Sign() < 0 || number.BitLen() > size {
		d.fail(node, "expected a sector: a number below 2^%d, or b and then %[1]d binary digits", size)
		return nil
	}
	for line := range size {
		if number.Bit(line) == 1 {
			lines = append(lines, line)
		}
	}
	return lines
}

// readKinematics reads Kira's kinematics.yaml. The algebra knows every momentum and invariant.
func (d *document) readKinematics(loops []string) (algebra *formulas, symbols []string, gram [][]scalar.Scalar) {
	top := d.top("kinematics")
	keys := d.fields(top, nil, "incoming_momenta", "outgoing_momenta", "momentum_conservation",
		"kinematic_invariants", "scalarproduct_rules", "symbol_to_replace_by_one")

	externals := lists.Distinct(append(d.names(keys["incoming_momenta"]), d.names(keys["outgoing_momenta"])...))
	var dependent, replacement *yaml.Node
	if conservation := keys["momentum_conservation"]; len(d.list(conservation)) > 0 {
		dependent, replacement = d.pair(conservation, "a momentum and its replacement, as in [p3, -p1-p2]")
		if place := slices.Index(externals, d.name(dependent)); place >= 0 {
			externals = slices.Delete(externals, place, place+1)
		} else {
			d.fail(dependent, "expected one of the incoming or outgoing momenta")
		}
	}
	algebra, err := newFormulas(loops, externals)
	d.check(top, err)
	if d.err != nil {
		return nil, nil, nil
	}
	algebra.other = func(s *infix.Scanner, at int, name string) value {
		s.Fail(at, "%s is neither an independent momentum nor one of the kinematic_invariants", name)
		return value{}
	}
	symbols = d.declareInvariants(algebra, keys["kinematic_invariants"], keys["symbol_to_replace_by_one"])
	if dependent != nil {
		v := d.formula(replacement, algebra)
		if c, isScalar := v.Constant(); isScalar && c.IsZero() && len(loops) > 0 {
			v = algebra.Scale(c, algebra.Momentum(0))
		}
		if !v.IsVector() {
			d.fail(replacement, "expected a sum of momenta")
		}
		d.check(dependent, algebra.declare(d.name(dependent), v))
	}

	equations := momentum.Kinematics[scalar.Scalar]{Space: algebra.Space}
	for _, rule := range d.list(keys["scalarproduct_rules"]) {
		momenta, result := d.pair(rule, "[[momentum, momentum], value]")
		if left, right := d.product(momenta, algebra), d.formula(result, algebra); d.err == nil {
			d.check(rule, equations.Equate(left, right))
		}
	}
	gram, err = equations.Gram()
	d.check(cmp.Or(keys["scalarproduct_rules"], top), err)
	return algebra, symbols, gram
}

func (d *document) declareInvariants(algebra *formulas, invariants, setToOne *yaml.Node) (symbols []string) {
	unit, met := d.text(setToOne), false
	for _, invariant := range d.list(invariants) {
		symbol, dimension := d.pair(invariant, "a symbol and its mass dimension, as in [s, 2]")
		name := d.name(symbol)
		d.integer(dimension)
		if d.err != nil {
			return nil
		}
		own := infix.SymbolName(name)
		switch name {
		case scalar.NameD: // some list the dimension too
		case unit:
			met = true
			d.check(symbol, algebra.declareAs(name, own, algebra.Constant(scalar.Int(1))))
		default:
			d.check(symbol, algebra.declareAs(name, own, algebra.Constant(scalar.Symbol(own))))
			symbols = append(symbols, own)
		}
	}
	if unit != "" && !met {
		d.check(setToOne, algebra.declare(d.name(setToOne), algebra.Constant(scalar.Int(1))))
	}
	return symbols
}

// seededSectors returns the sectors in which the job files beside a config folder have
// Kira seed a family. They are only a hint for verify, so what cannot be read is passed over.
func seededSectors(ctx context.Context, config, name string, size int) (sectors [][]int) {
	folder := config
	if absolute, err := filepath.Abs(config); err == nil && filepath.Base(absolute) == "config" {
		folder = filepath.Dir(absolute)
	}
	entries, _ := os.ReadDir(folder)
	for _, entry := range entries {
		ending := strings.ToLower(filepath.Ext(entry.Name()))
		if info, err := entry.Info(); err != nil || ending != ".yaml" && ending != ".yml" || !info.Mode().IsRegular() || info.Size() > maxYAMLBytes {
			continue
		}
		if text, err := infix.Load(ctx, filepath.Join(folder, entry.Name())); err == nil && strings.Contains(text, "reduce_sectors") {
			for _, node := range sectorNodes(parseYAML("", text).root, name) {
				if lines := (&document{root: node}).sector(node, size); len(lines) > 0 {
					sectors = append(sectors, lines)
				}
			}
		}
	}
	return sectors
}

// sectorNodes finds the sectors of a family in ranges such as {topologies: [box],
// sectors: [15]}, and in the older select_recursively: [[box, 15]].
func sectorNodes(node *yaml.Node, name string) (found []*yaml.Node) {
	isName := func(n *yaml.Node) bool { return n.Value == name }
	if topologies := valueOf(node, "topologies"); topologies == nil || slices.ContainsFunc(topologies, isName) {
		found = slices.Clone(valueOf(node, "sectors"))
	}
	for _, pair := range valueOf(node, "select_recursively") {
		if len(pair.Content) == 2 && isName(pair.Content[0]) {
			found = append(found, pair.Content[1])
		}
	}
	for _, child := range node.Content {
		found = append(found, sectorNodes(child, name)...)
	}
	return found
}

// valueOf returns the entries of the list under a key, if the node is a mapping that has it.
func valueOf(node *yaml.Node, key string) []*yaml.Node {
	for i := 0; node.Kind == yaml.MappingNode && i+1 < len(node.Content); i += 2 {
		if node.Content[i].Value == key {
			return node.Content[i+1].Content
		}
	}
	return nil
}
