package sparse

import (
	"context"
	"errors"

	"ibp/internal/job"
	"ibp/internal/tape"
)

// ErrSingular says that the matrix is singular at the builder's point.
var ErrSingular = errors.New("the linear system is singular")

// Response returns x[i][j]: the value of unknown outputs[i] if a unit is added
// to row inputs[j], so that m x + unit = 0. It passes over the system once for
// each input, or over its transpose once for each output if those are fewer.
// It takes m over.
func Response(ctx context.Context, b *tape.Builder, m *Matrix, outputs, inputs []uint32) ([][]tape.Slot, error) {
	x := make([][]tape.Slot, len(outputs))
	for i := range x {
		x[i] = make([]tape.Slot, len(inputs))
	}
	set := func(output, input int, value tape.Slot) { x[output][input] = value }
	if len(outputs) < len(inputs) {
		*m, outputs, inputs = *m.transposed(), inputs, outputs
		set = func(output, input int, value tape.Slot) { x[input][output] = value }
	}
	s := &solver{ctx: ctx, tape: b, matrix: m, inverses: map[tape.Slot]tape.Slot{}, factors: map[int][]step{}, x: make([]tape.Slot, m.size())}
	s.order, s.ends = m.components(outputs)
	for j, input := range inputs {
		if err := s.solve(input, func(done int) { job.Report(ctx, "recording", j*len(s.order)+done, len(inputs)*len(s.order)) }); err != nil {
			return nil, err
		}
		for i, output := range outputs {
			set(i, j, s.x[output])
		}
	}
	return x, nil
}

type solver struct {
	ctx         context.Context
	tape        *tape.Builder
	matrix      *Matrix
	order, ends []uint32
	inverses    map[tape.Slot]tape.Slot
	factors     map[int][]step // by block, once it is needed
	x           []tape.Slot
	pairs       []tape.Slot
}

func (s *solver) solve(input uint32, report func(done int)) error {
	clear(s.x)
	var start uint32
	for k, end := range s.ends {
		if k%4096 == 0 {
			if report(int(start)); s.ctx.Err() != nil {
				return context.Cause(s.ctx)
			}
		}
		var err error
		if end-start == 1 {
			err = s.solveOne(s.order[start], input)
		} else {
			err = s.solveBlock(k, s.order[start:end], input)
		}
		if err != nil {
			return err
		}
		start = end
	}
	return nil
}

// known lists the products in a row whose unknowns are solved and not zero.
func (s *solver) known(row, input uint32) []tape.Slot {
	s.pairs = s.pairs[:0]
	if row == input {
		s.pairs = append(s.pairs, tape.One, tape.One)
	}
	for _, e := range s.matrix.row(row) {
		if x := s.x[e.Column]; x != tape.Zero {
			s.pairs = append(s.pairs, e.Value, x)
		}
	}
	return s.pairs
}

func (s *solver) solveOne(unknown, input uint32) error {
	pairs := s.known(unknown, input)
	if len(pairs) == 0 {
		return nil
	}
	diagonal := tape.Zero
	for _, e := range s.matrix.row(unknown) {
		if e.Column == unknown && diagonal == tape.Zero {
			diagonal = e.Value
		} else if e.Column == unknown {
			diagonal = s.tape.Dot(tape.One, tape.One, diagonal, tape.One, e.Value)
		}
	}
	inverse, seen := s.inverses[diagonal]
	if !seen {
		if s.tape.Value(diagonal) == 0 {
			return ErrSingular
		}
		inverse = s.tape.NegativeInverse(diagonal)
		s.inverses[diagonal] = inverse
	}
	s.x[unknown] = s.tape.Dot(inverse, pairs...)
	return nil
}

func (s *solver) solveBlock(k int, unknowns []uint32, input uint32) error {
	reached := false
	for _, row := range unknowns {
		reached = reached || len(s.known(row, input)) > 0
	}
	if !reached {
		return nil
	}
	steps, factorised := s.factors[k]
	if !factorised {
		var err error
		if steps, err = s.factorise(unknowns); err != nil {
			return err
		}
		s.factors[k] = steps
	}
	constants := make([]tape.Slot, len(steps))
	for i, step := range steps {
		pairs := s.known(unknowns[step.row], input)
		for _, e := range step.lower {
			if c := constants[e.Column]; c != tape.Zero {
				pairs = append(pairs, e.Value, c)
			}
		}
		constants[i] = s.tape.Dot(tape.One, pairs...)
	}
	for i := len(steps) - 1; i >= 0; i-- {
		pairs := s.pairs[:0]
		if constants[i] != tape.Zero {
			pairs = append(pairs, tape.One, constants[i])
		}
		for _, e := range steps[i].upper {
			if x := s.x[unknowns[e.Column]]; x != tape.Zero {
				pairs = append(pairs, e.Value, x)
			}
		}
		s.x[unknowns[steps[i].column]] = s.tape.Dot(steps[i].inverse, pairs...)
	}
	return nil
}
