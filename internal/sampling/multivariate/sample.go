package multivariate

import (
	"context"
	"math/bits"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"ibp/internal/algebra/modular"
	"ibp/internal/sampling/reconstruct"
	"ibp/internal/sampling/tape"
	"ibp/internal/support/job"
	"ibp/internal/support/lists"
)

// A point has a residue for each variable.
type point []uint64

// randomPoint returns the numbered one of a fixed sequence.
func (s *solver) randomPoint(f modular.Field, number int) point {
	x := make(point, s.variables)
	for v := range x {
		x[v] = f.Point(uint64(number+1)<<32 + uint64(v))
	}
	return x
}

// A line is the points base + t direction.
type line struct {
	prime           int
	field           modular.Field
	base, direction point
}

// newLine returns a random line along which only some variables change.
func (s *solver) newLine(prime int, moving variableSet) line {
	f := modular.Prime(prime)
	l := line{prime, f, s.randomPoint(f, 0), s.randomPoint(f, 1)}
	for v := range l.direction {
		if !moving.has(v) {
			l.direction[v] = 0
		}
	}
	return l
}

// node returns the i-th value of t at which lines are sampled.
func node(f modular.Field, i int) uint64 { return f.Point(uint64(i)) }

func nodes(f modular.Field, count int) []uint64 {
	t := make([]uint64, count)
	for i := range t {
		t[i] = node(f, i)
	}
	return t
}

func (l line) at(t uint64) point {
	x := slices.Clone(l.base)
	l.field.AddMultiple(x, t, l.direction)
	return x
}

func (l line) points(ts []uint64) []point { return lists.Map(ts, l.at) }

// batches packs points into lanes. The last point fills those that are left.
func batches(points []point) [][]tape.Vector {
	var all [][]tape.Vector
	for chunk := range slices.Chunk(points, tape.Lanes) {
		batch := make([]tape.Vector, len(chunk[0]))
		for lane := range tape.Lanes {
			for v, x := range chunk[min(lane, len(chunk)-1)] {
				batch[v][lane] = x
			}
		}
		all = append(all, batch)
	}
	return all
}

func numbers(unknowns []*unknown) []int {
	return lists.Map(unknowns, func(u *unknown) int { return u.number })
}

// A table holds the values of up to tape.Lanes functions, one to a lane, at some of a list of points.
type table struct {
	members []*unknown // nil for a lane that stays zero
	points  []int32    // rising
	places  []int32    // of their values; nil for the same order
	values  []tape.Vector
}

const vectorBytes = tape.Lanes * 8

func firstPoints(count int) []int32 { return lists.UpTo(int32(count)) }

// A stage is a run of batches, and the tables that still need points from its start on.
type stage struct {
	first  int
	tables []*table
	scaler *tape.Pool // nil for plain values
}

// fill samples the tables. If scaled, the known factors are divided out.
// Since the points are fixed, one that is singular gives ErrSingular.
func (s *solver) fill(ctx context.Context, prime int, points []point, tables []*table, scaled bool) error {
	var bytes int64
	for _, t := range tables {
		bytes += int64(len(t.points)) * vectorBytes
	}
	if err := job.Reserve(ctx, bytes); err != nil {
		return err
	}
	err := job.Each(ctx, len(tables), func(i int) error {
		tables[i].values = make([]tape.Vector, len(tables[i].points))
		return nil
	})
	if err != nil {
		return err
	}
	field, all := modular.Prime(prime), batches(points)
	stages, requests := s.stages(prime, all, tables, scaled)
	var singular atomic.Bool
	var buffers sync.Pool
	var failure atomic.Pointer[error]
	err = s.ask(ctx, requests, func(request, batch int, sample reconstruct.Sample) {
		st := stages[request]
		if scaled {
			scales, _ := buffers.Get().(*[]tape.Vector)
			if scales == nil || len(*scales) < st.scaler.Outputs() {
				scales = new(make([]tape.Vector, st.scaler.Outputs()))
			}
			defer buffers.Put(scales)
			unlucky, err := st.scaler.Replay(ctx, field, all[st.first+batch], *scales)
			if err != nil {
				failure.Store(&err)
				return
			}
			sample.Unlucky |= unlucky
			st.scatter(field, st.first+batch, sample.Values, *scales)
		} else {
			st.scatter(field, st.first+batch, sample.Values, nil)
		}
		if sample.Unlucky != 0 {
			singular.Store(true)
		}
	})
	switch {
	case err != nil:
		return err
	case failure.Load() != nil:
		return *failure.Load()
	case singular.Load():
		return reconstruct.ErrSingular
	}
	return nil
}

// shortestStage is the number of batches that pays for cutting a tape down.
const shortestStage = 12

