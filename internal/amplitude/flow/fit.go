package flow

import (
	"context"
	"math"
	"math/big"
	"slices"
	"sync/atomic"

	"ibp/internal/algebra/bigcomplex"
	"ibp/internal/support/job"
)

const (
	// attempts bounds how often the samples are made more and better.
	attempts = 5
	// spareBits are asked of a result beyond its digits, so that the last one can be rounded.
	spareBits = 12
	// probeBits must be right in a probe.
	probeBits = 24
)

// A node is a sample of eps: multiple/2^scale.
type node struct{ multiple, scale, run int }

func (n node) eps() *big.Rat {
	return new(big.Rat).SetFrac(big.NewInt(int64(n.multiple)), new(big.Int).Lsh(big.NewInt(1), uint(n.scale)))
}

// nodes returns 2, -2, 6, -6, 10, ... for the first run, and 3, -3, 9, ... for its repetition.
func nodes(count, scale, run int) (list []node) {
	for i := range count {
		list = append(list, node{(2 + run) * (i | 1) * (1 - i%2*2), scale, run})
	}
	return list
}

type sampleKey struct {
	d   string
	run int
}

// A fit turns values at small eps into Laurent series.
type fit struct {
	*Evaluator
	targets []*quantity
	d0      *big.Rat
	through int
	// wanted bits must be right in each coefficient. The nodes have the denominator 2^scale,
	// which includes the nearness of other poles.
	wanted, scale, nearness int
}

// An outcome is a target's value at a node, the binary logarithm of its largest term, and the precision of the work.
type outcome struct {
	value   bigcomplex.Complex
	largest float64
	bits    int
}

// at computes the targets at the nodes, with at least so many bits. It returns a row for each node.
func (f *fit) at(ctx context.Context, phase string, list []node, bits int) ([][]outcome, error) {
	samples := make([]*sample, len(list))
	for i, n := range list {
		d := rationals.Sub(f.d0, rationals.Add(n.eps(), n.eps()))
		// The repetition must not round like the first run.
		key, bits := sampleKey{d.String(), n.run}, uint((bits+31)/32*32+8*n.run)
		if f.samples[key] == nil || f.samples[key].bits < bits {
			f.samples[key] = &sample{d: d, bits: bits, run: n.run, values: map[*quantity]bigcomplex.Complex{}}
		}
		samples[i] = f.samples[key]
	}
	rows := make([][]outcome, len(list))
	var done atomic.Int64
	job.Report(ctx, phase, 0, len(list))
	return rows, job.Each(ctx, len(list), func(i int) error {
		samples[i].ctx = ctx
		for _, target := range f.targets {
			value, largest, err := samples[i].sum(target.terms)
			if err != nil {
				return err
			}
			rows[i] = append(rows[i], outcome{value, largest, int(samples[i].bits)})
		}
		job.Report(ctx, phase, int(done.Add(1)), len(list))
		return nil
	})
}

// A forecast is what a probe expects of a target. It only saves work: the repetition is the judge.
type forecast struct {
	// It starts with a power of eps between these. The coefficients up to highest are fitted.
	lowest, highest int
	loss            int // the bits that are lost on the way to a value
	isZero          bool
}

// negligible returns the bits to which the terms of a sum must cancel before it counts as zero.
// Long numbers can make them nearly cancel, as two close masses do.
func (f *fit) negligible() float64 {
	longest := 0
	for _, target := range f.targets {
		for _, t := range target.terms {
			num, den, _ := t.coefficient.Fraction()
			longest = max(longest, length(num...), length(den...))
		}
	}
	return float64(2*f.wanted + f.scale*(max(f.through, 0)+24) + 2*longest + 8*f.planner.longest)
}

// length returns the bits of the longest number.
func length(numbers ...*big.Rat) (longest int) {
	for _, x := range numbers {
		longest = max(longest, x.Num().BitLen()+x.Denom().BitLen())
	}
	return longest
}

// probe computes one node twice to see the loss, and a neighbour to see the leading power.
func (f *fit) probe(ctx context.Context) ([]forecast, error) {
	list := []node{{2, f.scale, 0}, {2, f.scale, 1}, {6, f.scale, 0}}
	negligible := f.negligible()
	for bits := (6 + 2*f.planner.loops) * f.scale; ; bits += bits / 2 {
		rows, err := f.at(ctx, "probing the precision", list, bits)
		if err != nil {
			return nil, err
		}
		used := rows[0][0].bits
		var forecasts []forecast
		cancelled := false
		for i, first := range rows[0] {
			size := first.value.Log2()
			noise := max(first.value.Sub(rows[1][i].value).Log2(), first.largest-float64(used))
			slope := (rows[2][i].value.Log2() - size) / math.Log2(3)
			switch {
			case math.IsInf(first.largest, -1):
				forecasts = append(forecasts, forecast{isZero: true})
			case max(size, noise) < first.largest-negligible:
				cancelled = true
				forecasts = append(forecasts, forecast{isZero: true})
			case noise < size-probeBits && !math.IsInf(slope, 0):
				forecasts = append(forecasts, forecast{
					lowest: int(math.Floor(slope + 0.1)), highest: max(int(math.Ceil(slope-0.1)), f.through), loss: used - int(size-noise),
				})
			}
		}
		if len(forecasts) == len(f.targets) {
			if cancelled {
				job.Note(ctx, "the terms of a sum cancel to %d digits, so it is taken as zero", int(negligible/math.Log2(10)))
			}
			return forecasts, nil
		}
		if float64(bits) > 8*negligible {
			return nil, errNoDigits
		}
	}
}

