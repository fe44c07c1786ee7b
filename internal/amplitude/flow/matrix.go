package flow

import (
	"math/big"
	"slices"

	"ibp/internal/algebra/modular"
	"ibp/internal/algebra/mpoly"
	"ibp/internal/algebra/scalar"
	"ibp/internal/support/lists"
)

// A matrix holds rational functions of the variable and of d, each row over its least common denominator.
// Multiplying that out would take longer than all else, so the polynomials stay in factors until d has a value.
type matrix struct {
	rows    []matrixRow
	factors []bivariate
	degree  int // the highest in d of any product
}

type matrixRow struct {
	den     factored
	columns []int
	nums    []factored
}

// A factored polynomial is a number times a polynomial times some of a matrix's factors, which may repeat.
type factored struct {
	number  *big.Int
	rest    bivariate
	factors []int
	degree  int // in d
}

// A bivariate polynomial has, for each power of the variable, the whole coefficients of the powers of d.
type bivariate struct {
	coefficients [][]*big.Int
	degree       int // in d
}

func newBivariate(p mpoly.Poly) (b bivariate) {
	for _, c := range p.In(variable) {
		inD, _ := c.Univariate(scalar.NameD)
		b.coefficients = append(b.coefficients, lists.Map(inD, (*big.Rat).Num))
		b.degree = max(b.degree, len(inD)-1)
	}
	return b
}

// at takes the scaled powers of d for each degree.
func (b bivariate) at(powers [][]*big.Int) []*big.Int {
	return lists.Map(b.coefficients, func(p []*big.Int) *big.Int { return dot(p, powers[b.degree]) })
}

// A factoriser numbers the irreducible factors of some denominators. Few are distinct, so it tries those that it knows first.
type factoriser struct {
	factors []mpoly.Poly
	probes  []mpoly.Probe
	known   map[uint64][]factorisation // by a residue
}

type factorisation struct {
	product mpoly.Poly
	factors []int
}

// split takes a primitive polynomial.
func (f *factoriser) split(p mpoly.Poly) (factors []int) {
	if p.IsOne() {
		return nil
	}
	field := modular.Prime(0)
	key := p.Modulo(field, func(name string) uint64 { return field.Point(modular.Seed([]byte(name))) })
	for _, known := range f.known[key] {
		if known.product.Equal(p) {
			return known.factors
		}
	}
	rest, probe := p, p.Probe()
	for k, factor := range f.factors {
		if f.probes[k].MayDivide(probe) {
			var power int
			rest, power = mpoly.Ring{}.DivideOut(rest, factor)
			factors = append(factors, slices.Repeat([]int{k}, power)...)
		}
	}
	for _, factor := range rest.Irreducibles() {
		factors = append(factors, slices.Repeat([]int{len(f.factors)}, factor.Power)...)
		_, primitive := factor.Poly.Primitive()
		f.factors, f.probes = append(f.factors, primitive), append(f.probes, primitive.Probe())
	}
	if f.known == nil {
		f.known = map[uint64][]factorisation{}
	}
	f.known[key] = append(f.known[key], factorisation{p, factors})
	return factors
}

// parts returns a rational function as a number times a primitive polynomial, over a product of factors.
func (f *factoriser) parts(s scalar.Scalar) (content *big.Rat, num mpoly.Poly, below []int) {
	number, num, den, powers := s.Parts()
	num, below = num.Unpacked(), slices.Clone(f.split(den))
	for _, power := range powers {
		if power.Exponent > 0 {
			num = num.Mul(power.Factor.Poly().Pow(power.Exponent))
			continue
		}
		sign, primitive := power.Factor.Poly().Primitive()
		for range -power.Exponent {
			number, below = number.Mul(sign.Inv()), append(below, f.split(primitive)...)
		}
	}
	content, _ = number.Rat()
	return content, num, below
}

// denominatorFactors returns the distinct irreducible ones of a matrix.
func denominatorFactors(m [][]scalar.Scalar) []mpoly.Poly {
	var f factoriser
	for _, entry := range slices.Concat(m...) {
		_, _, den, powers := entry.Parts()
		f.split(den)
		for _, power := range powers {
			if power.Exponent < 0 {
				_, primitive := power.Factor.Poly().Primitive()
				f.split(primitive)
			}
		}
	}
	return f.factors
}

