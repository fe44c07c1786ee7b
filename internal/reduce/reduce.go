package reduce

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"slices"

	"ibp/internal/algebra/modular"
	"ibp/internal/algebra/scalar"
	"ibp/internal/feynman/family"
	"ibp/internal/feynman/sector"
	"ibp/internal/reduce/identity"
	"ibp/internal/reduce/schedule"
	"ibp/internal/sampling/plan"
	"ibp/internal/sampling/reconstruct"
	"ibp/internal/support/job"
)

// Method names a way to reduce. All give the same result.
type Method = schedule.Method

// The methods.
const (
	Fastest = schedule.Fastest
	Rules   = schedule.Rules
	Laporta = schedule.Laporta
	Series  = schedule.Series
)

// Options are the user's choices. The zero value is the default.
type Options struct {
	// Cut keeps only the masters that can be written with all of these lines.
	Cut []int
	// Basis holds independent integrals that take the place of default masters. Prefer takes any list.
	Basis [][]int
	// Factorised chooses masters for which no denominator mixes d with the symbols.
	Factorised   bool
	NoSymmetries bool
	Method       Method

	divisible bool // the caller answers schedule.ErrManyTargets
}

// Term is a master and its coefficient, which is not zero.
type Term struct {
	Master      []int
	Coefficient scalar.Scalar
}

// Reducer keeps what it has learned about a family. It is not safe for concurrent use.
type Reducer struct {
	// With symbols, family is that at a random point, and frame says how it stands for the user's.
	family  *family.Family
	symbols *identity.Symbols // nil if the methods can compute with the numbers themselves
	frame   *frame            // nil without symbols

	general *family.Of[scalar.Scalar] // the user's; nil without symbols

	// A singular family needs partial fractions, and its split does all the work.
	singular bool
	split    *split
	wider    map[sector.Set]*Reducer // by their lines, for integrals outside an open family's

	cuts    map[cutKey]*cutFamily
	results map[[sha256.Size]byte][]Term
	bases
}

// New returns a reducer that has learned nothing yet.
func New(f *family.Family) *Reducer {
	r := &Reducer{family: f, cuts: map[cutKey]*cutFamily{}, results: map[[sha256.Size]byte][]Term{}}
	r.singular, r.wider = f.CheckRegular() != nil, map[sector.Set]*Reducer{}
	if hasLongNumbers(f) {
		r.symbols = &identity.Symbols{Family: r.exactFamily()}
	}
	return r
}

// longNumberBits is the length of a family's numbers, all together, from which the
// weights of its rules are cheaper as formulas than multiplied out.
const longNumberBits = 200

func hasLongNumbers(f *family.Family) bool {
	numbers := slices.Concat(f.Gram...)
	for _, d := range f.Denominators {
		numbers = append(append(numbers, d.Constant), slices.Concat(d.Form...)...)
	}
	total := 0
	for _, x := range numbers {
		total += max(0, x.Num().BitLen()+x.Denom().BitLen()-4)
	}
	return total >= longNumberBits
}

// NewWithSymbols is New for a family whose masses and invariants are rational
// functions of symbols. Its results hold for general values of them.
func NewWithSymbols(f *family.Of[scalar.Scalar]) (*Reducer, error) {
	fr, err := newFrame(f)
	if err != nil {
		return nil, err
	}
	point, symbols, err := fr.randomPoint()
	if err != nil {
		return nil, err
	}
	r := New(point)
	r.general = f
	r.frame = fr
	if len(symbols.Names) > 0 {
		r.symbols = symbols
	}
	return r, nil
}

// Reduce returns each target in master integrals. The targets share their work.
func (r *Reducer) Reduce(ctx context.Context, targets []identity.Target, o Options) ([][]Term, error) {
	wide, err := r.covering(slices.Concat(targets, identity.Integrals(o.Basis)))
	if err != nil {
		return nil, err
	}
	if wide != r {
		return r.reduceIn(ctx, wide, targets, o)
	}
	if err := r.checkIntegrals(targets, o.Basis); err != nil {
		return nil, err
	}
	if r.singular {
		return r.reduceSplit(ctx, targets, o)
	}
	cf, err := r.onCut(o)
	if err != nil {
		return nil, err
	}
	if err := cf.checkDecrees(ctx, targets); err != nil {
		return nil, err
	}
	if o, err = r.resolved(ctx, cf, targets, o); err != nil {
		return nil, err
	}
	keys := make([][sha256.Size]byte, len(targets))
	place := map[[sha256.Size]byte]int{}
	options := sha256.Sum256(fmt.Appendf(nil, "%v %t", o, o.Basis == nil))
	var fresh []identity.Target
	for i, target := range targets {
		keys[i] = sha256.Sum256(fmt.Appendf(options[:], "%v", target))
		_, known := r.results[keys[i]]
		if _, listed := place[keys[i]]; !known && !listed {
			place[keys[i]], fresh = len(fresh), append(fresh, target)
		}
	}
	if len(fresh) > 0 {
		sums, err := cf.exactly(ctx, fresh, o)
		if err != nil {
			return nil, err
		}
		for key, i := range place {
			r.results[key] = sums[i]
		}
	}
	results := make([][]Term, len(targets))
	for i, key := range keys {
		results[i] = r.results[key]
	}
	return results, nil
}

