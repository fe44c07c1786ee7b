package routing

import (
	"context"
	"fmt"
	"slices"

	"ibp/internal/algebra/linalg"
	"ibp/internal/algebra/scalar"
	"ibp/internal/feynman/family"
	"ibp/internal/feynman/sector"
	"ibp/internal/support/lists"
)

var scalars scalar.Field

// An Embedding turns some lines of a source family into multiples of lines of a target.
//
// Its momenta are those of the target, and then the spectators: external momenta of the source that the target lacks.
// No line carries those after the change, but a numerator may.
type Embedding struct {
	To *Family
	// Change sends momentum i of the source to the sum of Change[i][k] q_k. Its Jacobian is 1 or -1.
	Change [][]scalar.Scalar
	// Gram has the products of the target's external momenta and the spectators. Of the former, only the Shared ones
	// have known products with the latter, and if there are spectators the lines carry no others.
	Gram   [][]scalar.Scalar
	Shared []int
	// Denominator a is Ratios[a] times denominator Places[a] of the target, unless that is family.None.
	Places []int
	Ratios []scalar.Scalar
}

// Image returns a denominator of the source in the momenta of the embedding.
func (e *Embedding) Image(d family.Denominator[scalar.Scalar]) family.Denominator[scalar.Scalar] {
	d.Form = linalg.Congruent(scalars, d.Form, e.Change)
	loops := len(e.To.Loops)
	for i, row := range e.Gram {
		d.Constant = d.Constant.Add(linalg.Dot(scalars, row, d.Form[loops+i][loops:]))
		clear(d.Form[loops+i][loops:])
	}
	return d
}

// Into returns a way to put the sector under a top sector of the target, or nil.
func (s *Sector) Into(ctx context.Context, to *Lines) (found *Embedding, _ error) {
	search := s.newSearch(ctx, to)
	if search == nil {
		return nil, nil
	}
	search.tops = sector.Tops(to.Family)
	if len(s.steps) < len(to.Loops) {
		return search.unchanged(to), nil
	}
	search.accept = func() bool {
		if search.keepsVolume() {
			found = search.confirm(to)
		}
		return found != nil
	}
	search.run(0)
	return found, context.Cause(ctx)
}

// newSearch returns nil if the loops or the cuts of the two families differ.
func (s *Sector) newSearch(ctx context.Context, to *Lines) *search {
	from, loops := s.from, len(to.Loops)
	if len(from.Loops) != loops || len(from.Cut) != len(to.Cut) || to.Size() > sector.MaxLines {
		return nil
	}
	externals := matchExternals(from.Family, to.Family)
	search := &search{Sector: s, ctx: ctx, externals: externals, places: make([]int, from.Size()), image: make([]uint64, to.Momenta())}
	for _, a := range to.Lines {
		p := to.propagator(a)
		if p.momentum != nil && search.mayCarry(func(k int) bool { return p.residues[k] != 0 }, to.Family) {
			search.candidates = append(search.candidates,
				candidate{a, false, p.kind, p.residues}, candidate{a, true, p.kind, linalg.Scale(field, field.Neg(1), p.residues)})
		}
	}
	return search
}

// mayCarry refuses a line of the target whose momenta have unknown products with a spectator.
func (s *search) mayCarry(carries func(momentum int) bool, to *Family) bool {
	if !slices.Contains(s.externals, family.None) {
		return true
	}
	for k := len(to.Loops); k < to.Momenta(); k++ {
		if carries(k) && !slices.Contains(s.externals, k) {
			return false
		}
	}
	return true
}

// matchExternals goes by the names, or by the order if the two families have as many but no name in common.
// A momentum whose products differ from those of its namesake gets no place.
func matchExternals(from, to *Family) (places []int) {
	agrees := func(e int) bool { // with itself and the earlier ones
		for f, k := range places[:e+1] {
			if places[e] != family.None && k != family.None && !from.Gram[e][f].Equal(to.Gram[places[e]][k]) {
				return false
			}
		}
		return true
	}
	places = lists.Map(from.Externals, func(name string) int { return slices.Index(to.Externals, name) })
	if len(places) == len(to.Externals) && !slices.ContainsFunc(places, func(i int) bool { return i != family.None }) {
		places = lists.UpTo(len(places))
	}
	for e := range places {
		if !agrees(e) {
			places[e] = family.None
		}
	}
	for e := range places {
		if places[e] != family.None {
			places[e] += len(to.Loops)
		}
	}
	return places
}

