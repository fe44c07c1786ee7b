package sector

import (
	"context"
	"fmt"
	"iter"
	"math/big"
	"slices"
	"sync"

	"ibp/internal/algebra/linalg"
	"ibp/internal/algebra/modular"
	"ibp/internal/algebra/scalar"
	"ibp/internal/feynman/family"
	"ibp/internal/support/job"
)

// A Catalogue finds the sectors of its family that equal those of other families.
// Equal symbols must have the same random values in all of them. It is not safe for concurrent use.
type Catalogue struct {
	family      *family.Family
	fingerprint uint64
	signs       []int
	kinds       []uint64
	// common is at a prime that all catalogues share. It only proposes matches.
	common  *parametric
	panel   func() *panel
	tops    []Set
	compare func(a, b Set) int
	levels  map[int]map[[2]uint64][]Set // by the number of lines and the key, in the order of compare
}

// NewCatalogue lists the sectors under some top ones. Of equal sectors it finds the least.
func NewCatalogue(f *family.Family, tops []Set, compare func(a, b Set) int) *Catalogue {
	c := &Catalogue{family: f, fingerprint: family.Fingerprint(f), tops: tops, compare: compare, levels: map[int]map[[2]uint64][]Set{}}
	c.signs, c.kinds = signsAndKinds(f)
	c.common = newParametric(f, c.signs, 0)
	c.panel = sync.OnceValue(func() *panel { return newPanel(f, c.signs) })
	return c
}

// Tops returns the top sectors of a family.
func Tops[T any](f *family.Of[T]) []Set {
	if f.TopSectors == nil {
		return []Set{SetOf(f.Lines)}
	}
	return setsOf(f.TopSectors)
}

// A Match sends the integrals without numerators of one family's sector to equal ones of another's.
type Match struct {
	To Set

	lines    Symmetry // without its Images
	from, to *family.Family
}

// Apply returns the integral that equals the given one, up to a sign.
func (m *Match) Apply(indices []int) (image []int, sign int) {
	image, sign = make([]int, m.to.Size()), 1
	for a, n := range indices {
		if n > 0 {
			image[m.lines.Place[a]] = n
		}
		if n%2 == 1 {
			sign *= m.lines.Sign[a]
		}
	}
	return image, sign
}

// Images returns what every denominator turns into under a change of momenta that gives the match, or nil if
// none is known. It takes the two families with their symbols, and is checked for all values of those.
func (m *Match) Images(from, to *family.Of[scalar.Scalar]) (best []family.Linear[scalar.Scalar]) {
	if !sameMatrix(from.Gram, to.Gram) || m.from.CheckRegular() != nil || m.to.CheckRegular() != nil {
		return nil
	}
	atBefore, atAfter, okAtPoint := routings(&m.lines, m.from, m.to, squareRoot)
	before, after, ok := routings(&m.lines, from, to, rationalRoot)
	if !ok || !okAtPoint {
		return nil
	}
	for signs := range signChoices(m.to, atBefore, atAfter) {
		if found := images(&m.lines, from, to, before, after, signs); found != nil && (best == nil || terms(to, found) < terms(to, best)) {
			best = found
		}
	}
	return best
}

// Find returns a match from sector s of the other catalogue's family, or nil if there is none.
func (c *Catalogue) Find(ctx context.Context, other *Catalogue, s Set) (*Match, error) {
	key, compares := other.key(s)
	if !compares || len(c.family.Loops) != len(other.family.Loops) {
		return nil, nil
	}
	level, err := c.level(ctx, s.Count())
	if err != nil {
		return nil, err
	}
	for _, to := range level[key] {
		if m := c.Match(other, s, to); m != nil {
			return m, nil
		}
	}
	return nil, nil
}

