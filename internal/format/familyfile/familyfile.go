// Package familyfile reads the families that other programs define: Kira's
// configuration, FeynCalc's FCTopology, and the set-up files of FIRE, LiteRed, NeatIBP, AMFlow and Blade.
package familyfile

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"ibp/internal/algebra/scalar"
	"ibp/internal/feynman/family"
	"ibp/internal/format/infix"
)

// File is a family as it was read.
type File struct {
	Family *family.Of[scalar.Scalar]
	// Symbols are the masses and invariants that the file names.
	Symbols []string
	// Notes name what was read but may not be what the user thinks.
	Notes []string

	stated []family.Denominator[scalar.Scalar] // Kira's, before the kinematics is put in
}

// Read reads a Kira job folder, its config folder or a file in either, a file with
// FCTopology, or a set-up file. A name chooses among several families, and may otherwise be empty.
func Read(ctx context.Context, path, name string) (File, error) {
	info, err := os.Stat(path)
	ending := strings.ToLower(filepath.Ext(path))
	switch {
	case err == nil && info.IsDir():
		return readKira(ctx, path, name)
	case err == nil && (ending == ".yaml" || ending == ".yml"):
		return readKiraBeside(ctx, path, name)
	case ending == ".ibp":
		return File{}, fmt.Errorf("%s is a script: run it with import", path)
	}
	text, err := infix.Load(ctx, path)
	if err != nil {
		return File{}, err
	}
	return parseMathematica(path, text, name)
}

func parseMathematica(path, text, name string) (File, error) {
	probe := infix.Scanner{Text: text, Syntax: infix.Mathematica}
	probe.SkipAssignment()
	for probe.Accept("{") {
	}
	if isTopology := probe.AtName() && probe.Name() == "FCTopology"; !isTopology && looksLikeSetup.MatchString(text) {
		return parseSetup(path, text, name)
	}
	return parseFeynCalc(path, text, name)
}

func originOf(names []string, chosen int) family.Origin {
	return family.Origin{Name: names[chosen], Siblings: slices.Concat(names[:chosen], names[chosen+1:])}
}

// choose returns the place of the wanted family among those of a file.
func choose(names []string, wanted string) (int, error) {
	place := slices.Index(names, wanted)
	switch {
	case len(names) == 0:
		return 0, errors.New("there is no family here")
	case wanted == "" && len(names) == 1, wanted == firstFamily:
		return 0, nil
	case wanted == "":
		return 0, fmt.Errorf("there are several families, %s: choose one, as in read_family(path, name=%q) or ibp verify --family %[2]s", strings.Join(names, ", "), names[0])
	case place < 0:
		return 0, fmt.Errorf("there is no family %s, only %s", wanted, strings.Join(names, ", "))
	case slices.Contains(names[place+1:], wanted):
		return 0, fmt.Errorf("two families are called %s", wanted)
	}
	return place, nil
}

// firstFamily is the name that chooses the first one. No file can hold it.
const firstFamily = "\x00"

// Names lists the families that Read can choose from.
func Names(ctx context.Context, path string) ([]string, error) {
	file, err := Read(ctx, path, firstFamily)
	if err != nil {
		return nil, err
	}
	return append([]string{file.Family.Origin.Name}, file.Family.Origin.Siblings...), nil
}
