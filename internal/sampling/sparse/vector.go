package sparse

import (
	"cmp"

	"ibp/internal/algebra/modular"
)

// Term is a term of a sparse vector, which lists the highest column first.
type Term[K cmp.Ordered] struct {
	Column K
	Value  uint64
}

// AddMultiple returns a + c b.
func AddMultiple[K cmp.Ordered](f modular.Field, a []Term[K], c uint64, b []Term[K]) []Term[K] {
	return AppendSum(make([]Term[K], 0, len(a)+len(b)), f, a, c, b)
}

// AppendSum is AddMultiple into memory that neither a nor b uses.
func AppendSum[K cmp.Ordered](sum []Term[K], f modular.Field, a []Term[K], c uint64, b []Term[K]) []Term[K] {
	for _, t := range b {
		for len(a) > 0 && a[0].Column > t.Column {
			sum, a = append(sum, a[0]), a[1:]
		}
		t.Value = f.Mul(c, t.Value)
		if len(a) > 0 && a[0].Column == t.Column {
			t.Value, a = f.Add(t.Value, a[0].Value), a[1:]
		}
		if t.Value != 0 {
			sum = append(sum, t)
		}
	}
	return append(sum, a...)
}
