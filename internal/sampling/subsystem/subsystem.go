// Package subsystem solves the few equations of a linear system that some targets need.
//
// A first elimination, at a random point, has chosen those equations and found the masters: the unknowns that the
// targets are written in. Here the equations are solved anew from their exact coefficients, on a tape (record.go) or
// at a single point (sample.go). So a wrong choice gives an error, and never a wrong result.
package subsystem

import (
	"context"
	"errors"
	"slices"

	"ibp/internal/algebra/modular"
	"ibp/internal/sampling/sparse"
	"ibp/internal/sampling/tape"
	"ibp/internal/support/job"
	"ibp/internal/support/lists"
)

// A Stage has groups of rows that threads can eliminate side by side.
type Stage []sparse.Group

// Eliminate takes rows stage by stage. It reports its progress unless the work has no name.
func Eliminate(ctx context.Context, work string, e *sparse.Echelon, rows []sparse.Row, stages []Stage) error {
	for i, groups := range stages {
		if work != "" {
			job.Report(ctx, work, i, len(stages))
		}
		if err := e.Add(ctx, rows, groups); err != nil {
			return err
		}
	}
	return nil
}

// A Choice names a subsystem, in the numbers that the whole system gives to rows, columns and coefficients.
type Choice struct {
	Rows    []sparse.Row
	Stages  []Stage      // of the rows that are kept
	Targets []sparse.Row // each a sum, whose addends have the multiple 1

	// Order lists columns, lowest first; those of Masters go below all. Any other column counts as zero.
	Masters, Order []uint32
	Columns        int

	// Coefficient records one on the Builder, whose inputs are d and the symbols.
	Coefficient func(number uint32) tape.Slot
	Builder     *tape.Builder
}

// A System has columns of its own: the masters, then the other unknowns in their order, and then the targets.
// After the equations, each target has a row that sets it equal to its terms.
type System struct {
	// Masters has the column in the whole system of each master that occurs.
	Masters []uint32
	// Independent makes it an error if an equation follows from the others, or only relates masters.
	// Without such equations, a solution at special values of the symbols is the value of the general one.
	Independent bool

	targets int
	columns int
	rows    []sparse.Row
	stages  []Stage // of the equations

	// coefficients computes those of the rows from d and the symbols. The first is 1.
	coefficients *tape.Program
	products     int // that the confirmation took
}

// ErrUndetermined says that the equations do not fix the targets at some point.
var ErrUndetermined = errors.New("the equations do not fix the targets at this point")

// New copies the chosen rows, and ends the builder.
func New(ctx context.Context, c Choice) (_ *System, err error) {
	s := &System{targets: len(c.Targets)}
	for _, groups := range c.Stages {
		stage := make(Stage, len(groups))
		for i, group := range groups {
			for _, row := range group {
				stage[i] = append(stage[i], uint32(len(s.rows)))
				s.rows = append(s.rows, c.Rows[row])
			}
		}
		s.stages = append(s.stages, stage)
	}
	s.rows = append(s.rows, c.Targets...)
	slots := s.copyRows(c, s.numberColumns(c))
	s.coefficients, err = c.Builder.Finish(ctx, slots)
	return s, err
}

// numberColumns returns the new number of each column, counted from 1, and 0 for one that is left out.
func (s *System) numberColumns(c Choice) []uint32 {
	occurs := make([]bool, c.Columns)
	for _, row := range s.rows {
		for _, a := range row {
			occurs[a.Column] = true
		}
	}
	numbers := make([]uint32, c.Columns)
	for i, column := range slices.Concat(c.Masters, c.Order) {
		if !occurs[column] || numbers[column] != 0 {
			continue
		}
		s.columns++
		numbers[column] = uint32(s.columns)
		if i < len(c.Masters) {
			s.Masters = append(s.Masters, column)
		}
	}
	return numbers
}

// copyRows gives the rows their own columns and coefficients, and returns the slots of those.
func (s *System) copyRows(c Choice, columns []uint32) []tape.Slot {
	terms := s.targets
	highest := uint32(0)
	for _, row := range s.rows {
		terms += len(row)
		for _, a := range row {
			highest = max(highest, a.Coefficient)
		}
	}
	slots := []tape.Slot{tape.One}
	coefficients := make([]uint32, highest+1) // 0 until it is recorded
	addends := make([]sparse.Addend, 0, terms)
	for i, row := range s.rows {
		start := len(addends)
		for _, a := range row {
			if columns[a.Column] == 0 {
				continue
			}
			if coefficients[a.Coefficient] == 0 {
				coefficients[a.Coefficient] = uint32(len(slots))
				slots = append(slots, c.Coefficient(a.Coefficient))
			}
			a.Column = columns[a.Column] - 1
			a.Coefficient = coefficients[a.Coefficient]
			addends = append(addends, a)
		}
		if i >= s.equations() {
			addends = append(addends, sparse.Addend{Column: uint32(s.columns), Multiple: -1})
			s.columns++
		}
		s.rows[i] = addends[start:len(addends):len(addends)]
	}
	return slots
}

func (s *System) equations() int { return len(s.rows) - s.targets }

// values returns those of the coefficients at a point.
func (s *System) values(ctx context.Context, field modular.AnyField, point []uint64) ([]uint64, error) {
	values, regular, err := s.coefficients.At(ctx, field, point)
	if err == nil && !regular {
		err = ErrUndetermined
	}
	return values, err
}

// newEchelon ranks the columns by their numbers, and solves for none of the first.
func newEchelon(field modular.AnyField, values []uint64, columns, parameters int) *sparse.Echelon {
	e := sparse.NewEchelon(field)
	e.Parameters = parameters
	e.Arrange(values, columns, lists.UpTo(uint32(columns)))
	return e
}

// lastRows numbers so many rows at the end.
func lastRows(rows []sparse.Row, count int) (group sparse.Group) {
	for row := len(rows) - count; row < len(rows); row++ {
		group = append(group, uint32(row))
	}
	return group
}