// newEmbedding has the change that leaves the loop momenta as they are, and no line yet.
func (s *search) newEmbedding(to *Family) *Embedding {
	from, loops := s.from, len(to.Loops)
	places := lists.UpTo(loops)
	e := &Embedding{To: to, Places: slices.Repeat([]int{family.None}, from.Size()), Ratios: make([]scalar.Scalar, from.Size())}
	momenta := to.Momenta()
	for _, place := range s.externals {
		if place == family.None {
			place = momenta
			momenta++
		} else {
			e.Shared = append(e.Shared, place-loops)
		}
		places = append(places, place)
	}
	e.Change = lists.Pick(linalg.Identity(scalars, momenta), places)
	e.Gram = linalg.Zeros(scalars, momenta-loops, momenta-loops)
	for i, row := range to.Gram {
		copy(e.Gram[i], row)
	}
	for i, row := range from.Gram {
		for k, product := range row {
			e.Gram[places[loops+i]-loops][places[loops+k]-loops] = product
		}
	}
	return e
}

// unchanged serves a sector whose propagators do not fix a change.
func (s *search) unchanged(to *Lines) *Embedding {
	e := s.newEmbedding(to.Family)
	if !s.placeByForm(e, s.lines) {
		return nil
	}
	return e
}

// confirm works out the chosen change exactly, and checks it on every line. New lines get no place.
func (s *search) confirm(to *Lines) *Embedding {
	e, loops := s.newEmbedding(to.Family), len(to.Loops)
	padded := func(a int) []scalar.Scalar {
		return append(slices.Clone(to.propagator(a).momentum), make([]scalar.Scalar, len(e.Change[0])-to.Momenta())...)
	}
	var before, after [][]scalar.Scalar
	for i, step := range s.steps {
		momentum, image := s.from.propagator(step.line).momentum, padded(s.chosen[i].line)
		if s.chosen[i].reversed {
			image = lists.Map(image, scalar.Scalar.Neg)
		}
		for k, c := range momentum[loops:] {
			linalg.AddMultiple(scalars, image, c.Neg(), e.Change[loops+k])
		}
		before = append(before, momentum[:loops])
		after = append(after, image)
	}
	change, isRegular := linalg.Solve(scalars, before, after)
	if !isRegular {
		return nil
	}
	copy(e.Change, change)
	if jacobian := linalg.Det(scalars, lists.Map(change, func(row []scalar.Scalar) []scalar.Scalar { return row[:loops] })); !jacobian.Mul(jacobian).IsOne() {
		return nil
	}
	for _, a := range s.lines {
		p, place := s.from.propagator(a), s.places[a]
		if p.momentum == nil || place == family.None {
			continue
		}
		image := linalg.Mul(scalars, [][]scalar.Scalar{p.momentum}, e.Change)[0]
		want, q := padded(place), to.propagator(place)
		isOpposite := func(x, y scalar.Scalar) bool { return x.Equal(y.Neg()) }
		if !p.mass.Equal(q.mass) || !slices.EqualFunc(image, want, scalar.Scalar.Equal) && !slices.EqualFunc(image, want, isOpposite) {
			return nil
		}
		e.Places[a] = place
		e.Ratios[a], _ = p.scale.Div(q.scale)
	}
	if !s.placeByForm(e, s.others) {
		return nil
	}
	return e
}

// placeByForm finds the places of some lines under a given change. It then checks the cuts and the sector of all lines.
func (s *search) placeByForm(e *Embedding, lines []int) bool {
	for _, a := range lines {
		image := e.Image(s.from.Denominators[a])
		carries := func(k int) bool { return !linalg.IsZero(scalars, image.Form[k]) }
		i := slices.IndexFunc(e.To.Lines, func(b int) (fits bool) {
			e.Ratios[a], fits = ratioOf(image, e.To.Denominators[b])
			i0 := family.SignIfReal(e.Ratios[a]) * s.from.Prescription(a, family.SignIfReal)
			return fits && i0 == e.To.Prescription(b, family.SignIfReal) && slices.Contains(s.from.Cut, a) == slices.Contains(e.To.Cut, b)
		})
		if i < 0 || !s.mayCarry(carries, e.To) {
			return false
		}
		e.Places[a] = e.To.Lines[i]
	}
	var used sector.Set
	for _, a := range s.lines {
		// The two terms of a cut line would change places.
		if slices.Contains(s.from.Cut, a) && family.SignIfReal(e.Ratios[a]) <= 0 {
			return false
		}
		if e.Places[a] != family.None {
			used |= 1 << e.Places[a]
		}
	}
	return used.Contains(sector.SetOf(e.To.Cut)) && s.isUnderTop(used)
}

