package stdlib

import (
	"bytes"
	"compress/gzip"
	"io"
	"math/rand/v2"
	"os"
	"testing"

	"ibp/internal/algebra/scalar"
	"ibp/internal/baikov/roots/rootstest"
	"ibp/internal/feynman/family"
	"ibp/internal/feynman/family/familytest"
	"ibp/internal/symbolic/expr"
	"ibp/interp"
)

func TestLargeCoefficientsComeBackFromAScriptAndFromText(t *testing.T) {
	t.Chdir(t.TempDir())
	const start = `symbols s, t, M
		family f { loops k; D1 = k^2 - s }
		x = (d + s - t + M + 1)^9/((d - M)^2 s (s^2 + t))
		rules = [f(2) -> x f(1) - x f(0), f(3) -> -3 x/7 f(1) + x*(s^2 + t)*s*(d - M)^2 f(0), f(4) -> x]
	`
	verifying(t, start+`write("rules.ibp", rules); write("rules.txt", rules)`)
	verifying(t, start+`import "rules.ibp"; assert table == rules and read_table("rules.ibp", f) == rules`)
	text, err := os.ReadFile("rules.txt")
	if err != nil {
		t.Fatal(err)
	}
	verifying(t, start+"assert rules == "+string(text))
}

func TestAFamilyWithRestrictedSectorsIsNotWrittenAsAPlainOne(t *testing.T) {
	for i, restrict := range []func(*family.Definition[scalar.Scalar]){
		func(*family.Definition[scalar.Scalar]) {},
		func(d *family.Definition[scalar.Scalar]) { d.TopSectors = [][]int{{0, 1}} },
		func(d *family.Definition[scalar.Scalar]) { d.DroppedSectors = [][]int{{0, 1}} },
	} {
		f := &interp.Family{Symbolic: rootstest.Exact(familytest.Banana(1, 1, 1)), Function: expr.NewFunction("f", 3)}
		if restrict(&f.Symbolic.Definition); hasNoDefinition(f) != (i > 0) {
			t.Errorf("with the restrictions %q, hasNoDefinition is wrong", f.Symbolic.Restrictions())
		}
	}
}

func TestCompressedChunksJoinToOneStream(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, size := range []int{0, 100, gzipChunk, 2*gzipChunk + 17} {
		want := make([]byte, size)
		for i := range want {
			want[i] = byte('0' + random.IntN(10))
		}
		var file bytes.Buffer
		if err := compressed(t.Context(), func(w io.Writer) error { _, err := w.Write(want); return err })(&file); err != nil {
			t.Fatal(err)
		}
		archive, err := gzip.NewReader(&file)
		if err != nil {
			t.Fatal(err)
		}
		archive.Multistream(false)
		if got, err := io.ReadAll(archive); err != nil || !bytes.Equal(got, want) || file.Len() > 0 {
			t.Errorf("%d bytes come back as %d: %v", size, len(got), err)
		}
	}
}
