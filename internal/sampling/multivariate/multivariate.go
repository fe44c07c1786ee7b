// Package multivariate finds exact rational functions of several variables from
// their values modulo primes. It is made for many functions that share the factors
// of their denominators, as the coefficients of a reduction do.
//
// The steps, each in a file of its own:
//
//  1. survey.go restricts the functions to one random line. A random sum of them
//     shows their common denominator there, and a weighted sum of each function's
//     values tells how often each factor of that divides it.
//  2. factors.go finds each factor as a polynomial in all variables, from the
//     simplest function that has it. Without its factors, a function is a polynomial.
//  3. degrees.go bounds the degree of each polynomial in every set of variables.
//  4. Each polynomial is sampled at one point of a grid (grid.go) for each monomial that
//     may occur, and newton.go turns the values into coefficients.
//  5. lift.go joins the primes. A result counts once it predicts its value at a
//     prime and a point that had no part in it (confirm.go).
//
// Step 4 takes nearly all the time, and has two forms.
//
// In few symbols the bounds leave few monomials that do not occur, so all points are known at once. Steps 1 to 3
// then give an outline (outline.go), from which any process can work out the points for a prime (design.go), what they will cost
// (estimate.go), and any share of the work: a piece of the samples (pieces.go), or the interpolation of a bundle of functions
// (bundles.go). rounds.go takes one prime after the other, and all that passes between these goes through an Archive.
//
// In many symbols most monomials within the bounds do not occur. One process then explores them degree by degree
// (support.go, numerators.go), for groups of tape.Lanes functions, one to a lane of the vector kernels (sample.go).
package multivariate

import (
	"context"
	"errors"
	"slices"
	"sync"

	"ibp/internal/algebra/mpoly"
	"ibp/internal/algebra/packed"
	"ibp/internal/algebra/scalar"
	"ibp/internal/sampling/reconstruct"
	"ibp/internal/sampling/tape"
	"ibp/internal/support/job"
	"ibp/internal/support/lists"
)

// Problem is a list of functions to find.
type Problem struct {
	Oracle Oracle
	Count  int
	Frame  Frame
	// Weight returns the weight of a function, if the frame has a unit.
	Weight func(function int) int
	// Seed chooses the primes. It should be a hash of all that the functions depend on.
	Seed uint64

	// Tape, unless it is nil, returns a program whose first outputs are the functions. It need not make the oracle's checks.
	Tape func(context.Context) (*tape.Program, error)
	// Words is about its length.
	Words int
	// Cut numbers the functions from 0, such that those with the same number need about the same part of the tape.
	Cut func(function int) int
	// Archive, unless it is nil, keeps the long work on the tape for later runs and other processes.
	Archive Archive
}

// explored is Archive.Explored, also without an archive.
func (p Problem) explored() (bytes int64, isOld bool) {
	if p.Archive == nil {
		return 0, false
	}
	return p.Archive.Explored()
}

// Request asks for some of the functions at batches of points modulo a prime.
type Request struct {
	Prime   int // as modular.Prime counts
	Wanted  []int
	Batches [][]tape.Vector // the values of each variable
	// Checked asks the oracle to take no short cut, and to check what it has assumed.
	Checked bool
}

// An Oracle passes the sample of each batch to take, in any order and from any
// goroutine. The sample's memory is its own again when take returns.
type Oracle func(ctx context.Context, requests []Request, take func(request, batch int, s reconstruct.Sample)) error

// ErrInconsistent says that the values are not those of the functions that the
// first samples suggested. Another seed may do better.
var ErrInconsistent = errors.New("the samples of the coefficients contradict each other")

// maxUnluckyPrimes is how many primes may fail before that cannot be chance.
const maxUnluckyPrimes = 8