func (e *Evaluator) newFit(targets []*quantity, d0 *big.Rat, through, digits int) *fit {
	wanted := int(float64(digits)*math.Log2(10)) + spareBits
	near := nearness(targets, d0)
	return &fit{e, targets, d0, through, wanted, max(20, wanted/64*4+8) + near, near}
}

// series adds nodes and precision until the repetition confirms the digits.
func (f *fit) series(ctx context.Context, forecasts []forecast) ([]Series, error) {
	series, reached := make([]Series, len(f.targets)), 0.0
	for attempt := range attempts {
		orders, loss := 0, 0
		for i, c := range forecasts {
			series[i].Lowest = f.through + 1
			if !c.isZero {
				orders, loss = max(orders, c.highest-c.lowest+1), max(loss, c.loss)
			}
		}
		if orders == 0 {
			return series, nil
		}
		// The nodes lie about 2^8 units from 0, measured against the growth of the coefficients.
		goal := f.wanted + attempt*f.wanted/2
		count := (orders + goal/(f.scale-f.nearness-8) + 2) &^ 1
		list := slices.Concat(nodes(count, f.scale, 0), nodes(count, f.scale, 1))
		rows, err := f.at(ctx, "evaluating", list, loss+goal+(orders-1)*(f.scale-2)+16)
		if err != nil {
			return nil, err
		}
		reached = math.Inf(1)
		for i, c := range forecasts {
			if !c.isZero {
				first := interpolate(list[:count], rows[:count], i, c.lowest)
				second := interpolate(list[count:], rows[count:], i, c.lowest)
				var right float64
				series[i], right = f.compare(first, second, c)
				reached = min(reached, right)
			}
		}
		if reached >= float64(f.wanted) {
			return series, nil
		}
		// A near miss needs only more of the same. Otherwise there may be a faint higher pole, or a near one.
		if reached < float64(f.wanted)*3/4 {
			for i := range forecasts {
				forecasts[i].lowest--
				forecasts[i].loss += forecasts[i].loss * 8 / f.scale
			}
			f.scale += 8
		}
	}
	if reached < spareBits {
		return nil, errNoDigits
	}
	job.Note(ctx, "only %d digits could be confirmed", int((reached-spareBits)/math.Log2(10)))
	return series, nil
}

// interpolate returns the coefficients of the polynomial through a target over eps^lowest.
func interpolate(list []node, rows [][]outcome, target, lowest int) []bigcomplex.Complex {
	whole := func(n int) bigcomplex.Complex { return bigcomplex.FromInt(int64(n), 64) }
	c := make([]bigcomplex.Complex, len(list))
	for i, n := range list {
		value := rows[i][target].value
		factor, _ := rationalPower(big.NewRat(int64(n.multiple), 1), -lowest).Rat()
		c[i] = value.Mul(bigcomplex.FromRat(factor, value.Bits()+64))
	}
	for k := 1; k < len(c); k++ {
		job.Poll()
		for i := len(c) - 1; i >= k; i-- {
			c[i] = c[i].Sub(c[i-1]).Quo(whole(list[i].multiple - list[i-k].multiple))
		}
	}
	for k := len(c) - 2; k >= 0; k-- {
		for i := k; i < len(c)-1; i++ {
			c[i] = c[i].Sub(c[i+1].Mul(whole(list[k].multiple)))
		}
	}
	for k := range c {
		c[k] = c[k].Shift((k + lowest) * list[0].scale)
	}
	return c
}

// compare takes the difference of two runs for the error of the first, which is the better one.
// It returns the fewest bits that are right in a coefficient. For one that may be zero, those count
// from the largest coefficient before it, or else from the first that is not zero.
func (f *fit) compare(first, second []bigcomplex.Complex, expected forecast) (s Series, right float64) {
	lowest := expected.lowest
	s.Lowest, right = min(lowest, f.through+1), math.Inf(1)
	largest, doubt := math.Inf(-1), math.Inf(-1)
	for k, c := range first[:expected.highest-lowest+1] {
		// No error is claimed to be smaller than is needed, since two runs can agree by chance.
		bound := max(c.Sub(second[k]).Log2()+3, c.Log2()-float64(f.wanted)-2)
		if k == 0 {
			// The nodes are symmetric, so a pole that was overlooked may show only in the next order.
			bound = max(bound, first[1].Sub(second[1]).Log2()+3-float64(f.scale))
		}
		n := within(c, bound)
		if n.Value.IsZero() {
			doubt = max(doubt, bound)
		} else {
			largest, right = max(largest, c.Log2()), min(right, c.Log2()-bound)
		}
		if !math.IsInf(largest, -1) {
			right, doubt = min(right, largest-doubt), math.Inf(-1)
		}
		switch {
		case lowest+k > f.through:
		case n.Value.IsZero() && s.Coefficients == nil:
			s.Lowest++
		default:
			s.Coefficients = append(s.Coefficients, n)
		}
	}
	if math.IsInf(largest, -1) {
		return s, 0
	}
	return s, right
}

// within returns a number whose error is 2^bound. It makes 0 of a part that is no larger.
func within(value bigcomplex.Complex, bound float64) Number {
	n := Number{Value: value, Error: new(big.Float)}
	if !math.IsInf(bound, -1) {
		n.Error.SetMantExp(big.NewFloat(1), int(math.Ceil(bound)))
	}
	for _, part := range []**big.Float{&n.Value.Re, &n.Value.Im} {
		if new(big.Float).Abs(*part).Cmp(n.Error) <= 0 {
			*part = new(big.Float)
		}
	}
	n.Error.Add(n.Error, n.Error)
	return n
}
