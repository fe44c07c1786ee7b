package stdlib

import (
	"bytes"
	"cmp"
	"compress/flate"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"maps"
	"slices"
	"strings"

	"ibp/internal/algebra/scalar"
	"ibp/internal/amplitude"
	"ibp/internal/feynman/family"
	"ibp/internal/format/table"
	"ibp/internal/support/job"
	"ibp/internal/support/userfile"
	"ibp/internal/symbolic/expr"
	"ibp/interp"
)

// A filler writes the content of a file.
type filler func(io.Writer) error

func write(c *interp.Call) (interp.Value, error) {
	var path interp.Path
	var x interp.Value
	options := table.Options{Problem: 1}
	if err := c.Unpack(&path, &x, &options.Problem); err != nil {
		return nil, err
	}
	ending := table.Ending(string(path))
	if c.Args[2] != nil && (ending != ".tables" || options.Problem < 0) {
		return nil, c.Blame(2, errors.New("problem is the number of the family in a .tables file, 0 or more"))
	}
	var err error
	if options.Split, err = splitFor(c.Context, c.Args[3]); err != nil {
		return nil, c.Blame(3, err)
	}
	if options.Split != nil && !slices.Contains([]string{".m", ".inc", ".tables", ".json"}, ending) {
		return nil, c.Blame(3, errors.New("partial_fractions goes with .m, .inc, .tables and .json; for another format, write the list that partial_fractions(x, symbols) gives"))
	}
	functions := interp.Functions(x)
	if groups := interp.Namesakes(functions); groups != nil {
		same := groups[0]
		return nil, c.Blame(1, fmt.Errorf("%d different families or functions here are called %s, and a file could not tell them apart\n"+
			"give each a name of its own before you use it, as in: family other = x", len(same), same[0].Name()))
	}
	if err := checkConstantNames(x, functions); err != nil && ending != ".tex" && ending != ".txt" {
		return nil, c.Blame(1, err)
	}
	var fill filler
	switch {
	case ending == ".m" && isBeyondTables(x):
		fill = func(w io.Writer) error { return writeValuesInMathematica(c.Context, w, x) }
	case ending == ".json" && isBeyondTables(x):
		fill = func(w io.Writer) error { return writeValuesInJSON(c.Context, w, x) }
	case slices.Contains([]string{".m", ".inc", ".tables", ".json"}, ending):
		t, err := tableOf(x)
		if err != nil {
			return nil, c.Blame(1, err)
		}
		options.Taken = takenNames(functions)
		fill = func(w io.Writer) error {
			if ending == ".inc" && isBeyondTables(x) && !interp.HasLeaf(x, isApproximate) {
				return table.WriteValuesInFORM(c.Context, w, t, options)
			}
			return table.Write(c.Context, w, ending, t, options)
		}
	case ending == ".ibp":
		fill = func(w io.Writer) error { return writeScript(c, w, x, functions) }
	case ending == ".tex":
		fill = spooled(c.Context, func(out *job.Spool) { spoolLatex(out, x) })
	case ending == ".txt":
		fill = spooled(c.Context, func(out *job.Spool) {
			if prose, ok := x.(interp.Prose); ok {
				out.Print(prose.Prose())
			} else {
				spoolValue(out, x, interp.Value.String)
			}
			out.Print("\n")
		})
	default:
		return nil, c.Blame(0, errors.New("the file's ending chooses the format: .m, .inc, .tables, .json, .tex, .ibp or .txt, perhaps with .gz"))
	}
	if strings.HasSuffix(strings.ToLower(string(path)), ".gz") {
		fill = compressed(c.Context, fill)
	}
	return nil, userfile.Write(string(path), fill)
}

func spooled(ctx context.Context, spell func(*job.Spool)) filler {
	return func(w io.Writer) (err error) {
		out := job.NewSpool(ctx, w)
		defer func() { err = out.Close() }()
		spell(out)
		return nil
	}
}

// A speller gives the text of a value that is no expression, rule or list.
type speller func(interp.Value) string

// spoolValue writes what reads back as v, without holding all its text.
func spoolValue(out *job.Spool, v interp.Value, other speller) {
	switch v := v.(type) {
	case interp.Expr:
		v.Spool(out)
	case interp.Rule:
		v.Left.Spool(out)
		out.Print(" -> ")
		v.Right.Spool(out)
	case interp.List:
		spoolList(out, v, other, "[", ", ", "]")
	default:
		out.Print(other(v))
	}
}

func spoolList(out *job.Spool, list interp.List, other speller, opening, between, closing string) {
	out.Print(opening)
	for i, item := range list.Items() {
		if out.Err() != nil {
			return
		}
		if i > 0 {
			out.Print(between)
		}
		spoolValue(out, item, other)
	}
	out.Print(closing)
}

