package zpoly

import (
	"slices"

	"ibp/internal/algebra/modular"
)

// image is a polynomial modulo a prime. Its terms may come in any order.
type image struct {
	keys     []uint64
	residues []uint64
	degrees  []int // upper bounds
}

func (p *image) key(term int) key {
	n := stride(len(p.degrees))
	return p.keys[term*n : (term+1)*n]
}

func (p Poly) image(f modular.Field, degrees []int) image {
	residues := make([]uint64, p.Len())
	var view integer
	for i, value := range p.values {
		if value < short {
			residues[i] = f.FromInt(value)
			continue
		}
		c := p.coefficient(i, &view)
		residues[i] = f.FromBig(c)
	}
	return image{p.keys, residues, degrees}
}

// monomials returns the value of each term's monomial at a point. A variable at 1 costs nothing.
func (p *image) monomials(f modular.Field, point []uint64) []uint64 {
	values := slices.Repeat([]uint64{1}, len(p.residues))
	n := stride(len(p.degrees))
	var powers []uint64
	for v, degree := range p.degrees {
		if degree == 0 || point[v] == 1 {
			continue
		}
		powers = append(powers[:0], 1)
		for e := range degree {
			powers = append(powers, f.Mul(powers[e], point[v]))
		}
		for i := range values {
			values[i] = f.Mul(values[i], powers[p.keys[i*n+v>>2]>>shift(v)&maxExponent])
		}
	}
	return values
}

// terms returns the value of each term at a point.
func (p *image) terms(f modular.Field, point []uint64) []uint64 {
	values := p.monomials(f, point)
	for i, residue := range p.residues {
		values[i] = f.Mul(values[i], residue)
	}
	return values
}

// axes returns p on the line through a point along each variable, in one pass. The parameter of a
// line is its variable over that variable's value at the point.
func (p *image) axes(f modular.Field, point []uint64) []modular.Poly {
	lines := make([]modular.Poly, len(p.degrees))
	values, n := p.terms(f, point), stride(len(p.degrees))
	for v, degree := range p.degrees {
		line := make(modular.Poly, degree+1)
		for i, value := range values {
			e := p.keys[i*n+v>>2] >> shift(v) & maxExponent
			line[e] = f.Add(line[e], value)
		}
		lines[v] = line.Trim()
	}
	return lines
}

// dice gives a fixed sequence of pseudo-random residues other than zero.
type dice struct {
	field  modular.Field
	thrown uint64
}

func (d *dice) next() uint64 {
	d.thrown++
	return d.field.Point(d.thrown)
}

func (d *dice) point(variables int) []uint64 {
	point := make([]uint64, variables)
	for v := range point {
		point[v] = d.next()
	}
	return point
}

func linesDivide(f modular.Field, divisors, lines []modular.Poly) bool {
	for v, divisor := range divisors {
		if len(divisor) > 1 && !f.Divides(divisor, lines[v]) {
			return false
		}
	}
	return true
}

// Modulo evaluates p at a point.
func (p Poly) Modulo(f modular.Field, point []uint64) (sum uint64) {
	const few = 8 // terms, for which tables of powers do not pay
	if p.Len() > few {
		image := p.image(f, p.Degrees())
		for _, value := range image.terms(f, point) {
			sum = f.Add(sum, value)
		}
		return sum
	}
	for i, c := range p.values {
		value := f.FromInt(c)
		if c >= short {
			value = f.FromBig(p.coefficient(i, new(integer)))
		}
		for v, x := range point {
			if e := p.key(i).exponent(v); e > 0 {
				value = f.Mul(value, f.Pow(x, uint64(e)))
			}
		}
		sum = f.Add(sum, value)
	}
	return sum
}

// Lines returns p on the line through a point along each variable. A divisor of p divides it on each of them.
func (p Poly) Lines(f modular.Field, point []uint64) []modular.Poly {
	image := p.image(f, p.Degrees())
	return image.axes(f, point)
}