// ratioOf returns a/b if that holds no momentum. The momenta of b are the first of a.
func ratioOf(a, b family.Denominator[scalar.Scalar]) (ratio scalar.Scalar, isMultiple bool) {
	above, below := []scalar.Scalar{a.Constant}, []scalar.Scalar{b.Constant}
	for i, row := range a.Form {
		padded := make([]scalar.Scalar, len(row))
		if i < len(b.Form) {
			copy(padded, b.Form[i])
		}
		above = append(above, row...)
		below = append(below, padded...)
	}
	first := slices.IndexFunc(below, func(c scalar.Scalar) bool { return !c.IsZero() })
	ratio, _ = above[first].Div(below[first])
	return ratio, slices.EqualFunc(above, below, func(x, y scalar.Scalar) bool { return x.Equal(y.Mul(ratio)) })
}

// Alone returns a family with just the lines of the sector, which must be independent.
func (s *Sector) Alone() (*Family, error) {
	f := s.from
	return family.New(scalars, family.Definition[scalar.Scalar]{
		Loops: f.Loops, Externals: f.Externals, Gram: f.Gram,
		Denominators: lists.Pick(f.Denominators, s.lines), Cut: among(s.lines, f.Cut), MinusI0: among(s.lines, f.MinusI0),
	})
}

// among numbers some lines by their places in a list, and drops those that it lacks.
func among(list, some []int) []int {
	return lists.Places(list, func(a int) bool { return slices.Contains(some, a) })
}

// extensionBudget bounds the steps of one search. A miss only costs one family more.
const extensionBudget = 500

// Extend returns the target with the sector as one more top sector, and with as few new lines as it finds. It returns nil
// if it finds no way that keeps the lines independent. The target is from Alone or Extend.
func (s *Sector) Extend(ctx context.Context, to *Lines) (extended *Family, _ error) {
	isOther := func(a int) bool { return to.propagator(a).momentum == nil }
	if s.others != nil || len(s.steps) < len(s.from.Loops) || to.Cut != nil || slices.ContainsFunc(to.Lines, isOther) {
		return nil, nil
	}
	// The new lines are independent if they stay so in the quotient by the old ones.
	coordinates := func(momentum []uint64) []uint64 {
		return family.Coordinates(field, len(to.Loops), family.Square(field, momentum, 0))
	}
	old := lists.Map(to.Lines, func(a int) []uint64 { return coordinates(to.propagator(a).residues) })
	quotient := linalg.Transpose(linalg.Kernel(field, old, to.Size()))
	most := to.Size() - len(to.Lines)
	// The lines of the steps are never new, so each line takes its turn as the first.
	for first := 0; first < len(s.lines) && most >= 0; first++ {
		search := s.from.Sector(slices.Concat(s.lines[first:], s.lines[:first])).newSearch(ctx, to)
		if search == nil || slices.Contains(search.externals, family.None) {
			break
		}
		search.budget = extensionBudget
		search.admits = func(momenta [][]uint64) bool {
			return len(momenta) <= most && linalg.Rank(field, linalg.Mul(field, lists.Map(momenta, coordinates), quotient)) == len(momenta)
		}
		search.accept = func() bool {
			if len(search.added) <= most && search.keepsVolume() {
				if f := search.withNewLines(to); f != nil {
					extended, most = f, len(search.added)-1
				}
			}
			return most < 0
		}
		search.run(0)
	}
	return extended, context.Cause(ctx)
}

func (s *search) withNewLines(to *Lines) *Family {
	e := s.confirm(to)
	if e == nil {
		return nil
	}
	definition := family.Definition[scalar.Scalar]{
		Loops: to.Loops, Externals: to.Externals, Gram: to.Gram,
		Denominators: lists.Pick(to.Denominators, to.Lines), TopSectors: slices.Clone(to.TopSectors), Open: true,
	}
	if to.TopSectors == nil {
		definition.TopSectors = [][]int{to.Lines}
	}
	var top []int
	for _, a := range s.lines {
		if e.Places[a] == family.None {
			e.Places[a] = len(definition.Denominators)
			definition.Denominators = append(definition.Denominators, e.Image(s.from.Denominators[a]))
		}
		top = append(top, e.Places[a])
	}
	definition.TopSectors = append(definition.TopSectors, top)
	f, err := family.New(scalars, definition)
	if err != nil || f.Dependence() != nil {
		return nil
	}
	return f
}

