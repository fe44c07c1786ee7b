package roots

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"ibp/internal/algebra/algebraic"
	"ibp/internal/algebra/groebner"
	"ibp/internal/algebra/mpoly"
	"ibp/internal/algebra/scalar"
	"ibp/internal/feynman/family"
)

// NotRationalError says that some roots are no ratios of polynomials in the
// symbols with rational coefficients.
type NotRationalError struct {
	Sector  string
	Count   int // of all distinct roots
	Symbols []string
}

func (e *NotRationalError) Error() string {
	return fmt.Sprintf("(4.4) has %d roots in %s, and not all are rational in %s: this needs values for the symbols",
		e.Count, e.Sector, strings.Join(e.Symbols, ", "))
}

// A search finds the roots of one sector as rational functions. Modulo a prime they
// come in no order, so it first finds the polynomial that a linear form in lambda
// solves. Each linear factor of that then picks out one root at every point.
type search struct {
	family  *family.Of[scalar.Scalar]
	hard    []int
	sampler *Sampler
	// generic holds two random points and the roots there.
	generic []sample
}

type sample struct {
	Point
	*groebner.Image
}

func solveRational(ctx context.Context, f *family.Of[scalar.Scalar], hard []int) ([]Symbolic, error) {
	sampler, err := newSampler(f)
	if err != nil {
		return nil, err
	}
	s := &search{family: f, hard: hard, sampler: sampler}
	if err := s.survey(ctx); err != nil || s.count() == 0 {
		return nil, err
	}
	forms, err := s.linearForms(ctx)
	if err != nil {
		return nil, err
	}
	lambda, err := s.lambda(ctx, forms)
	if err != nil {
		return nil, err
	}
	var found []Symbolic
	for own := range slices.Chunk(lambda, f.Size()) {
		root := Symbolic{Of: Of[scalar.Scalar, scalar.Scalar]{f, hard, own, s.isRegular(own)}, Sampler: sampler}
		if err := root.prove(ctx); err != nil {
			return nil, err
		}
		found = append(found, root)
	}
	slices.SortFunc(found, func(a, b Symbolic) int { return strings.Compare(fmt.Sprint(a.Lambda), fmt.Sprint(b.Lambda)) })
	return found, nil
}

// count returns the number of distinct roots.
func (s *search) count() int { return s.generic[0].Minimal.Degree() }

func (s *search) notRational() error {
	return &NotRationalError{SectorName(s.family, s.hard), s.count(), family.Symbols(s.family)}
}

// at returns the roots at a point, or nil at a pole of the family.
func (s *search) at(ctx context.Context, p Point) (*groebner.Image, error) {
	finite := true
	system := equations(s.family, s.hard, func(c scalar.Scalar) algebraic.Number {
		value, ok := p.Value(c)
		finite = finite && ok
		return algebraic.FromInt(int64(value))
	})
	if !finite {
		return nil, nil
	}
	return groebner.SolveModulo(ctx, p.Field, s.family.Size(), system)
}

// atGeneric is at, but gives nil wherever the roots are not like those of a random point.
func (s *search) atGeneric(ctx context.Context, p Point) (*groebner.Image, error) {
	image, err := s.at(ctx, p)
	if image == nil || !image.Like(s.generic[0].Image) {
		return nil, err
	}
	return image, nil
}

// splitTests is how many points must have all roots in the prime field before the
// search starts. Roots that are not rational pass each with a chance of 1/2 at most.
const splitTests = 16

// survey takes as generic what two random points in a row agree on, and refuses early what it can.
func (s *search) survey(ctx context.Context) error {
	number := 0
	for ; len(s.generic) < 2; number++ {
		p := s.sampler.randomPoint(number)
		image, err := s.at(ctx, p)
		switch {
		case err != nil:
			return err
		case image != nil && s.generic != nil && image.Like(s.generic[0].Image):
			s.generic = append(s.generic, sample{p, image})
		case image != nil:
			s.generic = []sample{{p, image}}
		}
	}
	if dimension := s.generic[0].Dimension(); dimension > 0 {
		return &NotIsolatedError{SectorName(s.family, s.hard), dimension}
	}
	if !s.generic[0].Splits() || !s.generic[1].Splits() {
		return s.notRational()
	}
	for ; s.count() > 1 && number < splitTests; number++ {
		image, err := s.atGeneric(ctx, s.sampler.randomPoint(number))
		if err != nil {
			return err
		}
		if image != nil && !image.Splits() {
			return s.notRational()
		}
	}
	return nil
}

// linearForms returns the value at each root of the form that tells them apart.
func (s *search) linearForms(ctx context.Context) ([]scalar.Scalar, error) {
	coefficients, err := s.sampler.Find(ctx, Functions{Count: s.count(), At: func(ctx context.Context, p Point, _ int) ([]uint64, error) {
		image, err := s.atGeneric(ctx, p)
		if image == nil {
			return nil, err
		}
		return image.Minimal, nil
	}})
	if err != nil {
		return nil, err
	}
	const unknown = "0" // no symbol has such a name
	minimal := scalar.Int(1)
	for _, c := range slices.Backward(coefficients) {
		minimal = minimal.Mul(scalar.FromPoly(mpoly.Variable(unknown, 1))).Add(c)
	}
	_, primitive := minimal.Numerator().Primitive()
	var forms []scalar.Scalar
	for _, factor := range primitive.Irreducibles() {
		if line := factor.Poly.In(unknown); len(line) == 2 {
			form, _ := scalar.FromPoly(line[0]).Neg().Div(scalar.FromPoly(line[1]))
			forms = append(forms, form)
		}
	}
	if len(forms) != s.count() {
		return nil, s.notRational()
	}
	return forms, nil
}

// lambda returns that of each root in turn.
func (s *search) lambda(ctx context.Context, forms []scalar.Scalar) ([]scalar.Scalar, error) {
	size := s.family.Size()
	return s.sampler.Find(ctx, Functions{
		Count:  len(forms) * size,
		Corner: make([]int, size),
		Like: func(i int) []int {
			indices := make([]int, size)
			indices[i%size] = -power(s.hard, i%size)
			return indices
		},
		At: func(ctx context.Context, p Point, _ int) (lambda []uint64, err error) {
			image, err := s.atGeneric(ctx, p)
			values, finite := p.Values(forms)
			if image == nil || !finite {
				return nil, err
			}
			for _, value := range values {
				lambda = append(lambda, image.Solution(value)...)
			}
			return lambda, nil
		},
	})
}

// isRegular tests (4.7) at the random points: a determinant that is not 0 at one of them is not 0.
func (s *search) isRegular(lambda []scalar.Scalar) bool {
	return slices.ContainsFunc(s.generic, func(at sample) bool {
		values, finite := at.Values(lambda)
		return finite && at.IsSimple(values)
	})
}

// prove substitutes the root in (4.4), exactly.
func (r Symbolic) prove(ctx context.Context) error {
	for _, relation := range slices.Concat(r.Family.Relations()...) {
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		terms := []scalar.Scalar{relation.Trace}
		for term := range growing(relation, r.Hard) {
			product := term.Coefficient.Mul(r.Lambda[term.Raise])
			if term.Lower != family.None {
				product = product.Mul(r.Lambda[term.Lower])
			}
			terms = append(terms, product)
		}
		if !scalar.Sum(terms).IsZero() {
			return fmt.Errorf("the lambda that was found from samples in %s does not solve (4.4)", r.Sector())
		}
	}
	return nil
}
