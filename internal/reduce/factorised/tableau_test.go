package factorised

import (
	"slices"
	"testing"

	"ibp/internal/algebra/modular"
)

var field = modular.Prime(0)

// over returns a product of factors d - root over another.
func over(above, below []int64) modular.Fraction {
	product := func(roots []int64) modular.Poly {
		p := modular.Poly{1}
		for _, root := range roots {
			p = field.PolyMul(p, modular.Poly{field.FromInt(-root), 1})
		}
		return p
	}
	return field.NewFraction(product(above), product(below))
}

func oneMaster(multiples ...modular.Fraction) *Tableau {
	t := &Tableau{Field: field, Masters: []int{0}, MaxSlope: 2, MaxRoot: 10, Rows: [][]modular.Fraction{{over(nil, nil)}}}
	for _, c := range multiples {
		t.Rows = append(t.Rows, []modular.Fraction{c})
	}
	return t
}

func TestTheCandidateThatDividesAllOthersWins(t *testing.T) {
	tableau := oneMaster(over([]int64{5000}, []int64{1000, 2000}), over([]int64{3}, []int64{1000, 2000, 4}), over(nil, []int64{1000}))
	if swaps, clean := tableau.Search(t.Context()); !clean || !slices.Equal(swaps, []Swap{{2, 0}}) {
		t.Errorf("got %v, %t", swaps, clean)
	}
	if got := tableau.Denominator(); !slices.Equal(got, over(nil, []int64{3}).Den) {
		t.Errorf("the denominator is %v, not d - 3", got)
	}
}

func TestWithoutACleanBasisTheBestIsKept(t *testing.T) {
	tableau := oneMaster(over([]int64{5000}, []int64{1000, 2000}), over([]int64{6000, 7000}, []int64{1000, 2000}))
	if swaps, clean := tableau.Search(t.Context()); clean || !slices.Equal(swaps, []Swap{{1, 0}}) {
		t.Errorf("got %v, %t", swaps, clean)
	}
}
