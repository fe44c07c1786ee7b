package multivariate

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"ibp/internal/algebra/modular"
	"ibp/internal/algebra/upoly"
	"ibp/internal/sampling/reconstruct"
	"ibp/internal/sampling/tape"
	"ibp/internal/support/lists"
)

// A part is an irreducible polynomial in t, modulo the survey's prime, that
// divides the common denominator on the line. A factor is one part or several.
type part struct {
	poly    modular.Poly
	most    int  // its power in the common denominator
	factor  int  // that it belongs to, or -1
	leading bool // it stands for that factor
}

// mostInNumerator bounds the power of a part that is taken out of a numerator.
// What is beyond that only makes the polynomial longer.
const mostInNumerator = 12

// maxDegree bounds the degrees on a line, far above what could be reconstructed.
const maxDegree = 1 << 14

// survey finds the powers of the parts, and the degree, of each function on a line.
func (s *solver) survey(ctx context.Context, prime int, all []*unknown) error {
	s.line, s.progress.step = s.newLine(prime, allVariables(s.variables)), "finding the common denominator"
	f := s.line.field
	sum, err := s.randomSum(ctx, all)
	if err != nil {
		return err
	}
	if err := s.splitIntoParts(ctx, sum.Den); err != nil {
		return err
	}

	// Times the common denominator, each function is a polynomial of at most the sum's degree.
	ts := nodes(f, len(sum.Num)+1)
	weights := barycentric(f, ts)
	for i, t := range ts {
		weights[i] = f.Mul(weights[i], f.Eval(sum.Den, t))
	}
	combiner := tape.NewCombiner(f)
	degrees, divisions := newTests(combiner, f, weights, ts), make([]*tests, len(s.parts))
	for j, p := range s.parts {
		inverses := lists.Map(ts, func(t uint64) uint64 { return f.Eval(p.poly, t) })
		if !f.InvertAll(inverses) {
			return reconstruct.ErrSingular
		}
		divisions[j] = newTests(combiner, f, weights, inverses)
	}
	s.progress.step = "sorting the denominators"
	return s.eachGroup(ctx, prime, s.line.points(ts), all, func([]*unknown) int { return len(ts) }, false, func(t *table) {
		var live uint32
		for lane, first := range degrees.passed(t.values, 1<<len(t.members)-1, 0, len(ts))[:len(t.members)] {
			u := t.members[lane]
			u.zero, u.degree, u.onLine = first == len(ts), len(ts)-1-first-sum.Den.Degree(), nil
			if !u.zero {
				live |= 1 << lane
			}
		}
		for j, p := range s.parts {
			for lane, count := range divisions[j].passed(t.values, live, 1, p.most+mostInNumerator)[:len(t.members)] {
				if u := t.members[lane]; !u.zero && count != p.most {
					u.onLine = append(u.onLine, power{int32(j), int32(count - p.most)})
				}
			}
		}
	})
}

// randomSum returns a random sum of the functions on the line. It skips singular points.
func (s *solver) randomSum(ctx context.Context, all []*unknown) (modular.Fraction, error) {
	f, weights := s.line.field, make([]uint64, len(all))
	for i := range weights {
		weights[i] = f.Point(1<<62 + uint64(i))
	}
	combiner := tape.NewCombiner(f)
	mixed := combiner.Weights(weights)
	var fit modular.Newton
	for count := 0; count < 2*maxDegree; {
		more := (count/4/tape.Lanes/2 + 1) * 2 * tape.Lanes
		ts, sums := nodes(f, count+more)[count:], make([]reconstruct.Sample, more/tape.Lanes)
		err := s.ask(ctx, []Request{{s.line.prime, numbers(all), batches(s.line.points(ts)), false}}, func(_, batch int, sample reconstruct.Sample) {
			sums[batch] = reconstruct.Sample{Values: make([]tape.Vector, 1), Unlucky: sample.Unlucky}
			if len(all) > 0 {
				combiner.Combine(&sums[batch].Values[0], mixed, sample.Values)
			}
		})
		if err != nil {
			return modular.Fraction{}, err
		}
		for i, t := range ts {
			if sum := sums[i/tape.Lanes]; sum.Unlucky>>(i%tape.Lanes)&1 == 0 {
				fit.Add(f, t, sum.Values[0][i%tape.Lanes])
			}
		}
		count += more
		if fit.Nodal.Degree() < count/2 {
			return modular.Fraction{}, reconstruct.ErrSingular
		}
		if sum, checks := f.Approximant(fit.Poly(0), fit.Nodal); checks > 1 {
			return sum, nil
		}
	}
	return modular.Fraction{}, fmt.Errorf("the coefficients have a degree above %d, which is too high to reconstruct", maxDegree)
}

