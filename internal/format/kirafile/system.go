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
	"strings"

	"ibp/internal/algebra/scalar"
	"ibp/internal/equations"
	"ibp/internal/format/infix"
	"ibp/internal/format/table"
	"ibp/internal/support/decode"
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
