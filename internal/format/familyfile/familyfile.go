// Package familyfile reads the families that other programs define: Kira's
// configuration, FeynCalc's FCTopology, and the set-up files of FIRE, LiteRed, NeatIBP, AMFlow and Blade.
package familyfile

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"ibp/internal/algebra/scalar"
	"ibp/internal/feynman/family"
	"ibp/internal/feynman/momentum"
	"ibp/internal/format/infix"
	"ibp/internal/support/limit"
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

// value is a scalar, a momentum, or a sum of scalar products.
type value = momentum.Expr[scalar.Scalar]

// formulas is the algebra of a family's formulas.
type formulas struct {
	momentum.Space[scalar.Scalar]
	names map[string]value
	// other reads what starts with a name that is not in names.
	other func(s *infix.Scanner, at int, name string) value
}

func newFormulas(loops, externals []string) (*formulas, error) {
	if len(loops) > limit.Loops || len(externals) > limit.Externals {
		return nil, fmt.Errorf("a family may have at most %d loops and %d external momenta", limit.Loops, limit.Externals)
	}
	f := &formulas{Space: momentum.Space[scalar.Scalar]{Field: scalar.Field{}, Loops: loops, Externals: externals}, names: map[string]value{}}
	for i, name := range slices.Concat(loops, externals) {
		if err := f.declare(name, f.Momentum(i)); err != nil {
			return nil, err
		}
	}
	return f, nil
}

func (f *formulas) declare(name string, v value) error { return f.declareAs(name, name, v) }

// declareAs takes a name of the file that goes by another one here.
func (f *formulas) declareAs(name, own string, v value) error {
	_, taken := f.names[name]
	if _, ownTaken := f.names[own]; taken || ownTaken {
		return fmt.Errorf("the name %s is declared twice", name)
	}
	if _, isScalar := v.Constant(); isScalar && scalar.IsDimension(own) {
		return fmt.Errorf("the name %s is taken, by the dimension d/2 = alpha^-2: rename this symbol", name)
	}
	f.names[name] = v
	f.names[own] = v
	return nil
}

func (f *formulas) Atom(s *infix.Scanner) value {
	at := s.Next()
	switch {
	case infix.IsDigit(s.Peek()):
		digits := s.Digits()
		if rest := s.Text[min(s.At, len(s.Text)):]; len(rest) > 1 && rest[0] == '.' && infix.IsDigit(rest[1]) {
			s.At++
			digits += "." + s.Digits()
		}
		number, _ := new(big.Rat).SetString(digits)
		return f.Constant(scalar.FromRat(number))
	case !s.AtName():
		s.Expected("a number, a symbol or a momentum")
		return value{}
	}
	name := s.Name()
	if known, ok := f.names[name]; ok {
		return known
	}
	return f.other(s, at, name)
}

func (f *formulas) Neg(a value) value { return f.Scale(scalar.Int(-1), a) }

func (f *formulas) Pow(a value, n int) (value, error) {
	if c, ok := a.Constant(); ok {
		power, err := c.Pow(n)
		return f.Constant(power), err
	}
	return f.Space.Pow(a, n)
}

// product is Mul for two momenta.
func (f *formulas) product(u, v value) (value, error) {
	if !u.IsVector() || !v.IsVector() {
		return value{}, errors.New("expected momenta of this family in a scalar product")
	}
	return f.Mul(u, v)
}

// difference returns a - b for a denominator's two parts, and squares a if it is a momentum.
func (f *formulas) difference(a, b value) (value, error) {
	if a.IsVector() {
		a, _ = f.Mul(a, a) // two momenta always multiply
	}
	return f.Sub(a, b)
}
