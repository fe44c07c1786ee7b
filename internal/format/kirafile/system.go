package kirafile

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"math/big"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"ibp/internal/algebra/scalar"
	"ibp/internal/equations"
	"ibp/internal/feynman/sector"
	"ibp/internal/format/infix"
	"ibp/internal/format/table"
	"ibp/internal/support/decode"
	"ibp/internal/support/job"
)

// A System is the equations of a user-defined system, with the names of their unknowns.
// In a file, each line is UNKNOWN*COEFFICIENT, and a blank line ends a sum that vanishes.
type System struct {
	Unknowns
	Equations equations.System
	// Set, unless it is nil, gives values to the symbols of each coefficient that is read.
	Set func(scalar.Scalar) (scalar.Scalar, error)
	// Symbols are those that have been read, in the order of their first use.
	Symbols []string
	// KeepsSums fills Sums and Values, from which the equations can be written again.
	KeepsSums bool
	Sums      [][]equations.Term
	Values    []scalar.Scalar // of the coefficients

	coefficients map[string]equations.Coefficient // by their texts, which mostly repeat
}

// Coefficient numbers a rational function.
func (s *System) Coefficient(x scalar.Scalar) (equations.Coefficient, error) {
	c, err := s.Equations.Coefficient(x)
	if err == nil && s.KeepsSums {
		s.Values = append(s.Values, make([]scalar.Scalar, max(0, int(c)+1-len(s.Values)))...)
		s.Values[c] = x
	}
	return c, err
}

// Add appends a sum that vanishes.
func (s *System) Add(terms []equations.Term) {
	s.Equations.Add(terms)
	if s.KeepsSums {
		s.Sums = append(s.Sums, slices.Clone(terms))
	}
}

// Files lists those that some paths stand for. Of a folder they are the ones that end in .kira or .kira.gz.
func Files(paths []string) (files []string, _ error) {
	for _, path := range paths {
		if info, err := os.Stat(path); err != nil || !info.IsDir() {
			files = append(files, path)
			continue
		}
		entries, err := os.ReadDir(path)
		if err != nil {
			return nil, fmt.Errorf("cannot read %s: %w", path, errors.Unwrap(err))
		}
		before := len(files)
		for _, entry := range entries {
			name, file := entry.Name(), filepath.Join(path, entry.Name())
			info, err := os.Stat(file)
			if name[0] != '.' && strings.HasSuffix(strings.TrimSuffix(name, ".gz"), ".kira") && (err != nil || info.Mode().IsRegular()) {
				files = append(files, file)
			}
		}
		if len(files) == before {
			return nil, fmt.Errorf("the folder %s has no file that ends in .kira or .kira.gz", path)
		}
	}
	return files, nil
}

// Read adds the equations of a file.
func (s *System) Read(ctx context.Context, path string) error {
	return infix.Stream(path, func(file io.Reader) error { return s.read(ctx, path, file) })
}

func (s *System) read(ctx context.Context, path string, file io.Reader) error {
	var terms []equations.Term
	end := func() {
		if len(terms) > 0 {
			s.Add(terms)
		}
		terms = terms[:0]
	}
	err := eachLine(ctx, path, file, func(line []byte) error {
		name, coefficient, _ := bytes.Cut(line, []byte("*"))
		u, isUnknownMet := s.numbers[string(name)]
		c, isCoefficientMet := s.coefficients[string(coefficient)]
		if isUnknownMet && isCoefficientMet {
			terms = append(terms, equations.Term{Unknown: u, Coefficient: c})
			return nil
		}
		scanner := newScanner(line)
		if scanner.AtEnd() {
			if !bytes.Contains(line, []byte("#")) {
				end()
			}
			return nil
		}
		if isUnknownMet && len(name) < len(line) && len(scanner.Text) == len(line) {
			scanner.At = len(name)
		} else if u = s.Unknowns.read(scanner, ""); scanner.Err() == nil && s.Name(u) != string(name) && scanner.Text[:scanner.Next()] == string(name) {
			s.numbers[string(name)] = u
		}
		terms = append(terms, equations.Term{Unknown: u, Coefficient: s.coefficient(ctx, scanner)})
		return scanner.Err()
	})
	if err == nil {
		end()
	}
	return err
}

// ReadList reads targets, preferred masters or amplitudes. Integrals without a name belong to the given family.
func (s *System) ReadList(ctx context.Context, path, family string) ([]table.Entry[equations.Term], error) {
	list := table.KiraList[equations.Term]{Term: "unknown", Group: "sum"}
	err := infix.Stream(path, func(file io.Reader) error {
		return eachLine(ctx, path, file, func(line []byte) error {
			scanner := newScanner(line)
			list.ReadLine(scanner,
				func() equations.Term { return equations.Term{Unknown: s.Unknowns.read(scanner, family)} },
				func(term *equations.Term) { term.Coefficient = s.coefficient(ctx, scanner) })
			return scanner.Err()
		})
	})
	return list.Entries, err
}

func newScanner(line []byte) *infix.Scanner {
	text := string(line)
	if slices.ContainsFunc(line, func(c byte) bool { return c >= 0x80 }) {
		text = decode.Formula(text)
	}
	return &infix.Scanner{Text: text, Syntax: infix.HashComments}
}

