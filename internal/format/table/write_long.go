package table

import (
	"math/big"
	"strconv"
	"strings"
	"sync"

	"ibp/internal/algebra/scalar"
)

// To look for the factors of a numerator takes longer than the reduction took to find it. So a long
// table has its numerators multiplied out. Its denominators repeat, and each is factorised once.

// longTable is the number of terms from which a table is long.
const longTable = 1000

func (t Table) terms() (terms int) {
	for _, rule := range t.Rules {
		terms += rule.Right.Len()
	}
	for _, value := range t.Values {
		terms += value.Len()
	}
	return terms
}

// A Speller spells the coefficients of a long table. Any thread may use it.
type Speller struct {
	lock     sync.RWMutex
	factored map[string]string // each denominator, by its text when it is multiplied out
	bytes    int
}

// NewSpeller returns the speller for a table with so many terms. It is nil for a short one.
func NewSpeller(terms int) *Speller {
	if terms < longTable {
		return nil
	}
	return &Speller{factored: map[string]string{}}
}

// denominatorBytes bounds what is remembered.
const denominatorBytes = 32 << 20

// sides spells the numerator and the denominator, which is empty for 1. Each is a product.
func (sp *Speller) sides(c scalar.Scalar, spell func(string) string, above, below []byte) (_, _ []byte) {
	content, num, den := c.Primitive()
	switch isUnit := content.Num().BitLen() == 1; {
	case num.IsOne():
		above = appendInteger(above, content.Num())
	case isUnit && content.Sign() < 0:
		above = append(above, '-')
	case !isUnit:
		above = append(appendInteger(above, content.Num()), '*')
	}
	if !num.IsOne() {
		above = append(num.AppendText(append(above, '('), spell), ')')
	}
	if den.IsOne() && content.IsInt() {
		return above, below
	}
	if den.IsOne() {
		return above, appendInteger(below, content.Denom())
	}
	key := den.AppendText(below, spell)
	sp.lock.RLock()
	factors, found := sp.factored[string(key)]
	sp.lock.RUnlock()
	if !found {
		factors = strings.TrimSuffix(spelledFactors(scalar.FromPoly(den), spell).Times("x"), "*x") // which encloses a sum
		if factors[0] == '-' {
			factors = "(" + factors + ")"
		}
		sp.remember(string(key), factors)
	}
	if !content.IsInt() {
		below = append(appendInteger(below, content.Denom()), '*')
	}
	return above, append(below, factors...)
}

// append spells a coefficient in a style, with no allocation for the usual one.
func (sp *Speller) append(text []byte, c scalar.Scalar, spell func(string) string, s style) []byte {
	room := scratch.Get().(*[2][]byte)
	defer scratch.Put(room)
	room[0], room[1] = sp.sides(c, spell, room[0][:0], room[1][:0])
	return s.sides(text, room[0], room[1])
}

var scratch = sync.Pool{New: func() any { return new([2][]byte) }}

func (sp *Speller) remember(expanded, factored string) {
	sp.lock.Lock()
	defer sp.lock.Unlock()
	sp.bytes += len(expanded) + len(factored)
	if sp.bytes > denominatorBytes {
		sp.factored, sp.bytes = map[string]string{}, 0
	}
	sp.factored[expanded] = factored
}

func appendInteger(text []byte, n *big.Int) []byte {
	if n.IsInt64() {
		return strconv.AppendInt(text, n.Int64(), 10)
	}
	return n.Append(text, 10)
}
