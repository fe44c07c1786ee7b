// Package formula is what a value looks like, apart from the notation that it is written in.
//
// A value gives a Sum: its terms in the order in which they are read, with the brackets that they
// need. A Style spells that as plain text or for a file (style.go), and package latex typesets it.
// So all of them agree on signs, factors and order.
package formula

import (
	"math/big"
	"slices"
	"strconv"
	"strings"

	"ibp/internal/support/lists"
)

// A Sum is a formula. The empty one is 0. Sums share their parts, so none may be changed.
type Sum []Term

// A Term is a sign and at least one factor, read from left to right: -a*b/c*d.
type Term struct {
	Negative bool
	Factors  []Factor
}

// A Factor is a power of something that needs no brackets.
type Factor struct {
	Kind     Kind
	Divides  bool
	Text     string
	Indices  string // integers with commas between them
	Args     []Sum
	Long     Polynomial
	Exponent Sum // nil for none; otherwise a single factor, with its sign
}

// A Kind says which fields of a Factor are in use.
type Kind uint8

// The kinds of factors.
const (
	KindDigits   Kind = iota // Text: 12 or 0.5
	KindName                 // Text: d, s or k.q
	KindIntegral             // Text and Indices: f(1,-1); or Text and Args: f(a + 1, -1)
	KindIndexed              // Text and Indices: I+[2] or lambda[1]
	KindCall                 // Text and Args: sqrt(2) or O(d^-3); a constant such as pi has none
	KindBracket              // one of Args: (d - 4)
	KindList                 // Args: [1, 2]
	KindLong                 // Long, which is all of its term and is read as a sum
)

// A Polynomial is a sum too long to be held as Terms. It has at least two, and the first is positive.
type Polynomial interface {
	AppendText(text []byte, style Style) []byte
	Sum() Sum
}

func single(f Factor) Sum { return Sum{{Factors: []Factor{f}}} }

// Digits returns a number that is spelled already, with or without a minus.
func Digits(text string) Sum {
	magnitude, negative := strings.CutPrefix(text, "-")
	return Sum{{negative, []Factor{{Kind: KindDigits, Text: magnitude}}}}
}

// Int returns n.
func Int(n int) Sum {
	if 0 <= n && n < len(small) {
		return small[n]
	}
	return Digits(strconv.Itoa(n))
}

// small has the usual exponents.
var small = lists.Map(lists.UpTo(32), func(n int) Sum { return Digits(strconv.Itoa(n)) })

// Integer returns n.
func Integer(n *big.Int) Sum {
	if n.BitLen() < strconv.IntSize {
		return Int(int(n.Int64()))
	}
	return Digits(n.String())
}

// Rat returns x.
func Rat(x *big.Rat) Sum { return Over(Integer(x.Num()), Integer(x.Denom())) }

// One is 1, and so the empty product.
var One = Int(1)

// Name returns a symbol, or a function without its indices.
func Name(name string) Sum { return single(Factor{Kind: KindName, Text: name}) }

// Integral returns name(indices).
func Integral(name, indices string) Sum {
	return single(Factor{Kind: KindIntegral, Text: name, Indices: indices})
}

// IntegralAt is Integral for indices that are not all integers.
func IntegralAt(name string, indices []Sum) Sum {
	return single(Factor{Kind: KindIntegral, Text: name, Args: indices})
}

// Indexed returns name[indices].
func Indexed(name string, indices ...int) Sum {
	texts := lists.Map(indices, strconv.Itoa)
	return single(Factor{Kind: KindIndexed, Text: name, Indices: strings.Join(texts, ",")})
}

// Call returns name(args).
func Call(name string, args ...Sum) Sum {
	return single(Factor{Kind: KindCall, Text: name, Args: args})
}

// List returns [items].
func List(items ...Sum) Sum { return single(Factor{Kind: KindList, Args: items}) }

// Long returns p.
func Long(p Polynomial) Sum { return single(Factor{Kind: KindLong, Long: p}) }

// Bracket returns (s), whether or not it needs the brackets.
func Bracket(s Sum) Sum { return single(bracket(s)) }

func bracket(s Sum) Factor { return Factor{Kind: KindBracket, Args: []Sum{s}} }

// Enclosed brackets s if there is a sum anywhere in it.
func Enclosed(s Sum) Sum {
	if strings.Contains(s.String(), " ") {
		return Bracket(s)
	}
	return s
}

// Written returns s with its terms written out, if it is a long polynomial.
func (s Sum) Written() Sum {
	if len(s) == 1 && s[0].Factors[0].Kind == KindLong {
		return s[0].Factors[0].Long.Sum()
	}
	return s
}

// Term returns s as one term, in brackets if it has more.
func (s Sum) Term() Term {
	switch {
	case len(s) == 0:
		return Int(0)[0]
	case len(s) > 1 || s[0].Factors[0].Kind == KindLong:
		return Bracket(s)[0]
	}
	return s[0]
}