// linesPerPoll sets how often a long file looks for a cancellation.
const linesPerPoll = 1 << 12

// eachLine gives the mistakes in a line their file and number.
func eachLine(ctx context.Context, path string, file io.Reader, take func(line []byte) error) error {
	lines := bufio.NewScanner(file)
	lines.Buffer(make([]byte, 1<<16), math.MaxInt32)
	for number := 1; lines.Scan(); number++ {
		if err := take(lines.Bytes()); err != nil {
			if lines.Err() != nil { // which has cut the line short
				return lines.Err()
			}
			if mistake, ok := errors.AsType[*infix.Error](err); ok {
				mistake.File, mistake.Line = path, number
			}
			return err
		}
		if number%linesPerPoll == 0 && ctx.Err() != nil {
			return context.Cause(ctx)
		}
	}
	return lines.Err()
}

// coefficient reads the rest of a line, from the * on.
func (s *System) coefficient(ctx context.Context, scanner *infix.Scanner) equations.Coefficient {
	if !scanner.Accept("*") {
		scanner.Expected("* and a coefficient, as in box[1,1,1,1]*(d - 4)")
		return 0
	}
	start, text := scanner.At, scanner.Text[scanner.At:]
	if c, met := s.coefficients[text]; met {
		return c
	}
	x := infix.Sum(scanner, rationalFunctions{ctx, s})
	if !scanner.AtEnd() {
		scanner.Expected("an operator or the end of the line")
	}
	if scanner.Err() != nil {
		return 0
	}
	if s.Set != nil {
		var err error
		if x, err = s.Set(x); err != nil {
			scanner.Fail(start, "at the values that are set, %v", err)
			return 0
		}
	}
	c, err := s.Coefficient(x)
	scanner.Check(start, err)
	if s.coefficients == nil {
		s.coefficients = map[string]equations.Coefficient{}
	}
	s.coefficients[text] = c
	return c
}

// rationalFunctions is the algebra of the coefficients. Any name is a symbol.
type rationalFunctions struct {
	ctx    context.Context
	system *System
}

func (f rationalFunctions) Atom(s *infix.Scanner) scalar.Scalar {
	at := s.Next()
	if infix.IsDigit(s.Peek()) {
		n, _ := new(big.Int).SetString(s.Digits(), 10)
		if s.Peek() == '.' {
			s.Fail(at, "a coefficient must be exact, and this number has a decimal point")
		}
		return scalar.FromInteger(n)
	}
	if !s.AtName() {
		s.Expected("a number or a symbol")
		return scalar.Scalar{}
	}
	name := infix.SymbolName(s.Name())
	if c := s.Peek(); c == '(' || c == '[' {
		s.Fail(at, "a coefficient must be a rational function, and cannot hold %.60s%c...", name, c)
	}
	place := slices.Index(f.system.Symbols, name)
	if place < 0 {
		place = len(f.system.Symbols)
		f.system.Symbols = append(f.system.Symbols, strings.Clone(name))
	}
	if name == scalar.NameD {
		return scalar.D()
	}
	return scalar.Symbol(f.system.Symbols[place])
}

func (rationalFunctions) Neg(a scalar.Scalar) scalar.Scalar             { return a.Neg() }
func (rationalFunctions) Div(a, b scalar.Scalar) (scalar.Scalar, error) { return a.Div(b) }

func (f rationalFunctions) Add(a, b scalar.Scalar) (scalar.Scalar, error) {
	return scalar.Plus(f.ctx, a, b)
}
func (f rationalFunctions) Mul(a, b scalar.Scalar) (scalar.Scalar, error) {
	return scalar.Product(f.ctx, a, b)
}
func (f rationalFunctions) Pow(a scalar.Scalar, n int) (scalar.Scalar, error) {
	return scalar.Raised(f.ctx, a, n)
}

// Kira's names for the unknowns that are no integrals.
const (
	WeightFamily = "Tuserweight" // of bare integers, of which the larger is eliminated first
	Combination  = "BASISLC"     // a preferred master that is a sum
	FormFactor   = "FORMFACTOR"  // an amplitude
)

// A Family is a name with its number of indices, which is 0 for the weights.
type Family struct {
	Name string
	Size int
}

// IsOfIntegrals is false for the families that Kira makes up.
func (f Family) IsOfIntegrals() bool {
	return f.Name != WeightFamily && f.Name != Combination && f.Name != FormFactor
}

// Unknowns numbers those of a system, in the order in which they are met.
type Unknowns struct {
	Families []Family
	// IsClosed says that the Families, as they are set at the start, are all that have integrals.
	IsClosed bool
	// Weights, unless it is nil, has the unknown that each weight stands for.
	Weights map[string]string

	numbers map[string]equations.Unknown // by all spellings so far
	entries []unknownEntry
	indices []int32 // of one after the other
}

type unknownEntry struct {
	name          string
	family, start int
}

// Len returns the number of unknowns.
func (t *Unknowns) Len() int { return len(t.entries) }

