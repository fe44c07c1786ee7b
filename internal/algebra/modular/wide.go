package modular

import "math/bits"

// Wide is a sum that is not yet reduced. It has room for 2^28 products of residues.
type Wide struct{ hi, lo uint64 }

// AddProduct returns w + a b.
func (w Wide) AddProduct(a, b uint64) Wide {
	hi, lo := bits.Mul64(a, b)
	lo, carry := bits.Add64(w.lo, lo, 0)
	hi, _ = bits.Add64(w.hi, hi, carry)
	return Wide{hi, lo}
}

// Narrow returns the residue of w.
func (f Field) Narrow(w Wide) uint64 { return bits.Rem64(w.hi, w.lo, f.P) }