// stages asks for fewer functions whenever a good part of them needs no more points.
func (s *solver) stages(prime int, all [][]tape.Vector, tables []*table, scaled bool) (stages []stage, requests []Request) {
	end := func(t *table) int { return int(t.points[len(t.points)-1])/tape.Lanes + 1 }
	tables = slices.SortedStableFunc(slices.Values(tables), func(a, b *table) int { return end(b) - end(a) })
	for first := 0; len(tables) > 0; {
		last := max(end(tables[len(tables)*2/3]), first+shortestStage)
		if last+shortestStage > end(tables[0]) {
			last = end(tables[0])
		}
		st, request := stage{first: first, tables: tables}, Request{Prime: prime, Batches: all[first:last]}
		var scales []int
		for _, t := range tables {
			for _, u := range t.members {
				if u != nil {
					request.Wanted, scales = append(request.Wanted, u.number), append(scales, u.scale)
				}
			}
		}
		if scaled {
			st.scaler = tape.NewPool(s.scaler.Only(scales))
		}
		stages, requests, first = append(stages, st), append(requests, request), last
		for len(tables) > 0 && end(tables[len(tables)-1]) <= first {
			tables = tables[:len(tables)-1]
		}
	}
	return stages, requests
}

// scatter moves a batch from the lanes of its points to the lanes of the functions.
func (st stage) scatter(f modular.Field, batch int, values, scales []tape.Vector) {
	start, at := int32(batch*tape.Lanes), 0
	for _, t := range st.tables {
		first, _ := slices.BinarySearch(t.points, start)
		var to [tape.Lanes]*tape.Vector
		var lanes [tape.Lanes]uint8
		count := 0
		for k := first; k < len(t.points) && t.points[k] < start+tape.Lanes; k++ {
			to[count], lanes[count] = &t.values[k], uint8(t.points[k]-start)
			if t.places != nil {
				to[count] = &t.values[t.places[k]]
			}
			count++
		}
		for i, u := range t.members {
			if u == nil {
				continue
			}
			for k, lane := range lanes[:count] {
				value := values[at][lane]
				if scales != nil {
					value = f.Mul(value, scales[at][lane])
				}
				to[k][i] = value
			}
			at++
		}
	}
}

// eachGroup samples functions at as many of the first points as their group needs,
// as many at a time as the memory allows, and passes each table to work on the run's threads.
func (s *solver) eachGroup(ctx context.Context, prime int, points []point, unknowns []*unknown, needed func([]*unknown) int, scaled bool, work func(*table)) error {
	groups := max(1, int(job.Memory(ctx)/4/vectorBytes)/len(points))
	for chunk := range slices.Chunk(unknowns, groups*tape.Lanes) {
		var tables []*table
		all := firstPoints(len(points))
		for members := range slices.Chunk(chunk, tape.Lanes) {
			tables = append(tables, &table{members: members, points: all[:needed(members)]})
		}
		if err := s.fill(ctx, prime, points, tables, scaled); err != nil {
			return err
		}
		if err := job.Each(ctx, len(tables), func(i int) error { work(tables[i]); return nil }); err != nil {
			return err
		}
	}
	return nil
}

// atOnePoint returns a random point and the functions there, at a lane that is not singular.
// They are sampled where `move` takes each coordinate, by a checked request, since they confirm results.
func (s *solver) atOnePoint(ctx context.Context, prime int, unknowns []*unknown, move func(v int, x uint64) uint64) (x point, values []uint64, err error) {
	f, points, moved := modular.Prime(prime), make([]point, tape.Lanes), make([]point, tape.Lanes)
	for lane := range points {
		points[lane] = s.randomPoint(f, 2+lane)
		for v, coordinate := range points[lane] {
			moved[lane] = append(moved[lane], move(v, coordinate))
		}
	}
	err = s.ask(ctx, []Request{{prime, numbers(unknowns), batches(moved), true}}, func(_, _ int, sample reconstruct.Sample) {
		if lane := bits.TrailingZeros32(^sample.Unlucky); lane < tape.Lanes {
			x = points[lane]
			for i := range unknowns {
				values = append(values, sample.Values[i][lane])
			}
		}
	})
	if err == nil && x == nil {
		err = reconstruct.ErrSingular
	}
	return x, values, err
}

// progress names the step that samples are taken for.
type progress struct {
	step    string
	samples atomic.Int64 // in all steps so far
}

// ask is the oracle with a report after each batch. The estimate is for the present step.
func (s *solver) ask(ctx context.Context, requests []Request, take func(request, batch int, sample reconstruct.Sample)) error {
	var work, workDone atomic.Int64
	before, total := int(s.progress.samples.Load()), 0
	cost := func(r Request) int64 { return int64(len(r.Wanted) + s.Count/4 + 1) } // part of the tape serves every function
	for _, r := range requests {
		total += len(r.Batches) * tape.Lanes
		work.Add(int64(len(r.Batches)) * cost(r))
	}
	began, phase := time.Now(), s.progress.step+", samples"
	job.Report(ctx, phase, before, before+total)
	return s.Oracle(ctx, requests, func(request, batch int, sample reconstruct.Sample) {
		take(request, batch, sample)
		done := workDone.Add(cost(requests[request]))
		left := time.Duration(float64(time.Since(began)) * float64(work.Load()-done) / float64(done))
		job.Estimate(ctx, phase, int(s.progress.samples.Add(tape.Lanes)), before+total, left)
	})
}
