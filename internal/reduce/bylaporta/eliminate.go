package bylaporta

import (
	"cmp"
	"context"
	"slices"

	"ibp/internal/modular"
	"ibp/internal/reduce/lattice"
)

type cell struct {
	column uint32
	value  uint64
}

// A pivot is an equation after elimination, solved for its highest column.
type pivot struct {
	equation equation
	column   uint32
	rest     []cell   // the value of that column
	used     []uint32 // the columns that earlier pivots removed from it, in order
}

// echelon is a sector's system on its cut, at the reduction's point.
// The masters are the lowest columns.
type echelon struct {
	*equations
	field   modular.Field
	columns []uint32 // by point
	order   []uint32 // its inverse
	pivots  []*pivot // as found
	solving []*pivot // by column

	sums  []uint64
	queue queue
}

// eliminate solves the equations at the seeds. If those are too few, it also
// returns an integral that is left unreduced.
func (e *equations) eliminate(ctx context.Context, parts []part, extra int) (*echelon, []int, error) {
	list, err := e.list(ctx, e.seeds(parts, extra))
	if err != nil {
		return nil, nil, err
	}
	s := &echelon{equations: e, field: e.tape.Field()}
	rows := make([][]cell, len(list))
	var row []cell
	for i, eq := range list {
		if err := e.poll(ctx); err != nil {
			return nil, nil, err
		}
		e.terms(eq, func(c *lattice.Coefficient, p lattice.Point) {
			if e.work += workPerTerm; p.Sector() == e.sector {
				id, _ := e.points.Intern(p)
				row = append(row, cell{id, c.Modulo(s.field, e.d)})
			}
		})
		rows[i], row = slices.Clone(row), row[:0]
	}
	s.orderColumns()

	// The simplest equations go first, so that the others meet short pivots.
	type waiting struct{ highest, row uint32 }
	turns := make([]waiting, len(rows))
	for i, row := range rows {
		turns[i].row = uint32(i)
		for k := range row {
			row[k].column = s.columns[row[k].column]
			turns[i].highest = max(turns[i].highest, row[k].column)
		}
	}
	slices.SortFunc(turns, func(a, b waiting) int {
		return cmp.Or(cmp.Compare(a.highest, b.highest), len(rows[a.row])-len(rows[b.row]), cmp.Compare(a.row, b.row))
	})
	for _, turn := range turns {
		if err := e.poll(ctx); err != nil {
			return nil, nil, err
		}
		s.add(list[turn.row], rows[turn.row])
		rows[turn.row] = nil
	}
	for _, target := range byTarget(parts) {
		if rest, _ := s.reduce(s.targetRow(target)); len(rest) > 0 && !s.isMaster(rest[0].column) {
			return nil, e.points.Point(s.order[rest[0].column]).Unpack(make([]int, e.family.Size())), nil
		}
	}
	return s, nil, nil
}

func (s *echelon) isMaster(column uint32) bool { return int(column) < len(s.masters) }

// orderColumns is Laporta's order: by dots, then by numerator powers.
func (s *echelon) orderColumns() {
	for _, master := range s.masters {
		id, _ := s.points.Intern(lattice.NewPoint(master))
		s.order = append(s.order, id)
	}
	weights, indices := make([]int, s.points.Len()), make([]int, s.family.Size())
	for id := range uint32(len(weights)) {
		dots, numerators := lattice.Powers(s.points.Point(id).Unpack(indices))
		if weights[id] = dots<<16 + numerators; !slices.Contains(s.order[:len(s.masters)], id) {
			s.order = append(s.order, id)
		}
	}
	slices.SortFunc(s.order[len(s.masters):], func(a, b uint32) int {
		return cmp.Or(weights[a]-weights[b], slices.Compare(s.points.Point(a), s.points.Point(b)))
	})
	n := len(s.order)
	s.columns, s.solving, s.sums, s.queue = make([]uint32, n), make([]*pivot, n), make([]uint64, n), newQueue(n)
	for column, id := range s.order {
		s.columns[id] = uint32(column)
	}
}

func (s *echelon) add(eq equation, row []cell) {
	rest, used := s.reduce(row)
	if len(rest) == 0 || s.isMaster(rest[0].column) {
		return
	}
	p, scale := &pivot{eq, rest[0].column, rest[1:], used}, s.field.Neg(s.field.Inv(rest[0].value))
	for k := range p.rest {
		p.rest[k].value = s.field.Mul(scale, p.rest[k].value)
	}
	s.solving[p.column], s.pivots = p, append(s.pivots, p)
}

// reduce removes every column that has a pivot. What is left comes highest first.
func (s *echelon) reduce(row []cell) (rest []cell, used []uint32) {
	add := func(multiple uint64, cells []cell) {
		s.work += workPerProduct * len(cells)
		for _, c := range cells {
			s.queue.push(c.column)
			s.sums[c.column] = s.field.Add(s.sums[c.column], s.field.Mul(multiple, c.value))
		}
	}
	add(1, row)
	for column := range s.queue.drain {
		value := s.sums[column]
		s.sums[column] = 0
		if p := s.solving[column]; p != nil && value != 0 {
			add(value, p.rest)
			used = append(used, column)
		} else if value != 0 {
			rest = append(rest, cell{column, value})
		}
	}
	return rest, used
}

func (s *echelon) targetRow(parts []part) []cell {
	row := make([]cell, len(parts))
	for i, p := range parts {
		row[i] = cell{s.columns[p.point], s.tape.Value(p.weight)}
	}
	return row
}

// byTarget splits parts that are sorted by target.
func byTarget(parts []part) (groups [][]part) {
	start := 0
	for i := range parts {
		if i+1 == len(parts) || parts[i+1].target != parts[i].target {
			groups, start = append(groups, parts[start:i+1]), i+1
		}
	}
	return groups
}