// checkIntegrals refuses what lies outside the family's sectors.
func (r *Reducer) checkIntegrals(targets []identity.Target, basis [][]int) error {
	f := r.family
	for _, target := range slices.Concat(targets, identity.Integrals(basis)) {
		for _, t := range target {
			if err := identity.CheckRange(f.Name, t.Indices); err != nil {
				return err
			}
			if extra := (sector.Of(t.Indices) &^ sector.SetOf(f.Lines)).Lines(); len(extra) > 0 {
				return fmt.Errorf("%s has a positive index on D%d, which is a numerator of %s; add it to the family's lines to reduce it",
					identity.Name(f.Name, t.Indices), extra[0]+1, f.Name)
			}
		}
	}
	return nil
}

func (cf *cutFamily) checkDecrees(ctx context.Context, targets []identity.Target) error {
	for _, s := range sectorsOf(targets) {
		if err := cf.sectors.CheckDecree(ctx, s); err != nil {
			return err
		}
	}
	return nil
}

// sectorsOf lists the distinct sectors of the targets' integrals.
func sectorsOf(targets []identity.Target) []sector.Set {
	seen := map[sector.Set]bool{}
	for _, target := range targets {
		for _, t := range target {
			seen[sector.Of(t.Indices)] = true
		}
	}
	return slices.Sorted(maps.Keys(seen))
}

// exactly reconstructs the coefficients.
func (cf *cutFamily) exactly(ctx context.Context, targets []identity.Target, o Options) (sums [][]Term, err error) {
	o.divisible = len(targets) > max(1, len(o.Basis)) // each half reduces the basis again
	err = cf.untilLucky(func() error {
		if cf.sampled() {
			sums, err = cf.symbolicSums(ctx, targets, o)
			return err
		}
		s, err := cf.source(ctx, targets, o)
		if err != nil {
			return err
		}
		sums, err = s.reconstruct(ctx, len(targets), cf.seed(targets, o.Basis))
		return err
	})
	if errors.Is(err, schedule.ErrManyTargets) {
		first, err := cf.exactly(ctx, targets[:len(targets)/2], o)
		if err != nil {
			return nil, err
		}
		second, err := cf.exactly(ctx, targets[len(targets)/2:], o)
		return append(first, second...), err
	}
	if err == nil && cf.frame != nil && !cf.sampled() {
		err = cf.frame.restoreUnit(targets, sums)
	}
	return sums, err
}

// seed is a hash of all that the coefficients of some targets in a basis depend on.
func (cf *cutFamily) seed(targets []identity.Target, basis [][]int) uint64 {
	return modular.Seed(fmt.Append(nil, family.Fingerprint(cf.family), cf.prime, targets, basis))
}

func (s *source) reconstruct(ctx context.Context, targets int, seed uint64) ([][]Term, error) {
	functions, err := reconstruct.Functions(ctx, reconstruct.Problem{Sampler: s.sample, Count: len(s.Entries), Width: s.width, Seed: seed})
	if err != nil {
		return nil, err
	}
	coefficients := make([]scalar.Scalar, len(functions))
	err = job.Each(ctx, len(functions), func(i int) error {
		if f := functions[i]; len(f.Num) > 0 {
			coefficients[i] = scalar.FromFraction(f.Num, f.Den)
		}
		return nil
	})
	return sumsOf(s.Layout, targets, coefficients), err
}

func sumsOf(layout plan.Layout, targets int, coefficients []scalar.Scalar) [][]Term {
	sums := make([][]Term, targets)
	for i, c := range coefficients {
		if at := layout.Entries[i]; !c.IsZero() {
			sums[at.Target] = append(sums[at.Target], Term{layout.Masters[at.Master], c})
		}
	}
	return sums
}