// Narrow embeds some lines in a family with only the external momenta that they carry after the best shift of the
// loop momenta. Its lines are those, in their order. It returns nil if no momentum is spared, if the Gram
// determinant of the others vanishes, or if the lines leave a loop momentum free.
func Narrow(f *Family, lines []int) *Embedding {
	loops := len(f.Loops)
	shift := centringShift(f, lines)
	if shift == nil {
		return nil
	}
	var carried [][]scalar.Scalar
	for _, a := range lines {
		for _, row := range linalg.Mul(scalars, f.Denominators[a].Form[:loops], shift) {
			carried = append(carried, row[loops:])
		}
	}
	basis, pivots := linalg.Echelon(scalars, carried)
	kept := len(basis)
	if kept == len(f.Externals) {
		return nil
	}
	for e, unit := range linalg.Identity(scalars, len(f.Externals)) {
		if !slices.Contains(pivots, e) {
			basis = append(basis, unit)
		}
	}
	inverse, _ := linalg.Inverse(scalars, basis)
	turn := linalg.Identity(scalars, f.Momenta())
	for e, row := range inverse {
		copy(turn[loops+e][loops:], row)
	}
	e := &Embedding{
		Change: linalg.Mul(scalars, shift, turn),
		Gram:   linalg.Congruent(scalars, f.Gram, linalg.Transpose(basis)),
		Shared: lists.UpTo(kept),
	}
	if linalg.Det(scalars, linalg.Block(e.Gram, e.Shared, e.Shared)).IsZero() || e.defineNarrow(f, lines) != nil {
		return nil
	}
	return e
}

// centringShift returns the change after which the first lines that span the loops carry no external momentum.
// If some shift frees all lines of a momentum, this one does.
func centringShift(f *Family, lines []int) [][]scalar.Scalar {
	loops := len(f.Loops)
	span := linalg.Span[scalar.Scalar]{Field: scalars}
	var quadratic, linear [][]scalar.Scalar
	for _, a := range lines {
		for _, row := range f.Denominators[a].Form[:loops] {
			if span.Dimension() < loops && span.Add(row[:loops]) {
				quadratic = append(quadratic, row[:loops])
				linear = append(linear, lists.Map(row[loops:], scalar.Scalar.Neg))
			}
		}
	}
	if span.Dimension() < loops {
		return nil
	}
	solution, _ := linalg.Solve(scalars, quadratic, linear)
	shift := linalg.Identity(scalars, f.Momenta())
	for i, row := range solution {
		copy(shift[i][loops:], row)
	}
	return shift
}

// defineNarrow makes the target. The other denominators of the source complete it, as far as they can.
func (e *Embedding) defineNarrow(f *Family, lines []int) (err error) {
	loops, kept := len(f.Loops), len(e.Shared)
	narrow := family.Definition[scalar.Scalar]{Name: f.Name, Loops: f.Loops, Gram: linalg.Block(e.Gram, e.Shared, e.Shared), Lines: lists.UpTo(len(lines))}
	for i := range kept {
		narrow.Externals = append(narrow.Externals, fmt.Sprint("#", i+1))
	}
	e.To = f // for Image, which needs the loops
	e.Places = slices.Repeat([]int{family.None}, f.Size())
	e.Ratios = slices.Repeat([]scalar.Scalar{scalar.Int(1)}, f.Size())
	span := linalg.Span[scalar.Scalar]{Field: scalars}
	others := slices.DeleteFunc(lists.UpTo(f.Size()), func(a int) bool { return slices.Contains(lines, a) })
	for i, a := range slices.Concat(lines, others) {
		image := e.Image(f.Denominators[a])
		if !linalg.IsZero(scalars, slices.Concat(image.Form[loops+kept:]...)) {
			continue
		}
		image.Form = linalg.Block(image.Form, lists.UpTo(loops+kept), lists.UpTo(loops+kept))
		if isNew := span.Add(family.Coordinates(scalars, loops, image)); isNew || i < len(lines) {
			e.Places[a] = len(narrow.Denominators)
			narrow.Denominators = append(narrow.Denominators, image)
		}
	}
	narrow.Cut = among(lines, f.Cut)
	narrow.MinusI0 = among(lines, f.MinusI0)
	if slices.Equal(lines, f.Lines) {
		narrow.TopSectors = lists.Map(f.TopSectors, func(top []int) []int { return among(lines, top) })
	}
	e.To, err = family.New(scalars, narrow)
	return err
}
