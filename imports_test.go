package main

import (
	"go/build"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// layers lists the top-level packages so that each may import only those after it.
var layers = []string{".", "repl", "examples", "stdlib", "interp", "lang", "internal"}

// terminalModules are for main and repl alone.
var terminalModules = []string{"github.com/chzyer/readline", "github.com/fatih/color", "golang.org/x/term"}

func layerOf(folder string) int {
	top, _, _ := strings.Cut(filepath.ToSlash(folder), "/")
	return slices.Index(layers, top)
}

func TestImportsRunOneWay(t *testing.T) {
	checked := 0
	err := filepath.WalkDir(".", func(folder string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.IsDir() {
			return err
		}
		if folder != "." && (entry.Name()[0] == '.' || entry.Name() == "testdata") {
			return fs.SkipDir
		}
		pkg, _ := build.ImportDir(folder, 0) // a folder without Go files has no imports
		for _, path := range pkg.Imports {
			checked++
			own, isOurs := strings.CutPrefix(path, "ibp/")
			switch {
			case layerOf(folder) < 0:
				t.Fatalf("%s has no place among the layers", folder)
			case isOurs && layerOf(own) < layerOf(folder), slices.Contains(terminalModules, path) && layerOf(folder) > layerOf("repl"):
				t.Errorf("%s must not import %s", folder, path)
			}
		}
		return nil
	})
	if err != nil || checked == 0 {
		t.Errorf("checked %d imports: %v", checked, err)
	}
}