// key returns U and V at the point that treats like lines alike. A sector compares with
// none if U vanishes, or if declaring sectors zero has changed the values of its integrals.
func (c *Catalogue) key(s Set) (key [2]uint64, compares bool) {
	f := c.family
	if !s.Contains(SetOf(f.Required())) || s.under(setsOf(f.ZeroSectors)) || slices.ContainsFunc(setsOf(f.DroppedSectors), s.Contains) ||
		slices.ContainsFunc(setsOf(f.ZeroSectors), func(zero Set) bool { return !c.common.scaleless(s & zero) }) {
		return key, false
	}
	lines := s.Lines()
	at, regular := c.common.saddle(lines, c.common.symmetricPoint(lines, c.kinds))
	return [2]uint64{at.u, at.v}, regular
}

func (c *Catalogue) level(ctx context.Context, lines int) (map[[2]uint64][]Set, error) {
	if level, known := c.levels[lines]; known {
		return level, nil
	}
	var sets []Set
	for _, top := range c.tops {
		for s := range top.between(SetOf(c.family.Required()), lines) {
			if len(sets) == maxSectors {
				break // which leaves a few masters apart, and is no mistake
			}
			sets = append(sets, s)
		}
	}
	slices.SortFunc(sets, c.compare)
	sets = slices.Compact(sets)
	keys := make([][2]uint64, len(sets))
	err := job.Each(ctx, (len(sets)+chunkSize-1)/chunkSize, func(chunk int) error {
		for i := chunk * chunkSize; i < min((chunk+1)*chunkSize, len(sets)); i++ {
			keys[i], _ = c.key(sets[i])
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	level := map[[2]uint64][]Set{}
	for i, s := range sets {
		level[keys[i]] = append(level[keys[i]], s)
	}
	c.levels[lines] = level
	return level, nil
}

// Match returns a match from a sector of the other catalogue's family to a given one, or nil.
func (c *Catalogue) Match(other *Catalogue, from, to Set) (match *Match) {
	c.eachMatch(other, from, to, func(m *Match) bool {
		if c.confirms(other, from.Lines(), m.lines.moved) {
			match = m
		}
		return match == nil
	})
	return match
}

// eachMatch proposes the ways to send the lines of one sector to those of another, while yield wants more. They are not confirmed.
func (c *Catalogue) eachMatch(other *Catalogue, from, to Set, yield func(*Match) bool) {
	if from.Count() != to.Count() || len(c.family.Loops) != len(other.family.Loops) {
		return
	}
	ownKey, compares := c.key(to)
	if otherKey, _ := other.key(from); !compares || otherKey != ownKey {
		return
	}
	before, after := other.common.shape(from, other.kinds), c.common.shape(to, c.kinds)
	if before.signature != after.signature {
		return
	}
	matchColours(before, after, nil, func(image []int) bool {
		return !yield(&Match{to, *newSymmetry(before, after, image, other.signs, c.signs), other.family, c.family})
	})
}

// confirms compares U and V of two lists of lines, at two primes that a hash of both families chooses.
func (c *Catalogue) confirms(other *Catalogue, theirs, own []int) bool {
	seed := modular.Mix(c.fingerprint) + other.fingerprint
	for agreed := 0; agreed < 2; seed++ {
		here, there := newParametric(c.family, c.signs, seed), newParametric(other.family, other.signs, seed)
		if here.field != there.field {
			continue
		}
		if values := here.symanzik(own); values[0] == 0 || values != there.symanzik(theirs) {
			return false
		}
		agreed++
	}
	return true
}

// Vanishes reports whether a sector has no scale, lacks a cut line, or is declared zero.
func (c *Catalogue) Vanishes(s Set) bool {
	return c.isDeclaredZero(s) || c.panel().scaleless(s)
}

func (c *Catalogue) isDeclaredZero(s Set) bool {
	f := c.family
	return !s.Contains(SetOf(f.Required())) || s.under(setsOf(f.ZeroSectors)) || slices.Contains(setsOf(f.DroppedSectors), s)
}

// Vanishing is Vanishes for every sector of the family, by their numbers. Since the subsectors of
// a sector without scale have none either, only those near the border between the two kinds are tested.
func (c *Catalogue) Vanishing(ctx context.Context) ([]bool, error) {
	size, cut := c.family.Size(), SetOf(c.family.Required())
	scaleless := make([]bool, 1<<size) // of those that hold the cut
	var mark func(s Set)
	mark = func(s Set) {
		if !scaleless[s] {
			scaleless[s] = true
			for _, a := range (s &^ cut).Lines() {
				mark(s &^ (1 << a))
			}
		}
	}
	hasScaleBelow := func(s Set) bool {
		for rest := s &^ cut; rest != 0; rest &= rest - 1 {
			if !scaleless[s^rest&-rest] {
				return true
			}
		}
		return false
	}
	for s := range Set(len(scaleless)) {
		if scaleless[s] || !s.Contains(cut) || hasScaleBelow(s) {
			continue
		}
		if err := context.Cause(ctx); err != nil {
			return nil, err
		}
		job.Report(ctx, "finding the sectors that vanish", int(s), len(scaleless))
		if c.panel().scaleless(s) {
			mark(c.largestScaleless(s))
		}
	}
	for s := range scaleless {
		scaleless[s] = scaleless[s] || c.isDeclaredZero(Set(s))
	}
	return scaleless, nil
}

// largestScaleless adds lines to a sector while it stays without scale.
func (c *Catalogue) largestScaleless(s Set) Set {
	for a := range c.family.Size() {
		if !s.Has(a) && c.panel().scaleless(s|1<<a) {
			s |= 1 << a
		}
	}
	return s
}

// CheckDeclaredZeros refuses a sector whose reduction is not unique.
//
// A family may declare a sector to be zero, but not its subsectors. That breaks the relations between them.
// For example, let [1, 2] be declared zero, and [1] not. Then [1, 2, 3] reaches [1] through [1, 3] but not
// through [1, 2], and the coefficient of a master in [1] depends on which relations the reduction uses.
func (t *Table) CheckDeclaredZeros(ctx context.Context, s Set) error {
	if len(t.dropped) == 0 {
		return nil
	}
	if err := t.PrepareBelow(ctx, []Set{s}); err != nil {
		return err
	}
	seen := map[Set]bool{}
	for queue := []Set{s}; len(queue) > 0 && ctx.Err() == nil; queue = queue[1:] {
		reached := queue[0]
		if t.Class(reached) == nil {
			continue
		}
		for _, zero := range t.dropped {
			if s.Contains(zero) && zero.Contains(reached) {
				return fmt.Errorf("the integrals of sector %v of %s have no unique reduction, since sector %v is listed as zero and its subsector %v is not; list both in zero_sectors, or neither",
					s, t.family.Name, zero, reached)
			}
		}
		for _, a := range reached.Lines() {
			if below := reached &^ (1 << a); !seen[below] {
				seen[below], queue = true, append(queue, below)
			}
		}
	}
	return context.Cause(ctx)
}

// A Register numbers integrals without numerators, of any families, so that equal ones get the same number.
// The zero value is empty. It is not safe for concurrent use.
type Register struct {
	byKey map[[2]uint64][]registered
	count int
}

type registered struct {
	*Catalogue
	lines  Set
	number int
}

// Number returns that of an integral. It does not tell integrals apart by their sign, as with the lines k^2 and -k^2.
func (r *Register) Number(f *family.Family, indices []int) int {
	c := NewCatalogue(f, nil, nil)
	for a, n := range indices {
		c.kinds[a] = modular.Mix(c.kinds[a] + uint64(n)) // so a match keeps the indices
	}
	lines := Of(indices)
	key, _ := c.key(lines)
	for _, other := range r.byKey[key] {
		if other.Match(c, lines, other.lines) != nil {
			return other.number
		}
	}
	if r.byKey == nil {
		r.byKey = map[[2]uint64][]registered{}
	}
	r.count++
	r.byKey[key] = append(r.byKey[key], registered{c, lines, r.count})
	return r.count
}

// A Shift is a match that comes from a change of the loop momenta alone. Unlike one that
// also turns the external momenta, it holds under any numerator, and under a spinor chain.
type Shift struct {
	*Match
	// Change sends momentum i to the sum of Change[i][k] q_k. Its rows for the external momenta are those of the identity.
	Change [][]scalar.Scalar

	source, target *family.Of[scalar.Scalar]
}

// Image returns what a denominator turns into.
func (s *Shift) Image(a int) family.Linear[scalar.Scalar] {
	return s.target.Express(s.target.Changed(s.source.Denominators[a], s.Change))
}

// Jacobian returns the determinant of the change, which is 1 or -1.
func (s *Shift) Jacobian() scalar.Scalar { return linalg.Det(s.target.Field, s.Change) }

// Place returns the denominator that a line turns into, and the sign that it takes on.
func (m *Match) Place(a int) (place, sign int) { return m.lines.Place[a], m.lines.Sign[a] }

// Shifts yields one for each way to send the lines of a sector of the other catalogue's family to those of a given one.
// It takes the two families with their symbols, and each shift is checked for all values of those.
func (c *Catalogue) Shifts(other *Catalogue, from, to Set, source, target *family.Of[scalar.Scalar]) iter.Seq[*Shift] {
	return func(yield func(*Shift) bool) {
		if !slices.Equal(source.Externals, target.Externals) || !sameMatrix(source.Gram, target.Gram) {
			return
		}
		c.eachMatch(other, from, to, func(m *Match) bool {
			shift := m.shift(source, target)
			return shift == nil || yield(shift)
		})
	}
}

func sameMatrix(a, b [][]scalar.Scalar) bool {
	return slices.EqualFunc(a, b, func(x, y []scalar.Scalar) bool { return slices.EqualFunc(x, y, scalar.Scalar.Equal) })
}

// shift returns nil if the lines cannot be moved so while the external momenta stay.
// The propagators fix the change, and any linear lines must follow.
func (m *Match) shift(source, target *family.Of[scalar.Scalar]) *Shift {
	var propagators Symmetry
	for _, a := range m.lines.From.Lines() {
		if !source.IsLinear(a) {
			propagators.From |= 1 << a
			propagators.moved = append(propagators.moved, m.lines.Place[a])
		}
	}
	atBefore, atAfter, ok := routings(&propagators, m.from, m.to, squareRoot)
	if !ok {
		return nil
	}
	signs, factors := relativeSigns(atBefore, atAfter)
	for flipped := range Set(1) << len(factors) {
		signed := withFlipped(signs, factors, flipped)
		if !keepsExternals(atBefore, atAfter, signed) {
			continue
		}
		before, after, ok := routings(&propagators, source, target, rationalRoot)
		if !ok {
			return nil
		}
		change, ok := connect(target, before, after, signed)
		if s := (&Shift{m, change, source, target}); ok && s.holds() {
			return s
		}
	}
	return nil
}

func keepsExternals(before, after routing[*big.Rat], signs []int) bool {
	for j, rest := range before.externals {
		for k, c := range rest {
			if image := after.externals[j][k]; c.Sign() != signs[j]*image.Sign() || new(big.Rat).Abs(c).Cmp(new(big.Rat).Abs(image)) != 0 {
				return false
			}
		}
	}
	return true
}

// holds checks the change on every line.
func (s *Shift) holds() bool {
	field, loops := s.target.Field, len(s.target.Loops)
	if jacobian := s.Jacobian(); !jacobian.Mul(jacobian).IsOne() || !sameMatrix(s.Change[loops:], linalg.Identity(field, len(s.Change))[loops:]) {
		return false
	}
	for _, a := range s.lines.From.Lines() {
		place, sign := s.Place(a)
		got, want := s.target.Changed(s.source.Denominators[a], s.Change), s.target.Denominators[place]
		if sign < 0 {
			got = family.Denominator[scalar.Scalar]{Form: linalg.Map(got.Form, scalar.Scalar.Neg), Constant: got.Constant.Neg()}
		}
		if !got.Constant.Equal(want.Constant) || !sameMatrix(got.Form, want.Form) {
			return false
		}
	}
	return true
}