// An unknown is a function on its way: powers of known factors times a polynomial.
type unknown struct {
	number int
	weight int
	zero   bool
	onLine []power // of the parts on the survey's line
	degree int     // of the function on that line, and later of its polynomial

	powers []power // of the factors
	scale  int     // the output of the scaler that divides them out
	bounds []int   // of the degree, for each set of variables

	monomials int // in the symbols, within the bounds
	class     int // on the selective tape

	expected uint64 // its value at the check
	guess    scalar.Scalar
	result   scalar.Scalar
}

// A power is that of a numbered part or factor, negative in the denominator.
type power struct{ base, exponent int32 }

type solver struct {
	Problem
	variables int
	names     []string       // of the result's variables
	unit      *scalar.Factor // nil if the frame has none
	lifters   sync.Pool
	primes    *reconstruct.FreshPrimes
	progress  progress

	line    line // of the survey
	parts   []part
	factors []*factor
	scaler  *tape.Program
	sets    []variableSet
	store   *packed.Store
}

func newSolver(ctx context.Context, p Problem) *solver {
	s := &solver{
		Problem: p, variables: len(p.Frame.Sampled), names: p.Frame.names(), primes: reconstruct.NewFreshPrimes(p.Seed),
		store: packed.NewStore(job.Memory(ctx) / resultsShare),
	}
	s.sets = degreeSets(s.variables)
	s.lifters.New = func() any { return new(lifter) }
	if p.Frame.Unit != "" {
		s.unit = scalar.NewFactor(mpoly.Variable(p.Frame.Unit, 1))
	}
	return s
}

// Fractions returns the functions.
func Fractions(ctx context.Context, p Problem) ([]scalar.Scalar, error) {
	open, err := find(ctx, p)
	if err != nil {
		return nil, err
	}
	fractions := make([]scalar.Scalar, p.Count)
	for _, u := range open {
		fractions[u.number] = u.result
	}
	return fractions, nil
}

// find returns the functions that are not zero.
func find(ctx context.Context, p Problem) ([]*unknown, error) {
	stored, err := loadOutline(ctx, p)
	if err != nil {
		return nil, err
	}
	if stored != nil {
		return stored.functions, stored.reconstruct(ctx)
	}
	s := newSolver(ctx, p)
	all := make([]*unknown, p.Count)
	for i := range all {
		all[i] = &unknown{number: i}
		if p.Frame.Unit != "" {
			all[i].weight = p.Weight(i)
		}
	}
	if err := s.untilRegular(func(prime int) error { return s.survey(ctx, prime, all) }); err != nil {
		return nil, err
	}
	open := slices.DeleteFunc(slices.Clone(all), func(u *unknown) bool { return u.zero })
	for _, step := range []func(context.Context, []*unknown) error{s.findFactors, s.buildScaler, s.boundDegrees} {
		if err := step(ctx, open); err != nil {
			return nil, err
		}
	}
	if !s.suitsOutline(ctx, open) {
		if err := s.exploreNumerators(ctx, open); err != nil {
			return nil, err
		}
		return open, s.confirmZeros(ctx, all)
	}
	if err := s.confirmZeros(ctx, all); err != nil {
		return nil, err
	}
	o, err := s.newOutline(ctx, open)
	if err != nil {
		return nil, err
	}
	return open, o.reconstruct(ctx)
}

// untilRegular does work at a fresh prime, and at another if it met a singular point.
func (s *solver) untilRegular(work func(prime int) error) (err error) {
	for range maxUnluckyPrimes {
		err = work(s.primes.Next())
		if !errors.Is(err, reconstruct.ErrSingular) {
			break
		}
	}
	return err
}

// confirmZeros also has the oracle check itself at a second prime.
func (s *solver) confirmZeros(ctx context.Context, all []*unknown) error {
	zeros := lists.Filter(all, func(u *unknown) bool { return u.zero })
	return s.untilRegular(func(prime int) error {
		_, values, err := s.atOnePoint(ctx, prime, zeros, func(_ int, x uint64) uint64 { return x })
		if slices.ContainsFunc(values, func(x uint64) bool { return x != 0 }) {
			return ErrInconsistent
		}
		return err
	})
}
