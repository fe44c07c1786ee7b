package familyfile

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"go.yaml.in/yaml/v3"

	"ibp/internal/algebra/scalar"
	"ibp/internal/feynman/family"
	"ibp/internal/feynman/sector"
	"ibp/internal/format/infix"
	"ibp/internal/support/lists"
)

// A Config is a Kira folder's families, of which only those are worked out that are asked for.
// It is safe for concurrent use.
type Config struct {
	Names      []string
	Invariants []string
	// Unit is the symbol_to_replace_by_one, or empty. If it is among the invariants, Family leaves it a symbol.
	Unit string

	families, kinematics document
	nodes                []*yaml.Node
	sizes                []int
	symbolic             [][]int
	tops                 []*yaml.Node
}

// ReadConfig reads a job folder or a config folder.
func ReadConfig(ctx context.Context, folder string) (*Config, error) {
	if !HasFamilies(folder) {
		folder = filepath.Join(folder, "config")
	}
	documents, err := readConfigFiles(ctx, filepath.Join(folder, familiesFile))
	if err != nil {
		return nil, err
	}
	return parseConfig(documents[0], documents[1])
}

// ReadKinematics reads a config folder that has no families, for a job that needs none. Even its kinematics may be missing.
func ReadKinematics(ctx context.Context, folder string) (*Config, error) {
	path, text := filepath.Join(folder, kinematicsFile), "kinematics:"
	if _, err := os.Stat(path); err == nil {
		if text, err = infix.Load(ctx, path); err != nil {
			return nil, err
		}
	}
	c := &Config{families: document{file: filepath.Join(folder, familiesFile)}, kinematics: *parseYAML(path, text)}
	return c, c.readInvariants()
}

// HasFamilies reports whether a config folder defines any.
func HasFamilies(folder string) bool {
	_, err := os.Stat(filepath.Join(folder, familiesFile))
	return err == nil
}

func parseConfig(families, kinematics *document) (*Config, error) {
	c := &Config{families: *families, kinematics: *kinematics}
	d := &c.families
	top := d.top("integralfamilies")
	for _, node := range d.list(top) {
		name := d.entry(node, "name")
		if name == nil {
			d.fail(node, "expected the key name")
		}
		if slices.Contains(c.Names, d.text(name)) {
			d.fail(name, "two families are called %s", d.text(name))
		}
		c.Names, c.nodes = append(c.Names, d.text(name)), append(c.nodes, node)
		c.symbolic = append(c.symbolic, d.symbolicLines(node))
		c.sizes, c.tops = append(c.sizes, len(d.list(d.entry(node, "propagators")))), append(c.tops, d.entry(node, "top_level_sectors"))
	}
	if len(c.Names) == 0 {
		d.fail(top, "there is no family here")
	}
	if d.err != nil {
		return nil, d.err
	}
	return c, c.readInvariants()
}

func (c *Config) readInvariants() error {
	const unitKey = "symbol_to_replace_by_one"
	d := &c.kinematics
	top := d.top("kinematics")
	for _, invariant := range d.list(d.entry(top, "kinematic_invariants")) {
		symbol, _ := d.pair(invariant, "a symbol and its mass dimension, as in [s, 2]")
		if name := d.name(symbol); name != scalar.NameD {
			c.Invariants = append(c.Invariants, infix.SymbolName(name))
		}
	}
	unit := d.entry(top, unitKey)
	c.Unit = infix.SymbolName(d.text(unit))
	if c.Unit != "" && slices.Contains(c.Invariants, c.Unit) {
		// The node itself stays, since an alias may refer to it.
		entries := cmp.Or(top.Alias, top).Content
		entries[slices.Index(entries, unit)] = &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!null"}
	}
	return d.err
}

// entry returns the value of one key in a mapping, or nil.
func (d *document) entry(node *yaml.Node, key string) *yaml.Node {
	if mapping, ok := d.is(node, yaml.MappingNode, "keys such as "+key); ok {
		for pair := range slices.Chunk(mapping.Content, 2) {
			if pair[0].Value == key {
				return pair[1]
			}
		}
	}
	return nil
}

// Size returns the number of a family's propagators.
func (c *Config) Size(place int) int { return c.sizes[place] }

