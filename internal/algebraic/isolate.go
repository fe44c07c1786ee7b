package algebraic

import (
	"math"
	"math/big"
	"slices"
	"sync"

	"ibp/internal/upoly"
)

// conjugates is the set of roots of an irreducible polynomial. They are found
// numerically only when someone asks.
type conjugates struct {
	poly upoly.Poly // primitive

	mutex  sync.Mutex
	discs  []ball // disjoint, a root in each, in the order of Compare
	mirror []int  // the complex conjugate of each root
}

// enclose returns balls of the given scale around the roots, a few units wide,
// and the conjugate of each root.
func (c *conjugates) enclose(scale uint) (balls []ball, mirror []int) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.discs == nil {
		c.isolate()
	}
	for accuracy(c.discs) < int(scale) {
		c.refine()
	}
	for _, disc := range c.discs {
		balls = append(balls, disc.rescale(scale))
	}
	return balls, c.mirror
}

func accuracy(discs []ball) int {
	least := math.MaxInt
	for _, disc := range discs {
		least = min(least, disc.accuracy())
	}
	return least
}

func (c *conjugates) isolate() {
	points := startingPoints(c.poly)
	for c.discs = aberth(c.poly, points); c.discs == nil; c.discs = aberth(c.poly, points) {
		points = atScale(points, 2*points[0].scale)
	}
	for !c.pair() || !c.sort() {
		c.refine()
	}
	c.pair()
}

func atScale(discs []ball, scale uint) []ball {
	points := make([]ball, len(discs))
	for i, disc := range discs {
		points[i] = disc.rescale(scale).centre()
	}
	return points
}

// refine at least doubles the precision, and keeps the order.
func (c *conjugates) refine() {
	for scale := 2 * c.discs[0].scale; ; scale *= 2 {
		finer, ordered := aberth(c.poly, atScale(c.discs, scale)), make([]ball, len(c.discs))
		placed := 0
		for _, disc := range finer {
			if i, ok := only(len(finer), func(i int) ball { return c.discs[i].rescale(scale).sub(disc) }); ok {
				ordered[i] = disc
				placed++
			}
		}
		if placed == len(ordered) {
			c.discs = ordered
			return
		}
	}
}

// pair finds each root's conjugate, if the discs are small enough.
func (c *conjugates) pair() bool {
	c.mirror = make([]int, len(c.discs))
	for i, disc := range c.discs {
		var ok bool
		if c.mirror[i], ok = only(len(c.discs), func(j int) ball { return c.discs[j].sub(disc.conjugate()) }); !ok {
			return false
		}
	}
	return true
}

// sort orders the discs, if they are small enough.
func (c *conjugates) sort() bool {
	tie := tieAccuracy(c.poly, c.poly)
	for i, disc := range c.discs {
		for j, other := range c.discs[:i] {
			gap := disc.sub(other)
			if gap.sign(gap.re) == 0 && c.mirror[i] != j && gap.accuracy() < tie {
				return false
			}
		}
	}
	slices.SortFunc(c.discs, func(a, b ball) int { return a.sub(b).order() })
	return true
}

// startingPoints spreads points over circles whose radii are the slopes of the
// upper hull of the coefficients' logarithms (Bini's choice).
func startingPoints(p upoly.Poly) []ball {
	size := func(i int) float64 { return float64(p[i].Num().BitLen()) }
	scale := uint(2*firstScale + 2*height(p) + len(p))
	var points []ball
	for from := 0; from < p.Degree(); {
		to, slope := from, math.Inf(-1)
		for i := from + 1; i < len(p); i++ {
			if s := (size(i) - size(from)) / float64(i-from); p[i].Sign() != 0 && s >= slope {
				to, slope = i, s
			}
		}
		whole, fraction := math.Modf(float64(scale) - slope)
		coordinate := func(x float64) *big.Int {
			n, _ := new(big.Float).SetMantExp(big.NewFloat(x*math.Exp2(fraction)), int(whole)).Int(nil)
			return n
		}
		for k := range to - from {
			// The offset keeps the points from being symmetric about either axis.
			sin, cos := math.Sincos(2*math.Pi*float64(k)/float64(to-from) + 0.7 + float64(from))
			points = append(points, ball{coordinate(cos), coordinate(sin), new(big.Int), scale})
		}
		from = to
	}
	return points
}

// height returns the length of the largest coefficient of a primitive polynomial.
func height(p upoly.Poly) int {
	bits := 0
	for _, c := range p {
		bits = max(bits, c.Num().BitLen())
	}
	return bits
}

// aberth moves the points towards the roots of p, in place, as far as their
// scale allows. It returns disjoint discs around the roots, or nil.
func aberth(p upoly.Poly, points []ball) []ball {
	scale, slope := points[0].scale, p.Derivative()
	one := ratBall(big.NewRat(1, 1), scale)
	settled := make([]bool, len(points))
	for sweep := uint(0); sweep < scale && slices.Contains(settled, false); sweep++ {
		for i, z := range points {
			if settled[i] {
				continue
			}
			value, repulsion := z.eval(p), ratBall(new(big.Rat), scale)
			for _, other := range points {
				repulsion = repulsion.add(one.quotient(z.sub(other)))
			}
			step := value.quotient(z.eval(slope).sub(value.mul(repulsion)))
			if settled[i] = value.mayBeZero() || step.above().BitLen() < 4; !settled[i] {
				points[i] = z.sub(step)
			}
		}
	}
	// Some root lies within degree |p/p'| of any point.
	discs := slices.Clone(points)
	for i, z := range points {
		steepness := z.eval(slope).below()
		if steepness.Sign() <= 0 {
			return nil
		}
		radius := product(z.eval(p).above(), big.NewInt(int64(p.Degree())))
		discs[i].radius = sum(radius.Quo(radius.Lsh(radius, scale), steepness), rounding)
		if slices.ContainsFunc(discs[:i], func(other ball) bool { return discs[i].sub(other).mayBeZero() }) {
			return nil
		}
	}
	return discs
}
