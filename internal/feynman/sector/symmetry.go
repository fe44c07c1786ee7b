package sector

import (
	"iter"
	"math/big"
	"slices"
	"sync"

	"ibp/internal/algebra/linalg"
	"ibp/internal/algebra/scalar"
	"ibp/internal/feynman/family"
	"ibp/internal/support/lists"
)

// Symmetry sends the integrals of sector From to equal ones of sector To and
// its subsectors.
type Symmetry struct {
	From, To Set
	// Line a of From turns into Sign[a] times denominator Place[a].
	Place, Sign []int
	// Images returns what every denominator turns into. It is nil if no change of
	// momenta is known; the symmetry then holds for integrals without numerators.
	Images func() []family.Linear[*big.Rat]

	moved []int // Place, for the lines of From
	signs []int // of their momenta, in the change that Images has chosen
}

// newSymmetry sends line j of one shape to line image[j] of another. The signs are those of i0 in their families.
func newSymmetry(from, to *shape, image, fromSigns, toSigns []int) *Symmetry {
	s := &Symmetry{From: from.set, To: to.set, Place: make([]int, len(fromSigns)), Sign: make([]int, len(fromSigns))}
	s.moved = lists.Pick(to.lines, image)
	for j, a := range from.lines {
		s.Place[a] = s.moved[j]
		s.Sign[a] = fromSigns[a] * toSigns[s.moved[j]]
	}
	return s
}

// symmetry is newSymmetry within the table's family, with Images.
func (t *Table) symmetry(from, to *shape, image []int) *Symmetry {
	f := t.family
	s := newSymmetry(from, to, image, t.signs, t.signs)
	s.Images = sync.OnceValue(func() []family.Linear[*big.Rat] { return s.bestImages(f) })
	return s
}

// bestImages picks the change of momenta that spreads numerators least.
func (s *Symmetry) bestImages(f *family.Family) (best []family.Linear[*big.Rat]) {
	before, after, ok := routings(s, f, f, squareRoot)
	if !ok {
		return nil
	}
	for signs := range signChoices(f, before, after) {
		if found := images(s, f, f, before, after, signs); found != nil && (best == nil || terms(f, found) < terms(f, best)) {
			best, s.signs = found, signs
		}
	}
	return best
}

// ImagesWithSymbols is Images for the family that gives the table's at a random
// point. It is checked for all values of the symbols.
func (s *Symmetry) ImagesWithSymbols(f *family.Of[scalar.Scalar]) []family.Linear[scalar.Scalar] {
	before, after, ok := routings(s, f, f, rationalRoot)
	if !ok || s.Images() == nil {
		return nil
	}
	return images(s, f, f, before, after, s.signs)
}

// rationalRoot is squareRoot for a scalar that is a number.
func rationalRoot(x scalar.Scalar) (scalar.Scalar, bool) {
	r, ok := x.Rat()
	if ok {
		r, ok = squareRoot(r)
		x = scalar.FromRat(r)
	}
	return x, ok
}

// routings and images take the family in which a symmetry starts, and f, in which it ends.
func routings[T any](s *Symmetry, from, f *family.Of[T], root func(T) (T, bool)) (before, after routing[T], ok bool) {
	before, ok = newRouting(from, s.From.Lines(), root)
	after, okAfter := newRouting(f, s.moved, root)
	return before, after, ok && okAfter && slices.Equal(before.basis, after.basis)
}

// images returns nil unless the signs give a change of momenta that moves the lines as s does.
func images[T any](s *Symmetry, from, f *family.Of[T], before, after routing[T], signs []int) []family.Linear[T] {
	change, ok := connect(f, before, after, signs)
	if !ok {
		return nil
	}
	field, found := f.Field, make([]family.Linear[T], from.Size())
	for a, d := range from.Denominators {
		found[a] = f.Express(f.Changed(d, change))
		if s.From.Has(a) && (terms(f, found[a:a+1]) != 1 || !field.IsZero(field.Sub(found[a].Coefficients[f.Original(s.Place[a])], field.FromInt(int64(s.Sign[a]))))) {
			return nil
		}
	}
	return found
}

// terms measures how far numerators spread under a symmetry.
func terms[T any](f *family.Of[T], images []family.Linear[T]) (count int) {
	for _, image := range images {
		for _, c := range append(slices.Clone(image.Coefficients), image.Constant) {
			if !f.Field.IsZero(c) {
				count++
			}
		}
	}
	return count
}

// maxFlippedFactors bounds the search over the signs of a sector's factors.
const maxFlippedFactors = 4

// signChoices yields the ways in which the momenta of some lines may turn into
// those of others, line by line: each as itself or as its negative.
func signChoices(f *family.Family, before, after routing[*big.Rat]) iter.Seq[[]int] {
	return func(yield func([]int) bool) {
		signs, factors := relativeSigns(before, after)
		if len(f.Externals) == 0 {
			// Every choice works, and flipping all momenta changes nothing.
			factors = factors[1:min(len(factors), 2)]
		}
		factors = factors[:min(len(factors), maxFlippedFactors)]
		for choice := range 1 << len(factors) {
			if !yield(withFlipped(signs, factors, Set(choice))) {
				return
			}
		}
	}
}