// takenNames returns the names that a reader of these functions would not take for symbols.
func takenNames(functions []*expr.Function) map[string]string {
	taken := map[string]string{}
	var symbols []string
	for _, function := range functions {
		if f, isFamily := function.Owner().(*interp.Family); isFamily {
			symbols = append(symbols, family.Symbols(f.Symbolic)...)
			for _, name := range amplitude.Momenta(f.Symbolic) {
				taken[name] = "the momentum of family " + f.Name()
			}
		}
	}
	maps.DeleteFunc(taken, func(name, _ string) bool { return slices.Contains(symbols, name) || scalar.IsDimension(name) })
	return taken
}

// checkConstantNames refuses a value that holds pi, or a function such as Gamma, beside a symbol or a family of that name.
func checkConstantNames(x interp.Value, functions []*expr.Function) error {
	var heads []scalar.Head
	for e := range interp.Expressions(x) {
		for _, t := range e.Terms() {
			heads = append(heads, t.Coefficient.Heads()...)
		}
	}
	if heads == nil {
		return nil
	}
	var names []string
	for e := range interp.Expressions(x) {
		for _, t := range e.Terms() {
			names = append(names, t.Coefficient.Symbols()...)
		}
	}
	for _, function := range functions {
		names = append(names, function.Name())
		if f, isFamily := function.Owner().(*interp.Family); isFamily {
			names = append(names, family.Symbols(f.Symbolic)...)
		}
	}
	for _, head := range heads {
		if slices.Contains(names, string(head)) {
			return fmt.Errorf("this holds the built-in %s and a symbol or family of that name, and a file could not tell them apart: rename yours", head)
		}
	}
	return nil
}

// tableOf takes a value that holds either rules or expressions. One that is no list becomes a list of one entry.
func tableOf(x interp.Value) (t table.Table, err error) {
	err = addEntries(&t, entriesOf(x))
	if err == nil && t.Rules != nil && t.Values != nil {
		err = errors.New("this format holds either rules or other values, not both")
	}
	t.Nesting = t.Nesting.OrPlain()
	return t, err
}

func addEntries(t *table.Table, items []interp.Value) error {
	for _, item := range items {
		switch item := item.(type) {
		case interp.List:
			t.Nesting = append(t.Nesting, table.Open)
			if err := addEntries(t, item.Items()); err != nil {
				return err
			}
			t.Nesting = append(t.Nesting, table.Close)
			continue
		case interp.Rule:
			t.Rules = append(t.Rules, item.Rule)
		default:
			value, err := interp.AsExpr(item)
			if err != nil {
				return fmt.Errorf("this format holds rules or integrals: %w", err)
			}
			t.Values = append(t.Values, value)
		}
		t.Nesting = t.Nesting.WithEntry()
	}
	return nil
}

// compressed returns a filler that writes in gzip's format, and compresses on all threads.
func compressed(ctx context.Context, fill filler) filler {
	return func(w io.Writer) (err error) {
		archive := &gzipWriter{out: job.NewSpool(ctx, w)}
		defer func() { err = cmp.Or(err, archive.out.Close()) }()
		archive.out.Print(gzipHeader)
		if err := fill(archive); err != nil {
			return err
		}
		archive.compress((*flate.Writer).Close)
		archive.out.Print(string(binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint32(nil, archive.checksum), uint32(archive.size))))
		return nil
	}
}

// gzipHeader names the method, deflate, and neither a file, a time nor a system.
const gzipHeader = "\x1f\x8b\x08\x00\x00\x00\x00\x00\x00\xff"

const gzipChunk = 1 << 20

// gzipWriter compresses chunks of a fixed size on their own. Flushed, they join to one stream.
type gzipWriter struct {
	out      *job.Spool
	chunk    []byte
	checksum uint32
	size     int64
}

func (g *gzipWriter) Write(text []byte) (int, error) {
	g.checksum, g.size = crc32.Update(g.checksum, crc32.IEEETable, text), g.size+int64(len(text))
	for rest := text; len(rest) > 0 && g.out.Err() == nil; {
		n := min(len(rest), gzipChunk-len(g.chunk))
		g.chunk, rest = append(g.chunk, rest[:n]...), rest[n:]
		if len(g.chunk) == gzipChunk {
			g.compress((*flate.Writer).Flush)
		}
	}
	return len(text), g.out.Err()
}

func (g *gzipWriter) compress(end func(*flate.Writer) error) {
	chunk, level := g.chunk, flate.BestSpeed
	g.chunk = nil
	if g.size < gzipChunk {
		level = flate.DefaultCompression // a small file can afford it
	}
	g.out.Add(len(chunk), func(text []byte) ([]byte, error) {
		buffer := bytes.NewBuffer(text)
		deflate, err := flate.NewWriter(buffer, level)
		if err == nil {
			_, err = deflate.Write(chunk)
		}
		if err == nil {
			err = end(deflate)
		}
		return buffer.Bytes(), err
	})
}
