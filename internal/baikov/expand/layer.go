package expand

import (
	"context"
	"slices"

	"ibp/internal/algebra/modular"
	"ibp/internal/support/job"
)

// layer holds one order in 1/d of every monomial that reaches it: the paper's
// g_j(n), memoised. It has a row for each hard monomial and each component in
// the root's field, over all soft monomials.
type layer [][]uint64

// topDegree returns the highest degree that reaches an order.
func (r *Recursion) topDegree(order int) int { return 2*order + len(r.faces) }

// newLayer returns zeros for the monomials up to a degree.
func (r *Recursion) newLayer(top int) (l layer) {
	for degree := range min(r.dots, top) + 1 {
		rows, length := (r.hard.upTo(degree)-r.hard.start[degree])*r.width, r.soft.upTo(top-degree)
		l = slices.AppendSeq(l, slices.Chunk(make([]uint64, rows*length), max(length, 1)))
	}
	return l
}

// patch is a range of hard monomials times a range of soft ones, each of one degree.
type patch struct {
	hardDegree, softDegree int
	hardFrom, hardTo       int
	softFrom, softTo       int
}

// patchSize keeps a patch's sums in the cache and its work to milliseconds.
const patchSize = 1 << 10

// addLayer computes the next order. Within an order a rule leads only to the
// next higher degree, so the degrees are taken from the top.
func (r *Recursion) addLayer(ctx context.Context) error {
	top := r.topDegree(r.order)
	r.layers = [3]layer{nil, r.layers[0], r.layers[1]}
	if err := r.reserve(ctx, r.order); err != nil {
		return err
	}
	r.hard.grow(min(r.dots, top))
	for degree := range top + 1 {
		r.soft.grow(degree)
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
	}
	r.layers[0] = r.newLayer(top)
	if top == 0 {
		r.layers[0][0][0] = 1
	}
	for _, face := range r.faces {
		face.addLayer(r, top-1)
	}
	for degree := top; degree > 0; degree-- {
		patches := r.patches(degree)
		if monomialsIn(patches) <= patchSize {
			// Threads would cost more than they save.
			if ctx.Err() != nil {
				return context.Cause(ctx)
			}
			for _, p := range patches {
				r.fill(p)
			}
			continue
		}
		if err := job.Each(ctx, len(patches), func(i int) error { r.fill(patches[i]); return nil }); err != nil {
			return err
		}
	}
	return nil
}

func (r *Recursion) patches(degree int) []patch {
	var patches []patch
	for hardDegree := range min(r.dots, degree) + 1 {
		softDegree := degree - hardDegree
		hardEnd, softEnd := r.hard.upTo(hardDegree), r.soft.upTo(softDegree)
		for soft := r.soft.start[softDegree]; soft < softEnd; soft += patchSize {
			softTo := min(soft+patchSize, softEnd)
			rows := patchSize / (softTo - soft)
			for hard := r.hard.start[hardDegree]; hard < hardEnd; hard += rows {
				patches = append(patches, patch{hardDegree, softDegree, hard, min(hard+rows, hardEnd), soft, softTo})
			}
		}
	}
	return patches
}

func monomialsIn(patches []patch) (count int) {
	for _, p := range patches {
		count += (p.hardTo - p.hardFrom) * (p.softTo - p.softFrom)
	}
	return count
}

// step is one use of a rule: on a hard monomial times each of some soft ones.
type step struct {
	rule                   rule
	hard                   int32
	hardDegree, softDegree int
	soft                   []int32
}

// fill lowers a hard index wherever there is one, so the hard degree never grows.
func (r *Recursion) fill(p patch) {
	var w workspace
	apply := func(s step, hard int, places []int32) {
		for component := range r.width {
			row := r.layers[0][hard*r.width+component]
			for i, sum := range r.apply(s, component, &w) {
				row[places[i]] = r.ring.Field.Narrow(sum)
			}
		}
	}
	if p.hardDegree > 0 {
		places := make([]int32, p.softTo-p.softFrom)
		for i := range places {
			places[i] = int32(p.softFrom + i)
		}
		for hard := p.hardFrom; hard < p.hardTo; hard++ {
			v := r.hard.factor[hard]
			apply(step{r.rules[r.hardLines[v]], r.hard.over[v][hard], p.hardDegree - 1, p.softDegree, places}, hard, places)
		}
		return
	}
	for v, line := range r.softLines {
		var places, lowered []int32
		for soft := p.softFrom; soft < p.softTo; soft++ {
			if int(r.soft.factor[soft]) == v {
				places, lowered = append(places, int32(soft)), append(lowered, r.soft.over[v][soft])
			}
		}
		apply(step{r.rules[line], 0, 0, p.softDegree - 1, lowered}, 0, places)
	}
}

// workspace is memory that the steps of a patch share.
type workspace struct {
	sums    []modular.Wide
	sources []source
}

// source is a row of values and its coefficient.
type source struct {
	coefficient uint64
	row         []uint64
}

// apply returns one component of the step's right-hand side, for each soft monomial.
func (r *Recursion) apply(s step, component int, w *workspace) []modular.Wide {
	w.sums = append(w.sums[:0], make([]modular.Wide, len(s.soft))...)
	for _, group := range s.rule {
		soft := group[0].soft
		if s.softDegree == 0 && soft.derive != none {
			continue
		}
		w.sources = w.sources[:0]
		for i := range group {
			w.sources = r.appendSources(w.sources, &s, &group[i], component)
		}
		if len(w.sources) > 0 {
			r.soft.accumulate(w.sums, s.soft, soft, w.sources)
		}
	}
	return w.sums
}

// appendSources applies a term's hard action, unless the result is too small for this order.
func (r *Recursion) appendSources(sources []source, s *step, term *ruleTerm, component int) []source {
	degree := s.hardDegree + term.hard.rise() + s.softDegree + term.soft.rise()
	if degree > r.topDegree(r.order-term.lag) {
		return sources
	}
	f, from := r.ring.Field, r.layers[term.lag]
	hard, factor := s.hard, uint64(1)
	if v := term.hard.times; v != none {
		hard = r.hard.times[v][hard]
	}
	if v := term.hard.derive; v != none {
		factor = uint64(r.hard.power[v][hard])
		if factor > 0 {
			hard = r.hard.over[v][hard]
		} else if face := r.faces[v]; face != nil {
			// This I- removes the line. It is not h d/du, so the term loses its 2/d.
			from, factor = face.layers[term.lag-1], (f.P+1)/2
		}
	}
	if factor == 0 || from == nil {
		return sources
	}
	for j, c := range term.coefficient[component] {
		sources = append(sources, source{f.Mul(c, factor), from[int(hard)*r.width+j]})
	}
	return sources
}

// accumulate adds to each sum the sources at the action's image of a monomial.
// Nearly all the time goes here.
func (t *monomials) accumulate(sums []modular.Wide, monomials []int32, a action, sources []source) {
	var power, over, times []int32
	if a.derive != none {
		power, over = t.power[a.derive], t.over[a.derive]
	}
	if a.times != none {
		times = t.times[a.times]
	}
	for i, m := range monomials {
		factor := uint64(1)
		if power != nil {
			factor, m = uint64(power[m]), over[m]
			if factor == 0 {
				continue
			}
		}
		if times != nil {
			m = times[m]
		}
		sum := sums[i]
		for k := range sources {
			sum = sum.AddProduct(sources[k].coefficient*factor, sources[k].row[m])
		}
		sums[i] = sum
	}
}