// Factor returns s as one factor, in brackets if it is more.
func (s Sum) Factor() Factor {
	if len(s) == 0 {
		s = Int(0)
	}
	if t := s[0]; len(s) == 1 && !t.Negative && len(t.Factors) == 1 && t.Factors[0].Kind != KindLong {
		return t.Factors[0]
	}
	return bracket(s)
}

// Unbracketed returns the product of some factors, for a place where a sum needs no brackets.
func Unbracketed(factors ...Factor) Sum {
	if f := factors[0]; len(factors) == 1 && f.Kind == KindBracket && f.Exponent == nil {
		return f.Args[0]
	}
	return Sum{{Factors: factors}}
}

func (f Factor) isOne() bool { return f.Kind == KindDigits && f.Text == "1" && f.Exponent == nil }

// isUnit reports whether s is 1 or -1.
func (s Sum) isUnit() bool { return len(s) == 1 && len(s[0].Factors) == 1 && s[0].Factors[0].isOne() }

// IsOne reports whether s is 1.
func (s Sum) IsOne() bool { return s.isUnit() && !s[0].Negative }

// Neg returns -s.
func Neg(s Sum) Sum {
	t := s.Term()
	t.Negative = !t.Negative
	return Sum{t}
}

// Times returns the product, without the factors that are 1: -1 times a + b is -(a + b), and 2 times 1/d is 2/d.
func Times(factors ...Sum) Sum {
	product := One
	for _, s := range factors {
		switch {
		case product.IsOne():
			product = s
		case product.isUnit():
			product = Neg(s)
		default:
			product = Scaled(product, s)
		}
	}
	return product
}

// Scaled is Times for a first factor that shows even if it is 1, as a rounded number must.
func Scaled(a, b Sum) Sum {
	if b.IsOne() {
		return a
	}
	left, right := a.Term(), b.Term()
	if right.Factors[0].isOne() {
		right.Factors = right.Factors[1:]
	}
	return Sum{{left.Negative != right.Negative, slices.Concat(left.Factors, right.Factors)}}
}

// Over returns above/below.
func Over(above, below Sum) Sum {
	if below.IsOne() {
		return above
	}
	t, divisor := above.Term(), below.Factor()
	divisor.Divides = true
	return Sum{{t.Negative, append(slices.Clip(t.Factors), divisor)}}
}

// Sides undoes Over. The denominator is One if s does not end in a division.
func (s Sum) Sides() (above, below Sum) {
	t := s.Term()
	last := len(t.Factors) - 1
	divisor := t.Factors[last]
	if !divisor.Divides {
		return s, One
	}
	divisor.Divides = false
	above = Unbracketed(t.Factors[:last]...)
	if t.Negative {
		above = Neg(above)
	}
	return above, Unbracketed(divisor)
}

// Power returns base^n.
func Power(base Sum, n int) Sum {
	if n == 1 {
		return base
	}
	return Raised(base, Int(n))
}

// Raised returns base^exponent.
func Raised(base, exponent Sum) Sum {
	f := base.Factor()
	if f.Exponent != nil {
		f = Bracket(base).Factor()
	}
	f.Exponent = exponent
	if t := exponent.Term(); len(t.Factors) > 1 || t.Factors[0].Kind != KindDigits {
		f.Exponent = single(exponent.Factor())
	}
	if f.Exponent[0].Factors[0].Exponent != nil {
		f.Exponent = Bracket(exponent)
	}
	return single(f)
}

// A Product collects factors. It is Times for the long tables, where allocations count.
type Product Term

// NewProduct returns the product that starts with n, with room for so many more factors.
func NewProduct(n *big.Int, room int) Product {
	if n.BitLen() == 1 {
		return Product{n.Sign() < 0, make([]Factor, 0, room)}
	}
	return Product{n.Sign() < 0, append(make([]Factor, 0, room+1), Factor{Kind: KindDigits, Text: magnitude(n)})}
}

func magnitude(n *big.Int) string {
	if n.IsInt64() {
		return strings.TrimPrefix(strconv.FormatInt(n.Int64(), 10), "-")
	}
	return strings.TrimPrefix(n.String(), "-")
}

// Include multiplies by a power of a factor that has no exponent, unless n is 1.
func (p *Product) Include(f Factor, n int) {
	if n != 1 {
		f.Exponent = Int(n)
	}
	p.Factors = append(p.Factors, f)
}

// Over is the function of that name for two products. It uses the room of p, and brackets below without a copy.
func (p Product) Over(below Product) Sum {
	if len(below.Factors) == 0 {
		return p.Sum()
	}
	if len(p.Factors) == 0 {
		p.Factors = append(p.Factors, One[0].Factors[0])
	}
	divisor := below.Factors[0]
	if len(below.Factors) > 1 {
		divisor = bracket(Sum{Term(below)})
	}
	divisor.Divides = true
	return Sum{{p.Negative, append(p.Factors, divisor)}}
}

// Sum returns the product.
func (p Product) Sum() Sum {
	s := One
	if len(p.Factors) > 0 {
		s = Unbracketed(p.Factors...)
	}
	if p.Negative {
		return Neg(s)
	}
	return s
}