// splitIntoParts factorises the common denominator. The variables themselves are parts too, and so is
// d - k for small k, since they often divide numerators. Those are then shorter, and need no division to be written.
func (s *solver) splitIntoParts(ctx context.Context, common modular.Poly) error {
	f := s.line.field
	irreducible, err := upoly.FactorModulo(ctx, f, f.SquareFree(common))
	include := func(v int, root uint64) {
		x := f.Monic(modular.Poly{f.Sub(s.line.base[v], root), s.line.direction[v]})
		if !slices.ContainsFunc(irreducible, func(p modular.Poly) bool { return slices.Equal(p, x) }) {
			irreducible = append(irreducible, x)
		}
	}
	for v := range s.variables {
		include(v, 0)
	}
	// Earlier releases left those factors in. Their samples fit only the degrees that follow from that.
	_, isOld := s.explored()
	for k := uint64(3); k <= 10 && !isOld; k++ {
		include(0, k)
	}
	s.parts = nil
	for _, p := range irreducible {
		most := 0
		for quotient, rest := f.PolyDiv(common, p); len(rest) == 0; quotient, rest = f.PolyDiv(common, p) {
			common, most = quotient, most+1
		}
		s.parts = append(s.parts, part{poly: p, most: most, factor: -1})
	}
	return err
}

// barycentric returns the weights of the highest divided difference at some nodes.
// It vanishes for a polynomial that fewer nodes would fix, and for next to nothing else.
func barycentric(f modular.Field, ts []uint64) []uint64 {
	weights := make([]uint64, len(ts))
	for i, t := range ts {
		weights[i] = 1
		for k, other := range ts {
			if k != i {
				weights[i] = f.Mul(weights[i], f.Sub(t, other))
			}
		}
	}
	f.InvertAll(weights)
	return weights
}

// tests tell whether values, times each power of a multiplier, are those of such a polynomial.
type tests struct {
	combiner *tape.Combiner
	rows     []func() tape.Weights // by the power, made when first needed
}

func newTests(c *tape.Combiner, f modular.Field, weights, multiplier []uint64) *tests {
	t := &tests{combiner: c, rows: make([]func() tape.Weights, 1, len(weights)+1)}
	t.rows[0] = sync.OnceValue(func() tape.Weights { return c.Weights(slices.Clone(weights)) })
	for k := range len(weights) + mostInNumerator {
		t.rows = append(t.rows, sync.OnceValue(func() tape.Weights {
			row := slices.Clone(t.rows[k]())
			for i, x := range multiplier {
				row[i] = f.Mul(row[i], x)
			}
			return row
		}))
	}
	return t
}

// passed counts for some lanes the tests in a row that they pass, from a power on and up to a number.
func (t *tests) passed(values []tape.Vector, lanes uint32, from, most int) []int {
	counts := make([]int, tape.Lanes)
	var sum tape.Vector
	for k := 0; k < most && from+k < len(t.rows) && lanes != 0; k++ {
		t.combiner.Combine(&sum, t.rows[from+k](), values)
		for lane, x := range sum {
			if x != 0 {
				lanes &^= 1 << lane
			}
			counts[lane] += int(lanes >> lane & 1)
		}
	}
	return counts
}
