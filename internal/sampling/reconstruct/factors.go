package reconstruct

import (
	"context"
	"fmt"
	"maps"
	"math/big"

	"ibp/internal/algebra/modular"
	"ibp/internal/support/job"
)

// linear is the factor a d - b, with coprime a > 0 and b.
type linear struct{ a, b int64 }

func (l linear) modulo(f modular.Field) modular.Poly {
	return modular.Poly{f.FromInt(-l.b), f.FromInt(l.a)}
}

// factors is a product of powers of linear factors; denominators have negative ones.
type factors map[linear]int

// The search for factors: a counts loops, and b/a follows the indices.
const (
	maxSlope = 10
	maxRoot  = 48
)

// factoriser splits linear factors off fractions modulo one prime. The
// functions of a reduction share most of them, so it tries the known ones first.
type factoriser struct {
	field    modular.Field
	known    []linear
	roots    []uint64
	searched map[string]bool
}

// split moves the linear factors of a fraction into a product. It looks for new
// ones in the denominator only: a numerator mostly has a large factor without any.
func (z *factoriser) split(r modular.Fraction, product factors) modular.Fraction {
	f := z.field
	divide := func(p modular.Poly, from, sign int) modular.Poly {
		for i := from; i < len(z.known); i++ {
			for len(p) > 1 && f.Eval(p, z.roots[i]) == 0 {
				p, _ = f.PolyDiv(p, z.known[i].modulo(f))
				product[z.known[i]] += sign
			}
		}
		return p
	}
	den, known := divide(r.Den, 0, -1), len(z.known)
	z.search(f.Monic(den))
	den = divide(den, known, -1)
	num := divide(r.Num, 0, 1)
	maps.DeleteFunc(product, func(_ linear, power int) bool { return power == 0 })
	return modular.Fraction{Num: f.PolyScale(num, f.Inv(den[len(den)-1])), Den: f.Monic(den)}
}

// search adds the small roots of a monic polynomial to the known factors.
func (z *factoriser) search(p modular.Poly) {
	key := fmt.Sprint(p)
	if len(p) < 2 || z.searched[key] {
		return
	}
	z.searched[key] = true
	for _, root := range z.field.SmallRoots(p, maxSlope, maxRoot) {
		z.known, z.roots = append(z.known, linear{root.A, root.B}), append(z.roots, root.Residue)
	}
}

// times returns p times the factors whose powers have the given sign. It works in place, where
// upoly would make fractions anew for each of hundreds of factors.
func (product factors) times(p []*big.Int, sign int) []*big.Int {
	term := new(big.Int)
	for l, power := range product {
		for range power * sign {
			a, b := big.NewInt(l.a), big.NewInt(-l.b)
			p = append(p, new(big.Int))
			for k := len(p) - 1; k >= 0; k-- {
				p[k].Mul(p[k], b)
				if k > 0 {
					p[k].Add(p[k], term.Mul(a, p[k-1]))
				}
			}
		}
	}
	return p
}

// shapeFinder finds the degrees and the linear factors of functions modulo one prime.
type shapeFinder struct {
	factoriser
	// guess is the common denominator of the functions found so far. The others
	// share much of it, and need fewer points once it is taken out.
	guess factors
}

func newShapeFinder(f modular.Field) *shapeFinder {
	return &shapeFinder{factoriser{field: f, searched: map[string]bool{}}, factors{}}
}

// find returns the functions for which the table has too few points.
func (s *shapeFinder) find(ctx context.Context, t *table, open []*unknown) ([]*unknown, error) {
	known := factors{}
	for {
		rests := make([]*modular.Fraction, len(open))
		err := job.Each(ctx, len(open), func(i int) error {
			if rest, ok := t.fit(open[i].number, known); ok {
				rests[i] = &rest
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
		var left []*unknown
		for i, u := range open {
			if rests[i] == nil {
				left = append(left, u)
				continue
			}
			product := maps.Clone(known)
			u.reshape(s.field, product, s.split(*rests[i], product))
			for l, power := range product {
				if power < s.guess[l] {
					s.guess[l] = power
				}
			}
		}
		open = left
		if len(open) == 0 || maps.Equal(known, s.guess) {
			return open, nil
		}
		known = maps.Clone(s.guess)
	}
}
