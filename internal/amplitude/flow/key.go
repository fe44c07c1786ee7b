package flow

import (
	"cmp"
	"fmt"
	"math/big"
	"slices"

	"ibp/internal/algebra/linalg"
	"ibp/internal/algebra/modular"
)

// key is the same for two integrals only if they are equal, and nearly always then.
// It puts the lines in an order that depends on no labels, and spells the powers and
// the Symanzik polynomials at a random point with coordinates of 64 bits.
func (in integral) key() string {
	order := in.order()
	x := make([]*big.Rat, len(order))
	for a := range x {
		x[a] = new(big.Rat).SetUint64(modular.Mix(uint64(a+1)) | 1)
	}
	u, slopes := in.only(order).symanzik(x)
	return fmt.Sprint(in.loops, pick(in.powers, order), u, linalg.Dot(rationals, x, slopes[1]))
}

// order colours the lines by the slopes of the Symanzik polynomials at a point that treats
// lines of one colour alike. Where that tells no more lines apart, it singles one out.
func (in integral) order() []int {
	colours, order := make([]uint64, len(in.lines)), upTo(len(in.lines))
	for a, n := range in.powers {
		colours[a] = modular.Mix(uint64(n))
	}
	for before := 0; ; {
		x := make([]*big.Rat, len(colours))
		for a, c := range colours {
			x[a] = big.NewRat(int64(c>>52)+1, 1)
		}
		_, slopes := in.symanzik(x)
		for a, c := range colours {
			colours[a] = modular.Seed(fmt.Append(nil, c, slopes[0][a], slopes[1][a]))
		}
		slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(colours[a], colours[b]) })
		sorted := pick(colours, order)
		count := len(slices.Compact(slices.Clone(sorted)))
		if count == len(order) {
			return order
		}
		if count == before {
			tie := slices.IndexFunc(upTo(len(order)), func(i int) bool { return sorted[i] == sorted[i+1] })
			colours[order[tie]] = modular.Mix(sorted[tie])
		}
		before = count
	}
}

// symanzik returns U at positive Feynman parameters, and the gradients of log U and of F/U.
func (g graph) symanzik(x []*big.Rat) (u *big.Rat, slopes [2][]*big.Rat) {
	form := linalg.Zeros(rationals, g.loops, g.momenta())
	for a, l := range g.lines {
		for i, row := range form {
			if c := l.momentum[i]; c.Sign() != 0 {
				linalg.AddMultiple(rationals, row, rationals.Mul(x[a], c), l.momentum)
			}
		}
	}
	square := make([][]*big.Rat, g.loops)
	for i, row := range form {
		square[i] = row[:g.loops]
		form[i] = slices.Concat(row, linalg.Identity(rationals, g.loops)[i])
	}
	solved, _ := linalg.Echelon(rationals, form)
	for _, l := range g.lines {
		moved := linalg.Mul(rationals, [][]*big.Rat{l.momentum[:g.loops]}, solved)[0]
		atSaddle := slices.Clone(l.momentum[g.loops:])
		linalg.AddMultiple(rationals, atSaddle, big.NewRat(-1, 1), moved[g.loops:g.momenta()])
		slopes[0] = append(slopes[0], linalg.Dot(rationals, moved[g.momenta():], l.momentum[:g.loops]))
		slopes[1] = append(slopes[1], rationals.Add(l.mass, g.square(atSaddle)))
	}
	return linalg.Det(rationals, square), slopes
}

// square returns that of a sum of external momenta.
func (g graph) square(p []*big.Rat) *big.Rat {
	sum := zero
	for i, row := range g.gram {
		sum = rationals.Add(sum, rationals.Mul(p[i], linalg.Dot(rationals, row, p)))
	}
	return sum
}
