package draw

import (
	"math"
	"math/cmplx"
)

// point is a place in the plane, or a direction.
type point = complex128

func scaleBy(factor float64, p point) point { return complex(factor, 0) * p }

func unit(p point) point { return cmplx.Rect(1, cmplx.Phase(p)) }

func cross(a, b point) float64 { return imag(cmplx.Conj(a) * b) }

// segment is a straight line between two points.
type segment struct{ from, to point }

func (s segment) distance(p point) float64 {
	if s.from == s.to {
		return cmplx.Abs(p - s.from)
	}
	along := min(max(real((p-s.from)/(s.to-s.from)), 0), 1)
	return cmplx.Abs(p - s.from - scaleBy(along, s.to-s.from))
}

// crosses reports whether the segments meet away from their ends.
func (s segment) crosses(t segment) bool {
	separates := func(s, t segment) bool {
		return cross(s.to-s.from, t.from-s.from)*cross(s.to-s.from, t.to-s.from) < -1e-9
	}
	return separates(s, t) && separates(t, s)
}

// arc starts at a point with some velocity, and turns evenly through an angle.
type arc struct {
	start, velocity point
	turn            float64
}

// arcBetween returns the arc from one point to another; it is straight for a turn of 0.
func arcBetween(from, to point, turn float64) arc {
	if math.Abs(turn) < 1e-6 {
		turn = 0
	}
	return arc{from, (to - from) / arc{0, 1, turn}.at(1), turn}
}

// at returns the point after the fraction t of the way.
func (a arc) at(t float64) point {
	if a.turn == 0 {
		return a.start + scaleBy(t, a.velocity)
	}
	return a.start + a.velocity*(cmplx.Rect(1, a.turn*t)-1)/complex(0, a.turn)
}

func (a arc) normal(t float64) point { return unit(a.velocity) * cmplx.Rect(1, a.turn*t-math.Pi/2) }

func (a arc) length() float64 { return cmplx.Abs(a.velocity) }

func (a arc) scaled(factor float64) arc {
	return arc{scaleBy(factor, a.start), scaleBy(factor, a.velocity), a.turn}
}

// samples returns points along the arc, at most a step apart.
func (a arc) samples(step float64) []point {
	points := make([]point, 2+int(a.length()/step))
	for i := range points {
		points[i] = a.at(float64(i) / float64(len(points)-1))
	}
	return points
}

// box is a rectangle along the axes.
type box struct{ centre, half point }

// gap returns the distance between two boxes, which is 0 if they overlap.
func (b box) gap(c box) float64 {
	offset, reach := b.centre-c.centre, b.half+c.half
	return math.Hypot(max(math.Abs(real(offset))-real(reach), 0), max(math.Abs(imag(offset))-imag(reach), 0))
}

// beyond returns b moved from p in a direction, until p is a margin outside it.
func (b box) beyond(p, direction point, margin float64) box {
	reach := min(real(b.half)/math.Abs(real(direction)), imag(b.half)/math.Abs(imag(direction)))
	return box{p + scaleBy(margin+reach, direction), b.half}
}

// beside returns b moved a margin away from the line through p with the given normal.
func (b box) beside(p, direction point, margin float64) box {
	reach := real(b.half)*math.Abs(real(direction)) + imag(b.half)*math.Abs(imag(direction))
	return box{p + scaleBy(margin+reach, direction), b.half}
}

func (b box) union(c box) box {
	corner := func(pick func(x, y float64) float64, p, q point) point {
		return complex(pick(real(p), real(q)), pick(imag(p), imag(q)))
	}
	low, high := corner(math.Min, b.centre-b.half, c.centre-c.half), corner(math.Max, b.centre+b.half, c.centre+c.half)
	return box{(low + high) / 2, (high - low) / 2}
}
