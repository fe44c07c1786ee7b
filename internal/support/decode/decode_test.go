package decode

import (
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func TestEveryEncodingAndLineEndGivesTheSameText(t *testing.T) {
	const clean = "# Schöpf – é\nx = 2 × 3\n\nx²"
	encodings := []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM, charmap.Windows1252,
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
	}
	for _, e := range encodings {
		for _, lineEnd := range []string{"\n", "\r\n", "\r"} {
			saved, err := e.NewEncoder().String(strings.ReplaceAll(clean, "\n", lineEnd))
			if err != nil {
				t.Fatal(err)
			}
			streamed, err := io.ReadAll(NewReader(iotest.OneByteReader(strings.NewReader(saved))))
			if whole := Bytes([]byte(saved)); err != nil || whole != clean || string(streamed) != clean {
				t.Errorf("%v with %q: whole %q, streamed %q, error %v", e, lineEnd, whole, streamed, err)
			}
		}
	}
}

func TestFormula(t *testing.T) {
	for typeset, want := range map[string]string{
		"(k−p)²":       "(k-p)^2",
		"2·d⁻¹⁰\u00a0": "2*d^-10 ",
		"f（1，－2）":      "f(1,-2)",
		"a → b×c³4":    "a -> b*c^3 4",
	} {
		if got := Formula(typeset); got != want {
			t.Errorf("Formula(%q) = %q, want %q", typeset, got, want)
		}
	}
}

func TestName(t *testing.T) {
	for typeset, want := range map[string]string{"p₁": "p1", "f′": "f'", "𝑑": "d", "𝛼": "alpha", "αβ": "αβ", "\u00b5": "μ", "e\u0301": "é"} {
		if got := Name(typeset); got != want {
			t.Errorf("Name(%q) = %q, want %q", typeset, got, want)
		}
	}
}
