package sector

import (
	"math/big"
	"slices"
	"sync"

	"ibp/internal/family"
	"ibp/internal/linalg"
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
}

// symmetry turns a match of two shapes into a Symmetry.
func (t *Table) symmetry(from, to *shape, image []int) *Symmetry {
	f := t.family
	s := &Symmetry{From: from.set, To: to.set, Place: make([]int, f.Size()), Sign: make([]int, f.Size())}
	moved := make([]int, len(image))
	for j, a := range from.lines {
		moved[j] = to.lines[image[j]]
		s.Place[a], s.Sign[a] = moved[j], t.signs[a]*t.signs[moved[j]]
	}
	s.Images = sync.OnceValue(func() []family.Linear[*big.Rat] { return s.images(f, moved) })
	return s
}

// images picks the change of momenta that spreads numerators least.
func (s *Symmetry) images(f *family.Family, moved []int) (best []family.Linear[*big.Rat]) {
	for change := range changesOfMomenta(f, s.From.Lines(), moved) {
		images, transposed := make([]family.Linear[*big.Rat], f.Size()), linalg.Transpose(change)
		for a, d := range f.Denominators {
			d.Form = linalg.Mul(rationals, transposed, linalg.Mul(rationals, d.Form, change))
			images[a] = f.Express(d)
		}
		if s.movesLinesAs(images) && (best == nil || terms(images) < terms(best)) {
			best = images
		}
	}
	return best
}

// movesLinesAs checks a change of momenta exactly.
func (s *Symmetry) movesLinesAs(images []family.Linear[*big.Rat]) bool {
	return !slices.ContainsFunc(s.From.Lines(), func(a int) bool {
		return terms(images[a:a+1]) != 1 || images[a].Coefficients[s.Place[a]].Cmp(big.NewRat(int64(s.Sign[a]), 1)) != 0
	})
}

// terms measures how far numerators spread under a symmetry.
func terms(images []family.Linear[*big.Rat]) int {
	count := 0
	for _, image := range images {
		count += max(image.Constant.Sign(), -image.Constant.Sign())
		for _, c := range image.Coefficients {
			count += max(c.Sign(), -c.Sign())
		}
	}
	return count
}