// without removes each member of one list from another, once.
func without(list, members []int) []int {
	list = slices.Clone(list)
	for _, member := range members {
		if at := slices.Index(list, member); at >= 0 {
			list = slices.Delete(list, at, at+1)
		}
	}
	return list
}

func newMatrix(entries [][]scalar.Scalar) (m matrix) {
	var f factoriser
	product := func(number *big.Int, rest mpoly.Poly, factors []int) factored {
		p := factored{number: number, rest: newBivariate(rest), factors: factors}
		p.degree = p.rest.degree
		for _, k := range factors {
			p.degree += f.factors[k].Degree(scalar.NameD)
		}
		m.degree = max(m.degree, p.degree)
		return p
	}
	for _, list := range entries {
		r := matrixRow{columns: lists.Places(list, func(entry scalar.Scalar) bool { return !entry.IsZero() })}
		contents, nums, dens := make([]*big.Rat, len(r.columns)), make([]mpoly.Poly, len(r.columns)), make([][]int, len(r.columns))
		var common []int
		number := big.NewInt(1)
		for k, j := range r.columns {
			contents[k], nums[k], dens[k] = f.parts(list[j])
			common = append(common, without(dens[k], common)...)
			number = modular.LCM(number, contents[k].Denom())
		}
		r.den = product(number, mpoly.One(), common)
		for k, content := range contents {
			multiple := new(big.Int).Quo(number, content.Denom())
			r.nums = append(r.nums, product(multiple.Mul(multiple, content.Num()), nums[k], without(common, dens[k])))
		}
		m.rows = append(m.rows, r)
	}
	m.factors = lists.Map(f.factors, newBivariate)
	return m
}

// at returns the rows at a value of d.
func (m matrix) at(d *big.Rat) []row[*big.Int] {
	powers := lists.Map(lists.UpTo(m.degree+1), func(degree int) []*big.Int { return scaledPowers(d, degree) })
	factors := lists.Map(m.factors, func(b bivariate) []*big.Int { return b.at(powers) })
	var work polynomialProduct
	return lists.Map(m.rows, func(r matrixRow) row[*big.Int] {
		degree := r.den.degree
		for _, num := range r.nums {
			degree = max(degree, num.degree)
		}
		value := func(p factored) []*big.Int {
			number := new(big.Int).Mul(p.number, powers[degree-p.degree][0])
			work.set(p.rest.at(powers))
			for _, k := range p.factors {
				if len(factors[k]) == 1 {
					number.Mul(number, factors[k][0])
				} else {
					work.multiply(factors[k])
				}
			}
			return work.times(number)
		}
		return row[*big.Int]{den: value(r.den), columns: r.columns, nums: lists.Map(r.nums, value)}
	})
}

// A polynomialProduct multiplies in place, and keeps its memory for the next product.
type polynomialProduct struct {
	coefficients []big.Int
	sum, term    big.Int
}

func (p *polynomialProduct) resize(length int) {
	p.coefficients = slices.Grow(p.coefficients, max(length-len(p.coefficients), 0))[:length]
}

func (p *polynomialProduct) set(q []*big.Int) {
	p.resize(len(q))
	for k, c := range q {
		p.coefficients[k].Set(c)
	}
}

func (p *polynomialProduct) multiply(q []*big.Int) {
	length := len(p.coefficients)
	p.resize(length + len(q) - 1)
	for k := range slices.Backward(p.coefficients) {
		p.sum.SetInt64(0)
		for m := max(k-length+1, 0); m <= min(k, len(q)-1); m++ {
			p.sum.Add(&p.sum, p.term.Mul(q[m], &p.coefficients[k-m]))
		}
		p.sum, p.coefficients[k] = p.coefficients[k], p.sum
	}
}

// times returns a multiple of the product. Its numbers share one piece of memory.
func (p *polynomialProduct) times(number *big.Int) []*big.Int {
	room := func(k int) int { return len(p.coefficients[k].Bits()) + len(number.Bits()) }
	total := 0
	for k := range p.coefficients {
		total += room(k)
	}
	words, numbers := make([]big.Word, total), make([]big.Int, len(p.coefficients))
	result := make([]*big.Int, len(numbers))
	for k := range result {
		p.term.Mul(number, &p.coefficients[k])
		length := copy(words, p.term.Bits())
		if result[k] = numbers[k].SetBits(words[:length:length]); p.term.Sign() < 0 {
			result[k].Neg(result[k])
		}
		words = words[length:]
	}
	return result
}
