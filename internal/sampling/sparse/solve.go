package sparse

import (
	"context"
	"errors"
	"slices"

	"ibp/internal/sampling/tape"
	"ibp/internal/support/job"
	"ibp/internal/support/lists"
)

// ErrSingular says that the matrix is singular at the builder's point.
var ErrSingular = errors.New("the linear system is singular")

// Solver solves one system for several right-hand sides, which share its factors.
type Solver struct {
	Meter *job.Meter // counts the work of choosing pivots; may be nil

	tape        *tape.Builder
	matrix      *Matrix
	order, ends []uint32
	inverses    map[tape.Slot]tape.Slot
	factors     map[int][]step // by block, once it is needed
	x           []tape.Slot    // a row's constant, until its unknown is solved
	pairs       []tape.Slot
}

// NewSolver returns a solver for the wanted unknowns, and those that they depend on.
func NewSolver(b *tape.Builder, m *Matrix, wanted []uint32) *Solver {
	s := &Solver{tape: b, matrix: m, inverses: map[tape.Slot]tape.Slot{}, factors: map[int][]step{}, x: make([]tape.Slot, m.size())}
	s.order, s.ends = m.components(wanted)
	return s
}

// Solve returns x with m x + c = 0, where each constant adds to the row that its
// Column names. The result is valid until the next call.
func (s *Solver) Solve(ctx context.Context, constants []Entry) ([]tape.Slot, error) {
	clear(s.x)
	s.gather(constants)
	var start uint32
	for k, end := range s.ends {
		if k%4096 == 0 && ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		var err error
		if end-start == 1 {
			err = s.solveOne(s.order[start])
		} else {
			err = s.solveBlock(ctx, k, s.order[start:end])
		}
		if err != nil {
			return nil, err
		}
		start = end
	}
	return s.x, nil
}

// gather adds up the constants of each row, in one instruction.
func (s *Solver) gather(constants []Entry) {
	byRow := (&Matrix{Entries: constants, ends: []uint32{job.Index(len(constants))}}).transposed(s.matrix.size())
	for row := range uint32(byRow.size()) {
		s.pairs = s.pairs[:0]
		for _, e := range byRow.row(row) {
			s.pairs = append(s.pairs, tape.One, e.Value)
		}
		s.x[row] = s.tape.Dot(tape.One, s.pairs...)
	}
}

// takeConstant moves a row's constant out of the way of its unknown.
func (s *Solver) takeConstant(row uint32) (constant tape.Slot) {
	constant, s.x[row] = s.x[row], tape.Zero
	return constant
}

// known lists a row's constant, and its products whose unknowns are solved and not zero.
func (s *Solver) known(row uint32, constant tape.Slot) []tape.Slot {
	s.pairs = s.pairs[:0]
	if constant != tape.Zero {
		s.pairs = append(s.pairs, tape.One, constant)
	}
	for _, e := range s.matrix.row(row) {
		if x := s.x[e.Column]; x != tape.Zero {
			s.pairs = append(s.pairs, e.Value, x)
		}
	}
	return s.pairs
}

func (s *Solver) solveOne(unknown uint32) error {
	pairs := s.known(unknown, s.takeConstant(unknown))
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

func (s *Solver) solveBlock(ctx context.Context, k int, unknowns []uint32) error {
	if !slices.ContainsFunc(unknowns, func(row uint32) bool { return len(s.known(row, s.x[row])) > 0 }) {
		return nil
	}
	given := lists.Map(unknowns, s.takeConstant)
	steps, factorised := s.factors[k]
	if !factorised {
		var err error
		if steps, err = s.factorise(ctx, unknowns); err != nil {
			return err
		}
		s.factors[k] = steps
	}
	constants := make([]tape.Slot, len(steps))
	for i, step := range steps {
		pairs := s.known(unknowns[step.row], given[step.row])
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