// withFlipped returns the signs of some lines after those in the chosen factors are reversed.
func withFlipped(signs []int, factors [][]int, chosen Set) []int {
	signed := slices.Clone(signs)
	for _, i := range chosen.Lines() {
		for _, j := range factors[i] {
			signed[j] = -signed[j]
		}
	}
	return signed
}

// A routing writes the momenta of some lines through the first independent ones.
type routing[T any] struct {
	momenta   [][]T
	basis     []int // positions of the independent lines
	through   [][]T // through[i][j]: the share of basis line i in line j
	externals [][]T // what is left of each line: an external momentum
}

// newRouting fails if a line is no propagator, or if the root of its scale is not known.
func newRouting[T any](f *family.Of[T], lines []int, root func(T) (T, bool)) (routing[T], bool) {
	var r routing[T]
	field, loops := f.Field, len(f.Loops)
	var loopParts [][]T
	for _, a := range lines {
		p, ok := f.Propagator(a)
		if !ok {
			return r, false
		}
		length, ok := root(p.Scale)
		if !ok {
			return r, false
		}
		momentum := linalg.Scale(field, length, p.Momentum)
		r.momenta, loopParts = append(r.momenta, momentum), append(loopParts, momentum[:loops])
	}
	r.through, r.basis = linalg.Echelon(field, linalg.Transpose(loopParts))
	for j, momentum := range r.momenta {
		rest := slices.Clone(momentum[loops:])
		for i, b := range r.basis {
			linalg.AddMultiple(field, rest, field.Sub(field.Zero(), r.through[i][j]), r.momenta[b][loops:])
		}
		r.externals = append(r.externals, rest)
	}
	return r, len(r.basis) == loops
}

// squareRoot returns that of the absolute value.
func squareRoot(x *big.Rat) (*big.Rat, bool) {
	x = new(big.Rat).Abs(x)
	root := new(big.Rat).SetFrac(new(big.Int).Sqrt(x.Num()), new(big.Int).Sqrt(x.Denom()))
	return root, new(big.Rat).Mul(root, root).Cmp(x) == 0
}

// relativeSigns finds the sign that each momentum takes on. Lines that share a
// loop fix each other's signs; each factor of the sector is free to flip whole.
func relativeSigns(before, after routing[*big.Rat]) (signs []int, factors [][]int) {
	signs = make([]int, len(before.momenta))
	var factor []int
	var spread func(j, sign int)
	spread = func(j, sign int) {
		if signs[j] != 0 || sign == 0 {
			return
		}
		signs[j], factor = sign, append(factor, j)
		for i, b := range before.basis {
			spread(b, sign*before.through[i][j].Sign()*after.through[i][j].Sign())
			if b == j {
				for k := range signs {
					spread(k, sign*before.through[i][k].Sign()*after.through[i][k].Sign())
				}
			}
		}
	}
	for j := range signs {
		if signs[j] == 0 {
			factor = nil
			spread(j, 1)
			factors = append(factors, factor)
		}
	}
	return signs, factors
}

// connect returns, for one choice of signs, a candidate for a matrix T such that
// q_i -> sum of T[i][k] q_k turns the lines before into those after. It keeps the
// products of the external momenta; the caller checks the lines.
func connect[T any](f *family.Of[T], before, after routing[T], signs []int) ([][]T, bool) {
	field, loops := f.Field, len(f.Loops)
	signed := func(j int, v []T) []T {
		return linalg.Scale(field, field.FromInt(int64(signs[j])), v)
	}
	rotation := linalg.Identity(field, len(f.Externals))
	for j, rest := range before.externals {
		if len(rest) > 0 && !reflectOnto(field, f.Gram, rotation, rest, signed(j, after.externals[j])) {
			return nil, false
		}
	}
	var sources, images [][]T
	for _, b := range before.basis {
		sources, images = append(sources, before.momenta[b]), append(images, signed(b, after.momenta[b]))
	}
	for i, unit := range linalg.Identity(field, f.Momenta())[loops:] {
		sources, images = append(sources, unit), append(images, slices.Concat(unit[:loops], rotation[i]))
	}
	return linalg.Solve(field, sources, images)
}

// reflectOnto follows the rotation by the reflection that makes it send `from`
// to `to`. Earlier pairs stay matched if the products agree (Witt's theorem).
func reflectOnto[T any](field linalg.Field[T], gram, rotation [][]T, from, to []T) bool {
	normal := linalg.Mul(field, [][]T{from}, rotation)[0]
	linalg.AddMultiple(field, normal, field.FromInt(-1), to)
	dual := linalg.Mul(field, [][]T{normal}, gram)[0]
	square := linalg.Dot(field, normal, dual)
	if field.IsZero(square) {
		return linalg.IsZero(field, normal)
	}
	scale := field.Mul(field.FromInt(-2), field.Inv(square))
	for _, row := range rotation {
		linalg.AddMultiple(field, row, field.Mul(scale, linalg.Dot(field, row, dual)), normal)
	}
	return true
}