// Name spells an unknown as Kira does.
func (t *Unknowns) Name(u equations.Unknown) string { return t.entries[u].name }

// FamilyOf returns a place in Families.
func (t *Unknowns) FamilyOf(u equations.Unknown) int { return t.entries[u].family }

// Indices appends those of an unknown to a list.
func (t *Unknowns) Indices(list []int, u equations.Unknown) []int {
	e := t.entries[u]
	for _, n := range t.indices[e.start:][:t.Families[e.family].Size] {
		list = append(list, int(n))
	}
	return list
}

// Sector returns that of an integral, and 1 for any other unknown.
func (t *Unknowns) Sector(u equations.Unknown) sector.Set {
	if !t.Families[t.FamilyOf(u)].IsOfIntegrals() {
		return 1
	}
	var room [sector.MaxLines]int
	return sector.Of(t.Indices(room[:0], u))
}

// Number returns the unknown that a name spells.
func (t *Unknowns) Number(name string) (equations.Unknown, error) {
	s := &infix.Scanner{Text: name}
	u := t.read(s, "")
	if !s.AtEnd() {
		s.Expected("the end of the unknown")
	}
	return u, s.Err()
}

// read takes a weight or name[i,j,...]. The older lists also have [name,i,j,...], or [i,j,...] in a given family.
func (t *Unknowns) read(s *infix.Scanner, family string) equations.Unknown {
	start := s.Next()
	if infix.IsDigit(s.Peek()) {
		return t.weight(s, start, s.Digits())
	}
	isNamed := s.AtName()
	if isNamed {
		family = s.Name()
	} else if s.Peek() != '[' {
		s.Expected("an unknown, such as box[1,1,2,0] or 17")
	}
	s.Expect("[")
	if !isNamed && s.AtName() {
		family = s.Name()
		s.Expect(",")
	}
	if family == WeightFamily {
		weight := s.Digits()
		s.Expect("]")
		return t.weight(s, start, weight)
	}
	var room [sector.MaxLines]int
	indices := s.Integers(room[:0])
	s.Expect("]")
	if family == Combination || family == FormFactor { // which Kira may pad with zeros
		for len(indices) > 1 && indices[len(indices)-1] == 0 {
			indices = indices[:len(indices)-1]
		}
	}
	place, err := t.family(Family{family, len(indices)})
	s.Check(start, err)
	if s.Err() != nil {
		return 0
	}
	name := append(append(make([]byte, 0, 128), family...), '[')
	for _, n := range indices {
		name = append(strconv.AppendInt(name, int64(n), 10), ',')
	}
	name[len(name)-1] = ']'
	return t.number(name, place, indices)
}

func (t *Unknowns) weight(s *infix.Scanner, at int, digits string) equations.Unknown {
	digits = strings.TrimLeft(digits, "0")
	if digits == "" {
		s.Fail(at, "a weight must be a positive integer")
		return 0
	}
	if t.Weights != nil {
		name, known := t.Weights[digits]
		if !known {
			s.Fail(at, "no job here has written the weight %.40s; to solve for the weights as they are, say config: false", digits)
			return 0
		}
		u, err := t.Number(name)
		s.Check(at, err)
		return u
	}
	place, err := t.family(Family{WeightFamily, 0})
	if s.Check(at, err); s.Err() != nil {
		return 0
	}
	return t.number([]byte(digits), place, nil)
}

// family returns the place of one, which it adds if it is new.
func (t *Unknowns) family(f Family) (int, error) {
	place := slices.IndexFunc(t.Families, func(other Family) bool { return other.Name == f.Name })
	switch {
	case place >= 0 && t.Families[place].Size != f.Size:
		return 0, fmt.Errorf("%s has %d indices elsewhere, but here %d", f.Name, t.Families[place].Size, f.Size)
	case place >= 0:
		return place, nil
	case f.Name == "":
		return 0, fmt.Errorf("this integral names no family")
	case f.Size > sector.MaxLines || !f.IsOfIntegrals() && f.Size > 1:
		return 0, fmt.Errorf("%s cannot have %d indices", f.Name, f.Size)
	case len(t.Families) > 0 && (f.Name == WeightFamily || t.Families[0].Name == WeightFamily):
		return 0, fmt.Errorf("a system cannot have both weights and named unknowns")
	case t.IsClosed && f.IsOfIntegrals():
		return 0, fmt.Errorf("there is no family %.60s in the configuration; for unknowns of your own, say config: false", f.Name)
	}
	t.Families = append(t.Families, Family{strings.Clone(f.Name), f.Size})
	return len(t.Families) - 1, nil
}

func (t *Unknowns) number(name []byte, family int, indices []int) equations.Unknown {
	u, known := t.numbers[string(name)]
	if known {
		return u
	}
	if t.numbers == nil {
		t.numbers = map[string]equations.Unknown{}
	}
	u = equations.Unknown(len(t.entries))
	t.entries = append(job.Grow(t.entries, 1), unknownEntry{string(name), family, len(t.indices)})
	t.numbers[t.entries[u].name] = u
	t.indices = job.Grow(t.indices, len(indices))
	for _, n := range indices {
		t.indices = append(t.indices, int32(n))
	}
	return u
}
