package byrules

import (
	"iter"

	"ibp/internal/reduce/lattice"
)

// trials yields the trials of an effort, lowest degree first. What was useful
// one degree lower, times a free variable, nearly always is again; so sweeps
// come only after those.
func (r *residual) trials(degree int, e effort) iter.Seq[trial] {
	return func(yield func(trial) bool) {
		top, swept := degree+e.excess, degree+e.excess
		if e.shallow {
			swept = min(degree, shallowDegree) + e.excess
		}
		for next := range top + 1 {
			if !r.inherit(next, yield) {
				return
			}
			for arbitrary := 0; next <= swept && arbitrary <= e.arbitrary; arbitrary++ {
				if !r.sweep(sweep{next, arbitrary}, yield) {
					return
				}
			}
		}
	}
}

func (r *residual) inherit(degree int, yield func(trial) bool) bool {
	if degree == 0 || degree > len(r.useful) {
		return true
	}
	b, lead := r.block, lattice.NewShift(r.block.engine.size)
	for ; r.inherited[degree-1] < len(r.useful[degree-1]); r.inherited[degree-1]++ {
		parent := r.useful[degree-1][r.inherited[degree-1]]
		for _, a := range r.free {
			copy(lead, b.points.Point(parent.lead))
			lead.Move(a, lattice.Step(b.sector, a))
			if !yield(trial{parent.rule, b.intern(lead, true)}) {
				return false
			}
		}
	}
	return true
}

func (r *residual) sweep(s sweep, yield func(trial) bool) bool {
	if r.exhausted[s] {
		return true
	}
	b := r.block
	corner, all := b.sector.Corner(b.engine.size), lattice.AllLines(b.engine.size).Lines()
	for _, rule := range b.rules.rules {
		free := s.degree - len(rule.lead) - s.arbitrary
		if free < 0 {
			continue
		}
		for part := range lattice.Spread(corner, all, s.arbitrary) {
			for multiplier := range lattice.Spread(part, r.free, free) {
				lead := lattice.NewPoint(multiplier)
				lead.Sum(lead, rule.step)
				if !yield(trial{rule, b.intern(lead, true)}) {
					return false
				}
			}
		}
	}
	r.exhausted[s] = true
	return true
}