// Notes name what the two files hold in vain.
func (c *Config) Notes() []string {
	notes := slices.Concat(c.families.notes, c.kinematics.notes)
	if slices.Contains(c.Invariants, infix.AlphaStandIn) {
		notes = append(notes, "the invariant alpha keeps its name in the results, but messages and scripts call it "+infix.AlphaStandIn)
	}
	return notes
}

// A KiraFamily is a family, and the order in which Kira looks at its propagators when it ranks integrals.
type KiraFamily struct {
	*family.Of[scalar.Scalar]
	Permutation []int
	// Doubt, unless it is empty, says why Kira's permutation may be another.
	Doubt string
}

// Symbolic returns the lines in the symbolic_ibp of the family at a place.
func (c *Config) Symbolic(place int) []int { return c.symbolic[place] }

// Family returns the one at a place in Names.
func (c *Config) Family(ctx context.Context, place int) (KiraFamily, error) {
	alone, kinematics := c.families, c.kinematics
	alone.root = &yaml.Node{Kind: yaml.MappingNode, Content: []*yaml.Node{
		{Kind: yaml.ScalarNode, Value: "integralfamilies"}, {Kind: yaml.SequenceNode, Content: c.nodes[place : place+1]},
	}}
	file, err := parseKira(&alone, &kinematics, "")
	if err != nil {
		return KiraFamily{}, err
	}
	f := KiraFamily{Of: file.Family}
	f.Permutation, f.Doubt = alone.permutation(ctx, c.nodes[place], file, c.Unit)
	return f, alone.err
}

// topSectors returns a family's top_level_sectors, which by default are all its propagators.
func (c *Config) topSectors(place int) (sectors [][]int, err error) {
	d := c.families
	sectors = d.sectors(c.tops[place], c.sizes[place])
	if sectors == nil {
		sectors = [][]int{lists.UpTo(c.sizes[place])}
	}
	return sectors, d.err
}

// Digest is a hash of the kinematics and of the first families. Comments and layout do not change it.
func (c *Config) Digest(families int) string {
	hash := sha256.New()
	fmt.Fprintf(hash, "%q", c.Unit)
	for _, node := range append([]*yaml.Node{c.kinematics.root}, c.nodes[:min(families, len(c.nodes))]...) {
		spell(hash, node)
	}
	return fmt.Sprintf("%x", hash.Sum(nil))
}

// spell writes an alias as its name, since it may refer to itself.
func spell(w io.Writer, node *yaml.Node) {
	fmt.Fprintf(w, "%q %q %d ", node.Anchor, node.Value, len(node.Content))
	for _, child := range node.Content {
		spell(w, child)
	}
}

// Kira 3 ranks integrals after it has reordered the propagators. Unless the family gives a permutation,
// it sorts those of the top-level sectors by their lengths and masses, and keeps the others behind them.

// A length counts the terms of a multiplied-out propagator with two loop momenta, with one, and with none.
type length [3]int

// stableSortSize is the most entries that the C++ library of Kira's builds sorts without moving equal ones.
const stableSortSize = 16

// permutation lists the propagators of a family in Kira's order, and says why that may be another.
func (d *document) permutation(ctx context.Context, node *yaml.Node, file File, unit string) (order []int, doubt string) {
	given, option := d.entry(node, "permutation"), d.entry(node, "permutation_option")
	if len(d.list(given)) > 0 {
		if option != nil {
			d.fail(option, "a family takes either permutation or permutation_option")
		}
		return d.givenPermutation(given, len(file.stated)), ""
	}
	if given != nil && option == nil {
		return nil, ""
	}
	lengths, masses := make([]length, len(file.stated)), make([]int, len(file.stated))
	for a, propagator := range d.list(d.entry(node, "propagators")) {
		counter := termCounter{ctx: ctx, unit: unit}
		lengths[a] = counter.length(file.Family, file.stated[a])
		if counter.metQuotient {
			doubt = "a propagator divides by a sum"
		}
		if d.massText(propagator) != "0" {
			masses[a] = 1
		}
	}
	lines := d.sortedLines(node, len(file.stated))
	order = lines.Lines()
	if len(order) > stableSortSize {
		doubt = "it has more than 16 lines, of which Kira may exchange equally long ones"
	}
	choice := 1
	if option != nil {
		choice = d.integer(option)
	}
	if choice < 1 || choice > 4 {
		d.fail(option, "expected a permutation_option from 1 to 4")
		return nil, ""
	}
	slices.SortStableFunc(order, func(a, b int) int {
		shorter, lighter := slices.Compare(lengths[a][:], lengths[b][:]), masses[a]-masses[b]
		return [...]int{cmp.Or(shorter, lighter), cmp.Or(lighter, shorter), -cmp.Or(shorter, lighter), -cmp.Or(lighter, shorter)}[choice-1]
	})
	for a := range file.stated {
		if !lines.Has(a) {
			order = append(order, a)
		}
	}
	return order, doubt
}

