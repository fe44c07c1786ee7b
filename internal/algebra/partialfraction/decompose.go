package partialfraction

import (
	"cmp"
	"encoding/binary"
	"maps"
	"slices"

	"ibp/internal/algebra/scalar"
	"ibp/internal/support/lists"
)

// A piece is a numerator over powers of the factors.
type piece[C any] struct {
	exponents []int
	numerator poly[C]
}

func keyOf(exponents []int) string {
	var key []byte
	for _, e := range exponents {
		key = binary.AppendUvarint(key, uint64(e))
	}
	return string(key)
}

// decompose divides a numerator by the problem's factors, one after the other.
func decompose[C any](p *problem, a arithmetic[C], numerator poly[C]) []*piece[C] {
	pieces := []*piece[C]{{make([]int, len(p.factors)), numerator}}
	for newest, factor := range p.factors {
		q := queue[C]{newest: newest, waiting: map[rank]map[string]*piece[C]{}}
		for _, x := range pieces {
			x.exponents[newest] = -factor.Exponent
			q.at(x.exponents).numerator = x.numerator
		}
		pieces = nil
		for len(q.waiting) > 0 && p.Err() == nil {
			for _, x := range q.takeFirst() {
				if simplify(p, a, x, &q); len(x.numerator) > 0 {
					pieces = append(pieces, x)
				}
			}
		}
	}
	slices.SortFunc(pieces, func(x, y *piece[C]) int {
		return cmp.Or(lists.Sum(x.exponents)-lists.Sum(y.exponents), slices.Compare(y.exponents, x.exponents))
	})
	return pieces
}

// simplify moves to later pieces all that a piece can lose.
func simplify[C any](p *problem, a arithmetic[C], x *piece[C], q *queue[C]) {
	present := lists.Places(x.exponents, func(e int) bool { return e > 0 })
	// spread takes a multiple of the sum of the factors times their cofactors, and cancels each.
	spread := func(multiple poly[C], cofactors []poly[scalar.Scalar]) {
		for k, cofactor := range cofactors {
			if len(cofactor) > 0 {
				x.exponents[present[k]]--
				lower := q.at(x.exponents)
				lower.numerator = addProduct(a, lower.numerator, multiple, cofactor)
				x.exponents[present[k]]++
			}
		}
	}
	switch found := p.idealOf(present); {
	case len(x.numerator) == 0 || p.Err() != nil:
	case found.relation != nil:
		x.exponents[q.newest]++
		spread(x.numerator, found.relation)
		x.numerator = nil
	default:
		x.numerator = reduce(a, x.numerator, found.basis, func(quotient poly[C], divisor element) { spread(quotient, divisor.cofactors) })
	}
}

// A queue holds pieces until all that can add to them have been simplified. Those have
// a higher sum of exponents, or the same and a lower power of the newest factor.
type queue[C any] struct {
	newest  int
	waiting map[rank]map[string]*piece[C]
}

type rank struct{ total, newest int }

func (q *queue[C]) at(exponents []int) *piece[C] {
	r, key := rank{lists.Sum(exponents), exponents[q.newest]}, keyOf(exponents)
	if q.waiting[r] == nil {
		q.waiting[r] = map[string]*piece[C]{}
	}
	if q.waiting[r][key] == nil {
		q.waiting[r][key] = &piece[C]{exponents: slices.Clone(exponents)}
	}
	return q.waiting[r][key]
}

func (q *queue[C]) takeFirst() map[string]*piece[C] {
	first := slices.MinFunc(slices.Collect(maps.Keys(q.waiting)), func(a, b rank) int { return cmp.Or(b.total-a.total, a.newest-b.newest) })
	pieces := q.waiting[first]
	delete(q.waiting, first)
	return pieces
}
