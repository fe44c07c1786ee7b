package familyfile

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"ibp/internal/format/infix"
)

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