// givenPermutation reads places that count from 0 or from 1.
func (d *document) givenPermutation(node *yaml.Node, size int) (order []int) {
	order = lists.Map(d.list(node), d.integer)
	if d.err != nil {
		return nil
	}
	if !slices.Contains(order, 0) {
		for place := range order {
			order[place]--
		}
	}
	if !slices.Equal(slices.Sorted(slices.Values(order)), lists.UpTo(size)) {
		d.fail(node, "expected each of the numbers from 1 to %d once", size)
	}
	return order
}

// sortedLines returns the lines of the top-level sectors. Kira drops a sector
// that shares a line with one that has a higher number and more lines.
func (d *document) sortedLines(node *yaml.Node, size int) (lines sector.Set) {
	tops := lists.Map(d.sectors(d.entry(node, "top_level_sectors"), size), sector.SetOf)
	if len(tops) == 0 {
		return sector.SetOf(lists.UpTo(size))
	}
	slices.Sort(tops)
	var kept []sector.Set
	for _, top := range slices.Backward(tops) {
		if !slices.ContainsFunc(kept, func(other sector.Set) bool { return other.Count() > top.Count() && other&top != 0 }) {
			kept = append(kept, top)
			lines |= top
		}
	}
	return lines
}

// massText returns the second entry of a propagator. Only one that is written as 0 counts as massless.
func (d *document) massText(propagator *yaml.Node) string {
	if cmp.Or(propagator.Alias, propagator).Kind == yaml.MappingNode {
		propagator = d.entry(propagator, "bilinear")
	}
	_, mass := d.pair(propagator, "a momentum and a squared mass")
	return d.text(mass)
}

// A termCounter counts the terms of scalars in which the unit is 1.
type termCounter struct {
	ctx         context.Context
	unit        string
	metQuotient bool // whose terms GiNaC may count otherwise
}

func (c *termCounter) length(f *family.Of[scalar.Scalar], stated family.Denominator[scalar.Scalar]) (l length) {
	loops, constant := len(f.Loops), stated.Constant
	for i, row := range stated.Form {
		for k, entry := range row {
			switch {
			case i >= loops && k >= loops:
				constant = constant.Add(entry.Mul(c.renamed(f.Gram[i-loops][k-loops])))
			case k >= loops:
				l[1] += c.terms(entry)
			case k >= i:
				l[0] += min(c.terms(entry), 1)
			}
		}
	}
	l[2] = c.terms(constant)
	return l
}

// renamed gives new symbols to a product of external momenta. Kira does so, and p^2 - m2 has two terms even on shell.
func (c *termCounter) renamed(x scalar.Scalar) scalar.Scalar {
	for _, symbol := range x.Symbols() {
		if symbol != c.unit {
			x = c.substituted(x, symbol, scalar.Symbol(symbol+" in the kinematics"))
		}
	}
	return x
}

func (c *termCounter) substituted(x scalar.Scalar, symbol string, value scalar.Scalar) scalar.Scalar {
	if result, err := x.Substitute(c.ctx, symbol, value); err == nil {
		return result
	}
	return x // the unit makes a denominator vanish, which the reduction reports
}

func (c *termCounter) terms(x scalar.Scalar) int {
	if slices.Contains(x.Symbols(), c.unit) {
		x = c.substituted(x, c.unit, scalar.Int(1))
	}
	c.metQuotient = c.metQuotient || x.Denominator().Len() > 1
	return len(x.Numerator().Monomials())
}
