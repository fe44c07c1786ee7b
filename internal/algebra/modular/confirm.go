package modular

import (
	"math/big"
	"slices"
)

// Confirmed returns the rational numbers that have the given images, once a
// prime that had no part in lifting them agrees. It skips unlucky primes.
// The seed chooses the primes, and is a hash of all that the numbers depend on:
// with fixed primes P and Q, 1 + P Q would be confirmed as 1.
func Confirmed(seed uint64, image func(Field) (residues []uint64, lucky bool, err error)) ([]*big.Rat, error) {
	var images Lift
	var guess []*big.Rat
	guessed := false
	for prime := 0; ; prime++ {
		f := Prime(IndexFor(seed) + prime)
		if images.Modulus != nil && f.FromBig(images.Modulus) == 0 {
			continue
		}
		residues, lucky, err := image(f)
		if err != nil {
			return nil, err
		}
		if !lucky {
			continue
		}
		if guessed && slices.EqualFunc(guess, residues, func(x *big.Rat, residue uint64) bool {
			got, ok := f.FromRat(x)
			return ok && got == residue
		}) {
			return guess, nil
		}
		images.Add(f, residues)
		guess, guessed = images.Rationals()
	}
}
