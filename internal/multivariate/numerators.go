package multivariate

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"os"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"ibp/internal/job"
	"ibp/internal/modular"
	"ibp/internal/mpoly"
	"ibp/internal/packed"
	"ibp/internal/tape"
)

// A group is up to tape.Lanes polynomials with like degrees, which share their monomials.
type group struct {
	members []*unknown
	shape   *shape
	images  [][]tape.Vector // the coefficients modulo each prime so far
}

// A shape is the monomials within some bounds.
type shape struct {
	monomials []int32 // rising
	groups    int
	falling   func() []int32 // their places in the order of the result
}

// A numerators holds the work on the polynomials.
type numerators struct {
	*solver
	grid   *grid
	layout *layout
	unit   *packed.Factor
	primes int // the most that a wave has needed
}

// findNumerators reconstructs the polynomials, in waves that fit the memory.
func (s *solver) findNumerators(ctx context.Context, open []*unknown) error {
	n := &numerators{solver: s, primes: 2}
	if s.Frame.Unit != "" {
		n.unit = packed.NewFactor(mpoly.Variable(s.Frame.Unit, 1))
	}
	waiting, err := n.formGroups(ctx, open)
	for len(waiting) > 0 && err == nil {
		var wave []*group
		wave, waiting = fitting(ctx, waiting, n.primes)
		waiting, err = n.reconstruct(ctx, wave, waiting)
	}
	return err
}

// fitting splits off the first groups, as many as can keep so many images. One always does.
func fitting(ctx context.Context, groups []*group, images int) (first, rest []*group) {
	room, count := job.Memory(ctx)*2/5, 0
	for ; count < len(groups); count++ {
		if room -= int64(len(groups[count].shape.monomials)*images) * vectorBytes; room < 0 && count > 0 {
			break
		}
	}
	return groups[:count:count], groups[count:]
}

// formGroups also makes the grid. Points that more groups need come first.
func (n *numerators) formGroups(ctx context.Context, open []*unknown) (groups []*group, err error) {
	open = slices.SortedStableFunc(slices.Values(open), func(a, b *unknown) int {
		return cmp.Or(slices.Compare(b.bounds[1:], a.bounds[1:]), b.degree-a.degree)
	})
	g, shapes := newGrid(n.variables), map[string]*shape{}
	for members := range slices.Chunk(open, tape.Lanes) {
		job.Report(ctx, "listing monomials", len(groups)*tape.Lanes, len(open))
		bounds := make([]int, len(n.sets))
		for _, u := range members {
			for k, bound := range u.bounds {
				bounds[k] = max(bounds[k], bound)
			}
		}
		key := fmt.Sprint(bounds)
		if shapes[key] == nil {
			shapes[key] = &shape{}
			if shapes[key].monomials, err = g.within(ctx, n.sets, bounds); err != nil {
				return nil, err
			}
		}
		shapes[key].groups++
		groups = append(groups, &group{members: members, shape: shapes[key]})
	}
	users, order := make([]int, g.size()), firstPoints(g.size())
	for _, sh := range shapes {
		for _, m := range sh.monomials {
			users[m] += sh.groups
		}
	}
	slices.SortStableFunc(order, func(a, b int32) int { return users[b] - users[a] })
	var numbers []int32
	n.grid, numbers = g.reordered(order)
	n.layout = n.Frame.layout(n.grid)
	if Debug {
		total := 0
		for _, g := range groups {
			total += len(g.shape.monomials) * len(g.members)
		}
		fmt.Fprintln(os.Stderr, time.Since(start), "factors", len(n.factors), "open", len(open), "grid", g.size(), g.degrees, "shapes", len(shapes), "terms", total)
	}
	all := slices.Collect(maps.Values(shapes))
	return groups, job.Each(ctx, len(all), func(i int) error {
		all[i].renumber(numbers, n.layout)
		return nil
	})
}

func (sh *shape) renumber(numbers []int32, l *layout) {
	for i, m := range sh.monomials {
		sh.monomials[i] = numbers[m]
	}
	slices.Sort(sh.monomials)
	sh.falling = sync.OnceValue(func() []int32 {
		keys := make([]uint64, len(sh.monomials))
		for i, m := range sh.monomials {
			keys[i] = uint64(l.rank[m])<<32 | uint64(i)
		}
		slices.Sort(keys)
		places := make([]int32, len(keys))
		for i, key := range keys {
			places[i] = int32(key)
		}
		return places
	})
}

