package maxcut

// A monomial stands for an integral. It is a number in a table, and serves as a column.
type monomial = uint32

// one is the corner.
const one monomial = 0

// A grade counts the dots and the numerator powers of a monomial.
type grade struct {
	dots, numerators int
}

// A block is the monomials of one grade.
type block struct {
	start, end monomial
}

func (b block) size() int { return int(b.end - b.start) }

// A factoring gives a monomial as its first variable times the rest.
type factoring struct {
	rest             monomial
	first            uint8
	dots, numerators uint8
}

// monomials numbers the monomials block by block. The numerators are the first variables,
// and the dots follow. Among monomials with as many dots, the numbers rise in a monomial
// order: by numerator powers, and then as the sorted lists of variables do.
type monomials struct {
	variables  int
	numerators int

	blocks   map[grade]block
	factors  []factoring
	products []monomial // a row of variables for each monomial; one where not yet known
}

func newMonomials(variables, numerators int) *monomials {
	return &monomials{
		variables:  variables,
		numerators: numerators,
		blocks:     map[grade]block{{}: {one, one + 1}},
		factors:    []factoring{{first: uint8(variables)}},
		products:   make([]monomial, variables),
	}
}

// lower returns the grade that has a numerator power less, or else a dot, and the variables that lead back from it.
func (t *monomials) lower(g grade) (lower grade, from, to int) {
	if g.numerators > 0 {
		return grade{g.dots, g.numerators - 1}, 0, t.numerators
	}
	return grade{g.dots - 1, 0}, t.numerators, t.variables
}

// block numbers the monomials of a grade, if that is not yet done.
func (t *monomials) block(g grade) block {
	if b, known := t.blocks[g]; known {
		return b
	}
	lower, from, to := t.lower(g)
	below := t.block(lower)
	start := monomial(len(t.factors))
	for a := from; a < to; a++ {
		for m := below.start; m < below.end; m++ {
			if a <= int(t.factors[m].first) {
				t.products[int(m)*t.variables+a] = monomial(len(t.factors))
				t.factors = append(t.factors, factoring{m, uint8(a), uint8(g.dots), uint8(g.numerators)})
			}
		}
	}
	t.products = append(t.products, make([]monomial, len(t.factors)*t.variables-len(t.products))...)
	t.blocks[g] = block{start, monomial(len(t.factors))}
	return t.blocks[g]
}

// times returns variable a times m. The blocks up to that of the product must be numbered.
func (t *monomials) times(a int, m monomial) monomial {
	if product := t.products[int(m)*t.variables+a]; product != one {
		return product
	}
	return t.findProduct(a, m)
}

func (t *monomials) findProduct(a int, m monomial) monomial {
	f := t.factors[m]
	product := t.times(int(f.first), t.times(a, f.rest))
	t.products[int(m)*t.variables+a] = product
	return product
}

// mul returns the product of two monomials, in a time that grows with the degree of the first.
func (t *monomials) mul(m, n monomial) monomial {
	for ; m != one; m = t.factors[m].rest {
		n = t.times(int(t.factors[m].first), n)
	}
	return n
}

// divisors visits each variable in m with its power, and m over that variable.
func (t *monomials) divisors(m monomial, visit func(a int, power uint64, quotient monomial)) {
	for passed := one; m != one; {
		a := int(t.factors[m].first)
		quotient := t.mul(passed, t.factors[m].rest)
		var power uint64
		for ; int(t.factors[m].first) == a; power++ {
			m = t.factors[m].rest
			if m != one {
				passed = t.times(a, passed)
			}
		}
		visit(a, power, quotient)
	}
}
