package expand

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"ibp/internal/job"
	"ibp/internal/modular"
	"ibp/internal/roots"
)

// ErrUnlucky says that the root has no good image modulo this prime.
var ErrUnlucky = errors.New("unlucky prime")

// Recursion yields the series of some integrals modulo a prime, an order at a time.
type Recursion struct {
	ring   modular.Quotient // the root's field
	width  int              // its degree
	lambda []modular.Poly
	rules  []rule // by line

	isHard               []bool
	variable             []int // a line's place among the hard or the soft ones
	hardLines, softLines []int
	hard, soft           *monomials
	dots                 int // the highest hard degree, which no rule raises above 1

	integrals [][]int
	order     int      // of the next layer
	layers    [3]layer // the newest first; a rule reaches two orders back
	binomials map[linePower][][][]uint64
}

// Dots returns the power of d that an integral's series starts with, and
// whether the integral has every hard line.
func Dots(hard, indices []int) (dots int, onCut bool) {
	for _, line := range hard {
		if indices[line] < 1 {
			return 0, false
		}
		dots += indices[line] - 1
	}
	return dots, true
}

// Check says why the method cannot expand the integrals at the root, if it cannot.
func Check(root roots.Root, integrals [][]int) error {
	if err := root.CheckRegular(); err != nil {
		return err
	}
	for _, indices := range integrals {
		if _, onCut := Dots(root.Hard, indices); !onCut {
			continue
		}
		for line, n := range indices {
			if n > 0 && root.Lambda[line].IsZero() && !root.IsHard(line) {
				return fmt.Errorf("the soft line %d has lambda = 0 at a root in %s, so (3.10) gives no series for a positive index on it", line+1, root.Sector())
			}
		}
	}
	return nil
}

// NewRecursion prepares the series of integrals that have passed Check. Its
// only error is ErrUnlucky.
func NewRecursion(root roots.Root, f modular.Field, integrals [][]int) (*Recursion, error) {
	r := &Recursion{width: root.Orbit.MinPoly.Degree(), integrals: integrals, dots: 1, binomials: map[linePower][][][]uint64{}}
	for line, coordinate := range root.Orbit.Coordinates {
		ring, lambda, ok := coordinate.Residue(root.Orbit.MinPoly, f)
		if r.ring = ring; !ok || len(coordinate) > 0 && len(r.ring.Inv(lambda)) == 0 {
			return nil, ErrUnlucky
		}
		kind := &r.softLines
		if root.IsHard(line) {
			kind = &r.hardLines
		}
		r.lambda, r.isHard, r.variable = append(r.lambda, lambda), append(r.isHard, root.IsHard(line)), append(r.variable, len(*kind))
		*kind = append(*kind, line)
	}
	r.hard, r.soft = newMonomials(len(r.hardLines)), newMonomials(len(r.softLines))
	for _, indices := range integrals {
		dots, _ := Dots(root.Hard, indices)
		r.dots = max(r.dots, dots)
	}
	if !r.deriveRules(slices.Concat(root.Family.Relations()...)) {
		return nil, ErrUnlucky
	}
	return r, nil
}

// Next returns the next coefficient of each integral: call k, from 0, gives that
// of d^(Dots-k). It is a polynomial in the root's generator, with zeros on top
// up to the degree of the field.
func (r *Recursion) Next(ctx context.Context) ([][]uint64, error) {
	if err := r.addLayer(ctx); err != nil {
		return nil, err
	}
	r.order++
	return r.coefficients(ctx)
}

// maxOrders keeps the product of a residue and an exponent within a word.
const maxOrders = 1 << 12

// reserve refuses an order whose layers and tables outgrow the memory.
func (r *Recursion) reserve(ctx context.Context, order int) error {
	if order >= maxOrders {
		return fmt.Errorf("this takes %d orders in 1/d, and the recursion stops at %d", order+1, maxOrders)
	}
	const layerBytes, tableBytes, small = 8 * 4, 4 * 3 * 2, 1 << 24
	hard, soft := len(r.hardLines), len(r.softLines)
	bytes := tableBytes * (float64(hard)*countMonomials(hard, min(r.dots, 2*order)) + float64(soft+r.width)*countMonomials(soft, 2*order))
	for degree := 0; degree <= min(r.dots, 2*order) && bytes < math.MaxInt64; degree++ {
		bytes += layerBytes * float64(r.width) * countMonomials(hard-1, degree) * countMonomials(soft, 2*order-degree)
	}
	if bytes < small {
		return nil
	}
	if err := job.Reserve(ctx, int64(min(bytes, 1<<60))); err != nil {
		return fmt.Errorf("%d orders in 1/d with %d soft lines: %w", order+1, soft, err)
	}
	return nil
}
