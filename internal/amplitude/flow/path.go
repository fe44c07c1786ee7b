package flow

import (
	"math"
	"math/cmplx"
)

// A path runs along a ray towards 0. Feynman's prescription keeps every integral regular below the
// real axis, so any ray there will do, and so will the positive axis if no singular point lies on it.
// The points have short binary fractions, which keeps the numbers in a step short.
type path struct {
	points []complex128
	// outer and inner are the ratios with which the series at infinity and at 0 converge.
	outer, inner float64
	cost         float64
}

// clearance returns the distance to 0 or to the nearest other singular point.
func clearance(singular []complex128, z complex128) float64 {
	nearest := cmplx.Abs(z)
	for _, s := range singular {
		nearest = min(nearest, cmplx.Abs(z-s))
	}
	return nearest
}

// directions are tried by the first run and by its repetition.
var directions = [2][]complex128{
	{1, -1i, 0.5 - 0.875i, -0.5 - 0.875i, 0.875 - 0.5i},
	{1, 0.25 - 1i, -0.25 - 1i, 0.75 - 0.75i, -0.75 - 0.75i},
}

// choosePath returns the cheapest, which has no points if every ray meets a singular point.
func choosePath(singular []complex128, run int) path {
	nearest, farthest := 1.0, 1.0
	for i, s := range singular {
		if i == 0 {
			nearest, farthest = cmplx.Abs(s), cmplx.Abs(s)
		}
		nearest, farthest = min(nearest, cmplx.Abs(s)), max(farthest, cmplx.Abs(s))
	}
	best := path{cost: math.Inf(1)}
	for _, direction := range directions[run] {
		if direction == 1 && run == 1 {
			direction = 1.125
		}
		start := direction * complex(math.Exp2(math.Ceil(math.Log2(farthest)+0.9)), 0)
		end := direction * complex(math.Exp2(math.Floor(math.Log2(nearest)-0.9)), 0)
		if p := walk(singular, start, end); p.cost < best.cost {
			p.outer, p.inner = farthest/cmplx.Abs(start), cmplx.Abs(end)/nearest
			best = p
		}
	}
	return best
}

// walk goes about half the way to the nearest singular point at each step, which takes the fewest terms in all.
func walk(singular []complex128, start, end complex128) path {
	p := path{points: []complex128{start}}
	for z := start; z != end; p.points = append(p.points, z) {
		room, next := clearance(singular, z), end
		if room < cmplx.Abs(z)/1024 {
			return path{cost: math.Inf(1)}
		}
		if left := cmplx.Abs(end - z); left > 0.55*room {
			grid := math.Exp2(math.Floor(math.Log2(room)) - 4)
			next = z + (end-z)*complex(room/2/left, 0)
			next = complex(math.Round(real(next)/grid)*grid, math.Round(imag(next)/grid)*grid)
		}
		p.cost += 1 / math.Log2(room/cmplx.Abs(next-z))
		z = next
	}
	if imag(start) == 0 {
		p.cost /= 3 // real arithmetic
	}
	return p
}
