package bylaporta

import (
	"context"
	"slices"

	"ibp/internal/reduce/identity"
	"ibp/internal/sampling/sparse"
	"ibp/internal/sampling/tape"
)

// factors repeats on a tape the elimination of those pivots that are asked for.
type factors struct {
	*jointEchelon
	numbers   *numbers
	recorder  identity.Recorder
	slots     []tape.Slot // of the coefficients; Zero until needed
	recorded  []*factor   // by pivot
	sums      sums        // by column
	scratch   [4][]sparse.Entry
	descended int64 // the products that targets have put on the tape
}

// A factor is a pivot on the tape. With the sums over each list of entries,
//
//	column = open + closed
//	closed = settled + base
//	base   = scale (known + earlier)
//
// An earlier pivot stands for its base if it is of the same turn, and else for its closed part.
type factor struct {
	scale   tape.Slot
	open    []sparse.Entry // columns that are not known after the pivot's turn
	settled []sparse.Entry // those that this turn has made known
	known   []sparse.Entry // those that it left out
	earlier []sparse.Entry // the pivots that were added to the row
}

func newFactors(e *jointEchelon) *factors {
	f := &factors{
		jointEchelon: e, numbers: newNumbers(e.family, e.d), slots: make([]tape.Slot, len(e.values)),
		recorded: make([]*factor, len(e.pivots)), sums: sums{latest: make([]uint32, len(e.order))},
	}
	f.recorder.Builder = f.numbers.builder
	return f
}

// factor records a pivot, after those that its row needs. Once the work is cancelled,
// it returns an empty one.
func (f *factors) factor(ctx context.Context, pivot uint32) *factor {
	if f.recorded[pivot] == nil {
		f.load(f.pivots[pivot].row)
		f.reduce(f.pivots[pivot].turn, pivot)
		for _, earlier := range slices.Clone(f.used) {
			if f.recorded[earlier] == nil && ctx.Err() == nil {
				f.factor(ctx, earlier)
			}
		}
		if ctx.Err() != nil {
			return &factor{}
		}
		f.recorded[pivot] = f.factorise(pivot)
	}
	return f.recorded[pivot]
}

func (f *factors) addProduct(column uint32, a, b tape.Slot) {
	f.sums.add(f.numbers, column, a, b)
	f.queue.push(column)
}

// factorise is jointEchelon.add on the tape.
func (f *factors) factorise(pivot uint32) *factor {
	n, p := f.numbers, &f.pivots[pivot]
	f.sums.products = f.sums.products[:0]
	for _, term := range f.row(int(p.row)) {
		if f.slots[term.coefficient] == tape.Zero {
			c := f.coefficients.At(term.coefficient)
			f.slots[term.coefficient] = n.note(f.recorder.Slot(c), c.Modulo(n.fields[1], n.confirmingD()))
		}
		f.addProduct(f.columns[term.point], tape.One, f.slots[term.coefficient])
	}
	r := factor{tape.One, f.scratch[0][:0], f.scratch[1][:0], f.scratch[2][:0], f.scratch[3][:0]}
	for column := range f.queue.drain {
		state, scale := f.states[column], tape.One
		isKnown, isSolved := state.known <= p.turn, state.pivot < pivot
		if !isKnown && !isSolved {
			scale = r.scale
		}
		value := f.sums.take(n, column, scale)
		switch entry := (sparse.Entry{Column: column, Value: value}); {
		case value == tape.Zero || n.unlucky:
		case isKnown:
			r.known = append(r.known, entry)
		case isSolved:
			r.earlier = append(r.earlier, sparse.Entry{Column: state.pivot, Value: value})
			f.addMultiple(value, state.pivot, p.turn)
		case column == p.column:
			r.scale = n.negativeInverse(value)
		case state.known == p.turn+1:
			r.settled = append(r.settled, entry)
		default:
			r.open = append(r.open, entry)
		}
	}
	f.work += workPerTerm * len(f.sums.products)
	f.scratch = [4][]sparse.Entry{r.open, r.settled, r.known, r.earlier}
	all := slices.Concat(f.scratch[:]...)
	for _, list := range []*[]sparse.Entry{&r.open, &r.settled, &r.known, &r.earlier} {
		*list, all = all[:len(*list)], all[len(*list):]
	}
	return &r
}

func (f *factors) addMultiple(multiple tape.Slot, pivot, now uint32) {
	for _, c := range f.recorded[pivot].open {
		f.addProduct(c.Column, multiple, c.Value)
	}
	if f.pivots[pivot].turn == now {
		for _, c := range f.recorded[pivot].settled {
			f.addProduct(c.Column, multiple, c.Value)
		}
	}
}
