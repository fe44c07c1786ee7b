package sparse

import (
	"math/bits"
	"sync"

	"ibp/internal/algebra/modular"
	"ibp/internal/support/job"
)

// A worker reduces one row at a time for an Echelon.
type worker struct {
	*Echelon
	sums    []total // by column, reduced only when its turn comes
	due     Queue   // the places of the columns in the sum
	touched []uint32
	own     []uint32 // by column: its step in the present run

	used, rest []weight // of the latest row
	arena      []weight // what steps keep their lists in
	products   int
	inverses   [1 << 10]struct{ of, negative uint64 }
}

// A total is a sum of products that is not yet reduced. Its high word stays below the prime.
type total struct{ high, low uint64 }

func (t total) add(a, b, prime uint64) total {
	high, low := bits.Mul64(a, b)
	low, carry := bits.Add64(t.low, low, 0)
	high, _ = bits.Add64(t.high, high, carry)
	if high >= prime { // hardly ever, unless the prime has over 60 bits
		high -= prime
	}
	return total{high, low}
}

func (t total) residue(field *modular.Divisor) uint64 { return field.Remainder(t.high, t.low) }

type idleWorkers struct {
	lock sync.Mutex
	list []*worker
}

func (p *idleWorkers) take(e *Echelon) (w *worker) {
	p.lock.Lock()
	if last := len(p.list) - 1; last >= 0 {
		w = p.list[last]
		p.list = p.list[:last]
	}
	p.lock.Unlock()
	if w == nil {
		w = &worker{Echelon: e}
	}
	if columns := len(e.places); w.due == nil || len(w.sums) < columns {
		columns += len(w.sums) / 2
		w.sums = job.LargeSlice[total](columns)[:columns]
		w.own = extended(w.own, columns)
		w.due = NewQueue(columns)
	}
	w.products = 0
	return w
}

func (p *idleWorkers) put(w *worker) {
	p.lock.Lock()
	defer p.lock.Unlock()
	p.list = append(p.list, w)
}

// push adds a product to a column, unless that is left out.
func (w *worker) push(column uint32, a, b uint64) {
	place := w.places[column]
	if place == none {
		return
	}
	w.due.Push(place)
	w.sums[column] = w.sums[column].add(a, b, w.field.P)
}

// addMultiple is the inner loop of all elimination.
func (w *worker) addMultiple(multiple uint64, terms []weight) {
	if len(terms) > len(w.touched) {
		w.touched = make([]uint32, 2*len(terms))
	}
	for _, column := range w.touched[:accumulate(w.sums, w.touched, multiple, terms, w.field.P)] {
		w.due.Push(w.places[column])
	}
	w.products += len(terms)
}

// accumulate lists the columns that were empty. It does so without a branch, which could not be predicted.
func accumulate(sums []total, fresh []uint32, multiple uint64, terms []weight, prime uint64) (count int) {
	for i := range terms {
		term := &terms[i]
		sum := &sums[term.of]
		fresh[count] = term.of
		_, wasEmpty := bits.Sub64(sum.low, 1, 0)
		count += int(wasEmpty)
		*sum = sum.add(multiple, term.value(), prime)
	}
	return count
}

// reduce replaces each column that has a pivot, and fills used and rest.
func (w *worker) reduce() {
	w.used = w.used[:0]
	w.rest = w.rest[:0]
	for place := range w.due.Drain {
		column := w.order[place]
		sum := w.sums[column]
		w.sums[column] = total{}
		value := sum.residue(w.field)
		if value == 0 {
			continue
		}
		step := min(w.solving[column], w.own[column])
		if step == none {
			w.rest = append(w.rest, newWeight(column, value))
			continue
		}
		w.used = append(w.used, newWeight(step, value))
		if terms := w.steps[step].rest; len(terms) > 0 {
			w.addMultiple(value, terms)
		}
	}
	w.products += len(w.used)
}

func (w *worker) load(row Row) {
	for _, a := range row {
		w.push(a.Column, w.values[a.Coefficient], w.field.FromInt(int64(a.Multiple)))
	}
}

func (w *worker) reduceSum(sum []Cell) {
	for _, c := range sum {
		w.push(c.Column, c.Value, 1)
	}
	w.reduce()
}

// solve ends a step with what the reduction has left.
func (w *worker) solve(origin uint32, fromStep bool) solvedRow {
	if len(w.rest) == 0 || int(w.rest[0].of) < w.Parameters {
		return solvedRow{lead: none}
	}
	lead := w.rest[0]
	scale := w.negativeInverse(lead.value())
	rest := w.keep(w.rest[1:])
	if scale != 1 {
		for i := range rest {
			rest[i] = newWeight(rest[i].of, w.field.Mul(scale, rest[i].value()))
		}
	}
	step := solvedRow{origin: origin, fromStep: fromStep, lead: lead.of, scale: scale, rest: rest}
	if w.KeepsWeights {
		step.used = w.keep(w.used)
	}
	return step
}

// largestArena bounds the pieces in which the lists of steps are allocated.
const largestArena = 1 << 20

func (w *worker) keep(list []weight) []weight {
	if cap(w.arena)-len(w.arena) < len(list) {
		w.arena = job.LargeSlice[weight](min(2*cap(w.arena)+256, largestArena) + len(list))
	}
	start := len(w.arena)
	w.arena = append(w.arena, list...)
	return w.arena[start:len(w.arena):len(w.arena)]
}

// negativeInverse remembers its results, since most pivots are the same few short fractions.
func (w *worker) negativeInverse(x uint64) uint64 {
	cached := &w.inverses[x*0x9e3779b97f4a7c15>>54]
	if cached.of != x {
		cached.of = x
		cached.negative = w.field.Sub(0, w.field.Inv(x))
	}
	return cached.negative
}

// eliminate writes the steps of a run, and changes nothing else in the echelon.
func (w *worker) eliminate(rows []Row, r *run) {
	steps := w.steps[r.first:][:len(r.rows)]
	for i, row := range r.rows {
		w.load(rows[row])
		w.reduce()
		steps[i] = w.solve(row, false)
		if lead := steps[i].lead; lead != none {
			w.own[lead] = r.first + uint32(i)
		}
	}
	for i := range steps {
		if lead := steps[i].lead; lead != none {
			w.own[lead] = none
		}
	}
	r.products = w.products
}

// adopt makes the steps of a run the pivots of their columns.
func (w *worker) adopt(r run) {
	for number := r.first; number < r.first+uint32(len(r.rows)); number++ {
		step := &w.steps[number]
		switch {
		case step.lead == none:
		case w.solving[step.lead] == none:
			w.solving[step.lead] = number
		default:
			w.reduceAgain(number)
		}
	}
}

// reduceAgain takes the equation of a step through the present pivots, as a new step.
func (w *worker) reduceAgain(number uint32) {
	step := &w.steps[number]
	w.push(step.lead, w.field.P-1, 1)
	w.addMultiple(1, step.rest)
	w.reduce()
	next := w.solve(number, true)
	if next.lead == none { // so the row was not needed, also where its run has used it
		step.origin, step.fromStep, step.scale, step.used = none, false, w.field.P-1, w.keep(w.used)
		return
	}
	w.solving[next.lead] = job.Index(len(w.steps))
	w.steps = append(job.Grow(w.steps, 1), next)
}
