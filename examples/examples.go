// Package examples carries the scripts that follow the paper inside the binary.
// It serves the ibp command, and is no supported API.
package examples

import (
	"embed"
	"slices"
	"strings"
)

//go:embed paper/*.ibp
var paper embed.FS

// A Script is one of the paper's examples. Its title is its first line of comment.
type Script struct{ Name, Title, Code string }

// Paper returns the scripts in the order of the paper's sections.
func Paper() []Script {
	var scripts []Script
	for _, name := range []string{"relations", "one-index", "many-indices", "two-loop", "three-masses", "elimination", "figure", "caption"} {
		code, _ := paper.ReadFile("paper/" + name + ".ibp") // a test compares the list with the folder
		title, _, _ := strings.Cut(string(code), "\n")
		scripts = append(scripts, Script{name, strings.TrimPrefix(title, "# "), string(code)})
	}
	return scripts
}

// IsNamed reports whether that is the script's name, with or without .ibp.
func (s Script) IsNamed(name string) bool { return s.Name == strings.TrimSuffix(name, ".ibp") }

// Find returns the script of that name.
func Find(name string) (Script, bool) {
	scripts := Paper()
	i := slices.IndexFunc(scripts, func(s Script) bool { return s.IsNamed(name) })
	if i < 0 {
		return Script{}, false
	}
	return scripts[i], true
}
