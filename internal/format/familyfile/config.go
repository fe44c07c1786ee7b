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
