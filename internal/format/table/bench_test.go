package table

import (
	"bufio"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"strings"
	"testing"

	"ibp/internal/symbolic/expr"
	"ibp/internal/symbolic/expr/exprtest"
)

// A template spells a large table. In a rule, %[1]s is its indices, %[2]s its terms and %[3]d its
// number. In a term, %[1]s is the master's indices, %[2]s the coefficient and %[3]d the master's number.
type template struct{ name, start, rule, term, between, end string }

var templates = []template{
	{"kira.m", "{\n", "box[%[1]s] -> \n%[2]s", " + box[%[1]s]*(%[2]s)\n", ",\n", "}\n"},
	{"kira.inc", "", "id box(%[1]s) = \n%[2]s", " + box(%[1]s)*(%[2]s)\n", ";\n\n", ";\n"},
	{"box.kira", "", "box[%[1]s]*(-1)\n%[2]s", "box[%[1]s]*(%[2]s)\n", "\n", "\n"},
	{"together.m", "{", "G[1, {%[1]s}] -> (%[2]s)/(d - 4)", " + (%[2]s)*G[1, {%[1]s}]", ",\n", "}\n"},
	{"our.json", `{"format": "ibp-table", "version": 1, "rules": [`, `{"left":[%[1]s],"right":[%[2]s]}`,
		`{"coefficient":"%[2]s","integral":[%[1]s]},`, ",\n", "]}"},
	{"fire.tables", "{{", "{1%028[3]d, {%[2]s}}", "\n{2%027[3]d, \"%[2]s\"},", ",\n", "}}"},
}

// write makes a table of about 100 MB, in which every rule has eight terms.
func (t template) write(b *testing.B, coefficient string) (path string, size int64) {
	const masters = 8
	indices := func(i int) string { return fmt.Sprintf("1,1,1,1,1,1,%d,-%d,-%d", i%100, i/100%100, i/10000) }
	master := func(i int) string { return fmt.Sprint("1,0,1,1,0,1,1,0,", -i) }
	var terms string
	for i := range masters {
		terms += fmt.Sprintf(t.term, master(i), coefficient, i)
	}
	terms = strings.TrimSuffix(terms, ",")
	rules := 100_000_000 / len(fmt.Sprintf(t.rule, indices(0), terms, 0))

	path = filepath.Join(b.TempDir(), t.name)
	file := exprtest.Must(os.Create(path))
	defer file.Close()
	w := bufio.NewWriter(file)
	w.WriteString(t.start)
	for i := range rules {
		fmt.Fprintf(w, separator(i, t.between)+t.rule, indices(i), terms, i)
	}
	if Ending(t.name) == ".tables" {
		w.WriteString("}, {")
		for i := range masters {
			fmt.Fprintf(w, "%s{2%027d, {1, {%s}}}", separator(i, ",\n"), i, master(i))
		}
		for i := range rules {
			fmt.Fprintf(w, ",\n{1%028d, {1, {%s}}}", i, indices(i))
		}
	}
	w.WriteString(t.end)
	if err := w.Flush(); err != nil {
		b.Fatal(err)
	}
	return path, exprtest.Must(file.Stat()).Size()
}

// BenchmarkRead100MB also reports the memory that reading holds from the system, over the file's size.
func BenchmarkRead100MB(b *testing.B) {
	box := Target{Function: expr.NewFunction("box", 9)}
	for _, t := range templates {
		for _, c := range [][2]string{
			{"short", "(d-3)/(2*s)"},
			{"long", "(" + strings.Repeat("((1234567890123*d^3-98765432*d+4321)*s^2)*t^5-", 12) + "1)/(8*d^3-112*d^2+504*d-720)"},
		} {
			b.Run(t.name+"/"+c[0], func(b *testing.B) {
				path, size := t.write(b, c[1])
				b.SetBytes(size)
				var memory runtime.MemStats
				for b.Loop() {
					b.StopTimer()
					debug.FreeOSMemory()
					b.StartTimer()
					exprtest.Must(Read(b.Context(), path, box))
					runtime.ReadMemStats(&memory)
				}
				b.ReportMetric(float64(memory.Sys-memory.HeapReleased)/float64(size), "memory/size")
			})
		}
	}
}
