package lattice

import (
	"math/big"

	"ibp/internal/family"
)

// Relation is Trace d plus the sum of its terms: a multiple of a relation (2.5)
// with integer coefficients.
type Relation struct {
	Trace Int
	Terms []family.Term[Int]
}

// Relations returns the relations R[i][k] of a family row by row, all scaled alike.
func Relations(f *family.Family) []Relation {
	var numbers []*big.Rat
	for _, row := range f.Relations() {
		for _, r := range row {
			numbers = append(numbers, new(big.Rat).Mul(r.Trace, big.NewRat(1, 2)))
			for _, term := range r.Terms {
				numbers = append(numbers, term.Coefficient)
			}
		}
	}
	scaled, _ := Integers(numbers)
	var relations []Relation
	for _, row := range f.Relations() {
		for _, r := range row {
			relation := Relation{Trace: scaled[0]}
			for i, term := range r.Terms {
				relation.Terms = append(relation.Terms, family.Term[Int]{Coefficient: scaled[1+i], Lower: term.Lower, Raise: term.Raise})
			}
			relations, scaled = append(relations, relation), scaled[1+len(r.Terms):]
		}
	}
	return relations
}
