package interp

import (
	"bytes"
	"crypto/sha256"
	"slices"
)

// NoteTable records the hash of a file that was read as a table.
func (c *Call) NoteTable(digest [sha256.Size]byte) {
	sum := sha256.Sum256(append(c.frame.tables, digest[:]...))
	c.frame.tables = sum[:]
}

// Inputs returns a hash of the texts that the call's arguments can stem from: the code
// that it stands in, the script files, and the tables that were read.
// Hashing a large table's coefficients instead would mean simplifying them all.
func (c *Call) Inputs() []byte {
	hashOf := func(text string) []byte {
		sum := sha256.Sum256([]byte(text))
		return sum[:]
	}
	hashes := [][]byte{hashOf(c.syntax.Position().Source.Text), c.frame.tables}
	for script := range c.frame.folders {
		hashes = append(hashes, hashOf(script.Text))
	}
	slices.SortFunc(hashes, bytes.Compare)
	sum := sha256.Sum256(slices.Concat(hashes...))
	return sum[:]
}
