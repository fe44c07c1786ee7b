package expand

import (
	"context"
	"fmt"

	"ibp/internal/algebra/linalg"
	"ibp/internal/algebra/modular"
)

// linePower is (lambda + u)^power on a line; a soft power may be negative.
type linePower struct {
	line, power int
}

// binomial returns the coefficients of u^0 to u^degree in a power, as matrices.
// The list ends early where the power is a polynomial of lower degree.
func (r *Recursion) binomial(p linePower, degree int) [][][]uint64 {
	if p.power >= 0 {
		degree = min(degree, p.power)
	}
	known, f, lambda := r.binomials[p], r.ring.Field, r.lambda[p.line]
	if p.power < 0 {
		lambda = r.ring.Inv(lambda)
	}
	choices := uint64(1)
	for e := 0; e <= degree && len(known) <= degree; e++ {
		if e == len(known) {
			known = append(known, r.matrix(f.PolyScale(r.ring.Pow(lambda, uint64(max(p.power-e, e-p.power))), choices)))
		}
		choices = f.Mul(f.Mul(choices, f.FromInt(int64(p.power-e))), f.Inv(uint64(e+1)))
	}
	r.binomials[p] = known
	return known
}

// polynomial is a sum of monomials, with width coefficients for each. The monomials are
// places in a layer, and it is only ever summed against one.
type polynomial struct {
	monomials    []int32
	degrees      []int32
	coefficients []uint64
}

// multiplyOut expands the product of the lines' powers up to a degree.
func (r *Recursion) multiplyOut(t *monomials, powers []linePower, degree int) polynomial {
	product := polynomial{[]int32{0}, []int32{0}, make([]uint64, r.width)}
	product.coefficients[0] = 1
	for _, p := range powers {
		var next polynomial
		binomial, times := r.binomial(p, degree), t.times[r.variable[p.line]]
		for i, m := range product.monomials {
			for e, matrix := range binomial[:min(len(binomial), degree-int(product.degrees[i])+1)] {
				if e > 0 {
					m = times[m]
				}
				next.monomials, next.degrees = append(next.monomials, m), append(next.degrees, product.degrees[i]+int32(e))
				for _, row := range matrix {
					next.coefficients = append(next.coefficients, linalg.Dot(r.ring.Field, row, product.coefficients[i*r.width:]))
				}
			}
		}
		product = next
	}
	return product
}

// powersOn returns an integral's factors on some lines: n-1 of I+ on a hard one,
// -n of I- on a soft one.
func (r *Recursion) powersOn(lines, indices []int) []linePower {
	var powers []linePower
	for _, line := range lines {
		power := -indices[line]
		if r.isHard[line] {
			power = indices[line] - 1
		}
		if power != 0 {
			powers = append(powers, linePower{line, power})
		}
	}
	return powers
}

// coefficients reads every integral off the newest layer. Those with the same
// soft indices share the sums over soft monomials, which are the long ones.
func (r *Recursion) coefficients(ctx context.Context) ([][]uint64, error) {
	coefficients := make([][]uint64, len(r.integrals))
	alike := map[string][]int{}
	for i, indices := range r.integrals {
		coefficients[i] = make([]uint64, r.width)
		if _, onCut := Dots(r.hardLines, indices); onCut {
			key := fmt.Sprint(r.powersOn(r.softLines, indices))
			alike[key] = append(alike[key], i)
		}
	}
	for _, group := range alike {
		soft := r.multiplyOut(r.soft, r.powersOn(r.softLines, r.integrals[group[0]]), r.topDegree(r.order-1))
		sums := map[int32]modular.Poly{}
		for _, i := range group {
			powers := r.powersOn(r.hardLines, r.integrals[i])
			hard := r.multiplyOut(r.hard, powers, min(r.dots, r.topDegree(r.order-1)))
			var total modular.Poly
			for k, m := range hard.monomials {
				if ctx.Err() != nil {
					return nil, context.Cause(ctx)
				}
				if _, ok := sums[m]; !ok {
					sums[m] = r.sumOverSoft(soft, r.layers[0][int(m)*r.width:][:r.width])
				}
				total = r.ring.Add(total, r.ring.Mul(hard.coefficients[k*r.width:][:r.width], sums[m]))
			}
			copy(coefficients[i], r.ring.Field.PolyScale(total, r.normalisation(powers)))
		}
	}
	return coefficients, nil
}

func (r *Recursion) sumOverSoft(soft polynomial, rows layer) modular.Poly {
	f, sum := r.ring.Field, make(modular.Poly, 2*r.width-1)
	for j, row := range rows {
		for i := range r.width {
			var part modular.Wide
			for k, m := range soft.monomials {
				if int(m) < len(row) {
					part = part.AddProduct(soft.coefficients[k*r.width+i], row[m])
				}
			}
			sum[i+j] = f.Add(sum[i+j], f.Narrow(part))
		}
	}
	return r.ring.Reduce(sum.Trim())
}

// normalisation turns (h I+)^n on the corner into the integral with n dots, over d^n.
func (r *Recursion) normalisation(hard []linePower) uint64 {
	f, product := r.ring.Field, uint64(1)
	for _, p := range hard {
		for k := range uint64(p.power) {
			product = f.Mul(product, 2*(k+1))
		}
	}
	return f.Inv(product)
}