// reconstruct adds primes until the wave is done. Groups whose images no longer
// fit the memory go back to those waiting.
func (n *numerators) reconstruct(ctx context.Context, wave, waiting []*group) (_ []*group, err error) {
	var fields []modular.Field
	for len(wave) > 0 {
		n.progress.step = fmt.Sprintf("finding the numerators, prime %d", len(fields)+1)
		n.primes = max(n.primes, len(fields)+1)
		var evicted []*group
		wave, evicted = fitting(ctx, wave, len(fields)+1)
		for _, g := range evicted {
			g.images = nil
		}
		waiting = slices.Concat(evicted, waiting)
		err := n.untilRegular(func(prime int) error {
			err := n.addImages(ctx, prime, fields, wave)
			if err == nil {
				fields = append(fields, modular.Prime(prime))
			}
			return err
		})
		if err == nil {
			err = n.untilRegular(func(prime int) error { return n.confirm(ctx, prime, wave) })
		}
		if err != nil {
			return nil, err
		}
		wave = slices.DeleteFunc(wave, func(g *group) bool { return len(g.open()) == 0 })
	}
	return waiting, nil
}

func (g *group) open() []*unknown {
	return slices.DeleteFunc(slices.Clone(g.members), func(u *unknown) bool { return u.done })
}

// addImages interpolates modulo one more prime, and guesses each polynomial from all of them.
func (n *numerators) addImages(ctx context.Context, prime int, earlier []modular.Field, wave []*group) error {
	f := modular.Prime(prime)
	// One point off the grid shows that the bounds hold. It comes first, so that it holds no stage up.
	spare := n.randomPoint(f, 0)
	tables, shifted := make([]*table, len(wave)), map[*shape][]int32{}
	for i, g := range wave {
		if shifted[g.shape] == nil {
			points := make([]int32, 1, 1+len(g.shape.monomials))
			for _, m := range g.shape.monomials {
				points = append(points, m+1)
			}
			shifted[g.shape] = points
		}
		tables[i] = &table{members: g.members, points: shifted[g.shape]}
	}
	if err := n.fill(ctx, prime, append([]point{spare}, n.grid.points(f)...), tables, true); err != nil {
		return err
	}
	interpolator, remainders := newInterpolator(n.grid, f), newRemainders(append(slices.Clone(earlier), f))
	atSpare := interpolator.monomials(spare)
	lifters := sync.Pool{New: func() any { return &lifter{numerators: n, remainders: remainders} }}
	var done atomic.Int64
	return job.Each(ctx, len(wave), func(i int) error {
		job.Report(ctx, n.progress.step+", interpolating", int(done.Add(1)), len(wave))
		g, l, values := wave[i], lifters.Get().(*lifter), tables[i].values
		defer lifters.Put(l)
		interpolator.interpolate(g.shape.monomials, values[1:], &l.workspace)
		if interpolator.evaluate(g.shape.monomials, values[1:], atSpare) != values[0] {
			return ErrInconsistent
		}
		g.images = append(g.images, values[1:])
		for lane, u := range g.members {
			if !u.done {
				u.guess = l.guess(g, lane)
			}
		}
		return nil
	})
}

// confirm accepts the guesses that predict their values at a fresh prime and point.
func (n *numerators) confirm(ctx context.Context, prime int, wave []*group) error {
	var guessed []*unknown
	for _, g := range wave {
		guessed = append(guessed, slices.DeleteFunc(g.open(), func(u *unknown) bool { return u.guess == nil })...)
	}
	if len(guessed) == 0 {
		return nil
	}
	n.progress.step = "confirming"
	f, frame := modular.Prime(prime), n.Frame
	unit := f.Point(1 << 60)
	// The result at x and that unit is a power of the unit times the function at the moved point.
	unitTo := func(weight int) uint64 {
		if weight *= frame.step(frame.Unit); weight < 0 {
			return f.Pow(f.Inv(unit), uint64(-weight))
		}
		return f.Pow(unit, uint64(weight))
	}
	x, values, err := n.atOnePoint(ctx, prime, guessed, func(v int, x uint64) uint64 {
		name := frame.Sampled[v]
		return f.Mul(f.Pow(x, uint64(frame.step(name))), unitTo(-frame.Weights[name]))
	}, false)
	if err != nil {
		return err
	}
	coordinate := func(name string) uint64 {
		if v := slices.Index(frame.Sampled, name); v >= 0 {
			return x[v]
		}
		return unit
	}
	err = job.Each(ctx, len(guessed), func(i int) (err error) {
		u := guessed[i]
		value, regular := u.guess.Modulo(f, coordinate)
		if u.done = regular && value == f.Mul(values[i], unitTo(n.weight(u))); u.done {
			u.result, u.powers, u.bounds = u.guess, nil, nil
			u.result.Rest, err = n.store.Keep(u.result.Rest)
		}
		u.guess = nil
		return err
	})
	if Debug {
		terms, ok := 0, 0
		for _, u := range guessed {
			if u.done {
				ok++
				terms += u.result.Rest.Len()
			}
		}
		fmt.Fprintln(os.Stderr, time.Since(start), "guessed", len(guessed), "ok", ok, "terms", terms)
	}
	for _, g := range wave {
		if len(g.open()) == 0 {
			g.images = nil
		}
	}
	return err
}

func (s *solver) weight(u *unknown) int {
	if s.Frame.Unit == "" {
		return 0
	}
	return s.Weight(u.number)
}
