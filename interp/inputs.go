package interp

import (
	"bytes"
	"crypto/sha256"
	"io"
	"slices"
)

// NoteTable records the hash of a file that was read for the family.
func (f *Family) NoteTable(digest [sha256.Size]byte) {
	sum := sha256.Sum256(append(f.tables, digest[:]...))
	f.tables = sum[:]
}

// Inputs returns a hash of the texts that the call's arguments can stem from: the code
// that it stands in, the script files, and the tables that were read for families.
// Hashing a large table's coefficients instead would mean simplifying them all.
func (c *Call) Inputs() []byte {
	hashOf := func(text string) []byte {
		hash := sha256.New()
		io.WriteString(hash, text)
		return hash.Sum(nil)
	}
	hashes := [][]byte{hashOf(c.syntax.Position().Source.Text)}
	for script := range c.frame.folders {
		hashes = append(hashes, hashOf(script.Text))
	}
	for _, f := range c.frame.families {
		hashes = append(hashes, f.tables)
	}
	slices.SortFunc(hashes, bytes.Compare)
	sum := sha256.Sum256(slices.Concat(hashes...))
	return sum[:]
}
