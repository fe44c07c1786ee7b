package equations

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"ibp/internal/algebra/modular"
	"ibp/internal/sampling/plan"
	"ibp/internal/sampling/sparse"
	"ibp/internal/sampling/subsystem"
	"ibp/internal/support/lists"
)

// An InconsistentError says that a sum of some equations is a constant other than zero.
type InconsistentError struct {
	Equations []int // in rising order
}

// Error counts the equations from 1.
func (e *InconsistentError) Error() string {
	last := len(e.Equations) - 1
	if last == 0 {
		return fmt.Sprintf("the system has no solution: equation %d cannot hold", e.Equations[0]+1)
	}
	const listed = 8
	var others []string
	for _, number := range e.Equations[:min(last, listed)] {
		others = append(others, strconv.Itoa(number+1))
	}
	if last > listed {
		others = append(others, fmt.Sprintf("and %d more", last-listed))
	}
	noun := "equations"
	if last == 1 {
		noun = "equation"
	}
	return fmt.Sprintf("the system has no solution: equation %d contradicts %s %s", e.Equations[last]+1, noun, strings.Join(others, ", "))
}

// A choice is what an elimination at general values shows. It lists rows in rising order, and columns lowest first.
type choice struct {
	independent []uint32
	needed      []uint32 // by the targets; they are independent too
	masters     []uint32 // of the targets
}

// ranking returns the columns that do not count as zero, lowest first.
func (p Problem) ranking(columns int) []uint32 {
	placed := make([]bool, columns)
	for _, u := range p.Zero {
		placed[u.column()] = true
	}
	var order []uint32
	place := func(column uint32) {
		if !placed[column] {
			placed[column] = true
			order = append(order, column)
		}
	}
	place(One.column())
	for _, u := range p.Basis {
		place(u.column())
	}
	preferred := len(order)
	for column := range uint32(columns) {
		place(column)
	}
	slices.SortFunc(order[preferred:], func(a, b uint32) int {
		return cmp.Or(p.Compare(unknownOf(a), unknownOf(b)), cmp.Compare(a, b))
	})
	return order
}

// places returns that of each column in the order.
func (s *Solver) places() []uint32 {
	places := make([]uint32, s.columns)
	for place, column := range s.order {
		places[column] = uint32(place)
	}
	return places
}

// rowsPerStage sets how often progress is reported.
const rowsPerStage = 1 << 13

// stages sorts some rows by their highest columns, and then by length. So each meets the pivots of simpler ones.
func (s *Solver) stages(rows []uint32) (stages []subsystem.Stage) {
	places := s.places()
	keys := make([]uint64, s.system.Len())
	for _, row := range rows {
		var highest uint32
		for _, a := range s.system.rows[row] {
			highest = max(highest, places[a.Column])
		}
		keys[row] = uint64(highest)<<32 | uint64(len(s.system.rows[row]))
	}
	rows = slices.Clone(rows)
	slices.SortFunc(rows, func(a, b uint32) int { return cmp.Or(cmp.Compare(keys[a], keys[b]), cmp.Compare(a, b)) })
	for group := range slices.Chunk(rows, rowsPerStage) {
		stages = append(stages, subsystem.Stage{group})
	}
	return stages
}

// An elimination is that of some rows at a random point.
type elimination struct {
	*sparse.Echelon
	field  modular.Field
	values []uint64 // of the coefficients
}

func (s *Solver) newElimination(field modular.Field) (elimination, error) {
	r := s.system.coefficients.newRecorder(s.system.plainFrame(nil), field)
	e := elimination{sparse.NewEchelon(modular.AnyField{P: field.P}), field, make([]uint64, len(r.ratios))}
	for i := range e.values {
		e.values[i] = r.step.Value(r.coefficient(uint32(i)))
	}
	if r.atPole {
		return e, plan.ErrUnlucky
	}
	e.Arrange(e.values, s.columns, s.order)
	return e, nil
}

// randomSum adds some rows with random weights. It follows from the eliminated ones only if each of them does.
func (e elimination) randomSum(rows []sparse.Row) (sum []sparse.Cell) {
	for i, row := range rows {
		weight := e.field.Point(1<<62 + uint64(i))
		for _, a := range row {
			sum = append(sum, sparse.Cell{Column: a.Column, Value: e.field.Mul(weight, e.values[a.Coefficient])})
		}
	}
	return sum
}

// left returns the columns that stay when a sum is reduced, lowest first.
func (e elimination) left(sum []sparse.Cell) (columns []uint32) {
	for _, c := range slices.Backward(e.Reduce(sum)) {
		columns = append(columns, c.Column)
	}
	return columns
}

// one is the sum that only an inconsistent system reduces.
var one = []sparse.Cell{{Column: One.column(), Value: 1}}

func (e elimination) isInconsistent() bool { return len(e.Reduce(one)) == 0 }

// choose eliminates all equations, once for each attempt.
func (s *Solver) choose(ctx context.Context) (*choice, error) {
	if s.chosen != nil {
		return s.chosen, nil
	}
	c, inconsistent, err := s.learn(ctx)
	if err != nil {
		return nil, err
	}
	if err := s.confirm(ctx, c, inconsistent); err != nil {
		return nil, err
	}
	if inconsistent {
		return nil, &InconsistentError{asInts(c.needed)}
	}
	s.chosen = c
	return c, nil
}

// learn makes the choice. If the system is inconsistent, the needed rows are those that contradict each other.
func (s *Solver) learn(ctx context.Context) (_ *choice, inconsistent bool, _ error) {
	e, err := s.newElimination(s.prime(choosing))
	if err != nil {
		return nil, false, err
	}
	all := lists.UpTo(uint32(s.system.Len()))
	e.KeepsWeights = true
	if err := subsystem.Eliminate(ctx, "eliminating", e.Echelon, s.system.rows, s.stages(all)); err != nil {
		return nil, false, err
	}
	sum := e.randomSum(s.targets)
	c := &choice{masters: e.left(sum)}
	for row := range e.Pivots {
		c.independent = append(c.independent, row)
	}
	slices.Sort(c.independent)
	if inconsistent = e.isInconsistent(); inconsistent {
		sum = one
	}
	c.needed = e.Behind(sum, true)
	return c, inconsistent, nil
}

// confirm eliminates the independent rows at another prime and point. All others must follow, and the masters stay.
func (s *Solver) confirm(ctx context.Context, c *choice, inconsistent bool) error {
	e, err := s.newElimination(s.prime(confirmingChoice))
	if err != nil {
		return err
	}
	if err := subsystem.Eliminate(ctx, "confirming the masters", e.Echelon, s.system.rows, s.stages(c.independent)); err != nil {
		return err
	}
	if e.Rank() != len(c.independent) || e.left(e.randomSum(s.system.rows)) != nil ||
		e.isInconsistent() != inconsistent || !slices.Equal(e.left(e.randomSum(s.targets)), c.masters) {
		return plan.ErrUnlucky
	}
	return nil
}

func asInts(rows []uint32) []int { return lists.Map(rows, func(row uint32) int { return int(row) }) }
