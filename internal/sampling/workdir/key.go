package workdir

import (
	"crypto/sha256"
	"encoding/hex"
	"io"
	"math/big"
	"regexp"

	"ibp/internal/feynman/family"
)

// A digest is the SHA-256 of a question, or of a file's content.
type digest [sha256.Size]byte

func digestOf(write func(*encoder)) digest {
	e := newEncoder(io.Discard)
	write(e)
	return e.sum()
}

// String is enough of the digest for a file's name. The file holds all of it.
func (d digest) String() string { return hex.EncodeToString(d[:8]) }

// Key names a question about a family.
type Key struct {
	family   string // the family's folder
	question digest
	// The number of targets and of their indices, which an answer must fit.
	targets, indices int
}

// familyPattern matches the families' folders.
const familyPattern = "*.family"

// unportable matches what not every file system takes in a name.
var unportable = regexp.MustCompile(`[^A-Za-z0-9]+`)

// Term is Num/Den times an integral. Both are polynomials in d, lowest power
// first; nil stands for 1.
type Term struct {
	Indices  []int
	Num, Den []*big.Int
}

// NewKey returns the key of a question about some sums of terms. The settings spell
// everything else that the answer depends on.
func NewKey(f *family.Family, settings string, targets [][]Term) Key {
	content := digestOf(func(e *encoder) {
		matrix := func(m [][]*big.Rat) {
			putList(e, m, func(row []*big.Rat) { putList(e, row, e.rational) })
		}
		matrix(f.Gram)
		putList(e, f.Denominators, func(d family.Denominator[*big.Rat]) {
			matrix(d.Form)
			e.rational(d.Constant)
		})
		e.ints(f.Lines)
		e.ints(f.Cut)
		putList(e, f.ZeroSectors, e.ints)
		if f.TopSectors != nil || f.DroppedSectors != nil { // other families keep the hash of version 1
			putList(e, f.TopSectors, e.ints)
			putList(e, f.DroppedSectors, e.ints)
		}
		if f.MinusI0 != nil {
			e.text("- i0")
			e.ints(f.MinusI0)
		}
	})
	question := digestOf(func(e *encoder) {
		e.bytes(content[:])
		e.text(settings)
		putList(e, targets, func(target []Term) {
			putList(e, target, func(t Term) {
				e.ints(t.Indices)
				for _, p := range [][]*big.Int{t.Num, t.Den} {
					if p == nil {
						p = []*big.Int{big.NewInt(1)}
					}
					putList(e, p, e.integer)
				}
			})
		})
	})
	name := unportable.ReplaceAllString(f.Name, "_")
	return Key{name[:min(len(name), 40)] + "-" + content.String() + ".family", question, len(targets), f.Size()}
}

// SystemKey returns the key of a question about a user's own equations, whose masters have one index each.
// The content is a hash of the equations, and the settings are one of all else that the answer depends on.
func SystemKey(content, settings []byte, targets int) Key {
	system := digestOf(func(e *encoder) { e.text(string(content)) })
	question := digestOf(func(e *encoder) {
		e.bytes(system[:])
		e.text(string(settings))
	})
	return Key{family: "equations-" + system.String() + ".family", question: question, targets: targets, indices: 1}
}
