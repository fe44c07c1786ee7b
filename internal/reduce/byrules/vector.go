package byrules

import (
	"cmp"

	"ibp/internal/algebra/modular"
)

// A term of a sparse vector, which lists the highest key first.
type term[K cmp.Ordered] struct {
	key   K
	value uint64
}

// addMultiple returns a + c b.
func addMultiple[K cmp.Ordered](f modular.Field, a []term[K], c uint64, b []term[K]) []term[K] {
	sum := make([]term[K], 0, len(a)+len(b))
	for _, t := range b {
		for len(a) > 0 && a[0].key > t.key {
			sum, a = append(sum, a[0]), a[1:]
		}
		t.value = f.Mul(c, t.value)
		if len(a) > 0 && a[0].key == t.key {
			t.value, a = f.Add(t.value, a[0].value), a[1:]
		}
		if t.value != 0 {
			sum = append(sum, t)
		}
	}
	return append(sum, a...)
}
