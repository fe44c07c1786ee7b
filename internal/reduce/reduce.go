package reduce

import (
	"context"
	"crypto/sha256"
	"fmt"
	"slices"
	"sync"

	"ibp/internal/algebra/scalar"
	"ibp/internal/feynman/family"
	"ibp/internal/feynman/sector"
	"ibp/internal/reduce/compose"
	"ibp/internal/reduce/factorised"
	"ibp/internal/reduce/frame"
	"ibp/internal/reduce/lattice"
	"ibp/internal/reduce/linear"
	"ibp/internal/reduce/masters"
	"ibp/internal/reduce/partial"
	"ibp/internal/reduce/schedule"
	"ibp/internal/sampling/workdir"
)

// These belong to packages that most callers need not know.
type (
	Method  = schedule.Method
	Options = masters.Options
	Term    = linear.Term
)

// Reducer keeps what it has learned about a family. It is not safe for concurrent use.
type Reducer struct {
	// Folder, if it is set before the first call, keeps plans and samples for later runs.
	Folder *workdir.Folder

	frame *frame.Frame

	// A singular family needs partial fractions, and its split does all the work.
	singular bool
	split    *partial.Split[*Reducer]
	wider    map[sector.Set]*Reducer // by their lines, for integrals outside an open family's

	pinches    func() sector.Pinches
	cuts       map[cutKey]bases
	selections map[string]*compose.Selection
	results    map[[sha256.Size]byte][]Term
}

type cutKey struct {
	cut          sector.Set
	noSymmetries bool
	hasty        bool
	undotted     bool
}

// bases are those of one cut.
type bases struct {
	standard   *masters.Basis
	factorised *factorised.Basis
}

// New returns a reducer that has learned nothing yet.
func New(f *family.Family) *Reducer { return inFrame(frame.OfNumbers(f)) }

// NewWithSymbols is New for a family whose masses and invariants are rational
// functions of symbols. Its results hold for general values of them.
func NewWithSymbols(f *family.Of[scalar.Scalar]) (*Reducer, error) {
	fr, err := frame.New(f)
	if err != nil {
		return nil, err
	}
	return inFrame(fr), nil
}

// related returns a reducer for a family that does a part of r's work.
func (r *Reducer) related(f *family.Of[scalar.Scalar]) (*Reducer, error) {
	other, err := NewWithSymbols(f)
	if err != nil {
		return nil, err
	}
	other.Folder = r.Folder
	return other, nil
}

func inFrame(fr *frame.Frame) *Reducer {
	return &Reducer{
		frame: fr, singular: fr.Point.CheckRegular() != nil, wider: map[sector.Set]*Reducer{}, cuts: map[cutKey]bases{},
		selections: map[string]*compose.Selection{}, results: map[[sha256.Size]byte][]Term{},
		pinches: sync.OnceValue(func() sector.Pinches { return sector.FindPinches(fr.Point, sector.SetOf(fr.Point.Lines)) }),
	}
}

// Family returns the reducer's, at a random point if it has symbols.
func (r *Reducer) Family() *family.Family { return r.frame.Point }

// prepare checks the options, and returns the bases of their cut. For a singular family it readies the split instead.
func (r *Reducer) prepare(o Options) (_ bases, err error) {
	if r.singular && r.split == nil {
		if r.split, err = partial.NewSplit(r.frame, r.related); err != nil {
			return bases{}, err
		}
	}
	if err := o.Check(r.Family()); err != nil || r.singular {
		return bases{}, err
	}
	key := cutKey{sector.SetOf(o.Cut), o.NoSymmetries, o.Hasty, o.Undotted}
	if _, known := r.cuts[key]; !known {
		b, err := masters.New(r.frame, o, r.Folder)
		if err != nil {
			return bases{}, err
		}
		r.cuts[key] = bases{b, factorised.New(b, o.Hasty)}
	}
	return r.cuts[key], nil
}

// Split writes a sum as multiples of targets. In each term, Master is any integral.
func (r *Reducer) Split(ctx context.Context, sum []Term) ([]frame.Multiple, error) {
	if r.singular {
		return frame.Singly(sum), nil
	}
	return r.frame.Split(ctx, sum)
}

// pose checks a call. It returns the reducer that answers it, which is a wider one for integrals outside
// an open family, and the problem for that reducer. Unless it is singular, the problem's basis is spelled out.
func (r *Reducer) pose(ctx context.Context, targets []lattice.Target, o Options) (_ *Reducer, p problem, err error) {
	all := slices.Concat(targets, lattice.Integrals(o.Basis))
	wide, err := r.Covering(all)
	if err != nil {
		return nil, p, err
	}
	if wide != r {
		if o, err = r.optionsIn(ctx, wide, o); err != nil {
			return nil, p, err
		}
		return wide.pose(ctx, targets, o)
	}
	if err := r.checkIntegrals(all); err != nil {
		return nil, p, err
	}
	b, err := r.prepare(o)
	p = problem{basis: b.standard, targets: targets, options: o}
	if err != nil || r.singular {
		return r, p, err
	}
	for _, s := range lattice.SectorsOf(targets) {
		if err := b.standard.Sectors.Table.CheckDeclaredZeros(ctx, s); err != nil {
			return nil, p, err
		}
	}
	if o.Factorised {
		p.options.Factorised = false
		p.options.Basis, err = b.factorised.For(ctx, targets)
	}
	return r, p, err
}

// checkIntegrals refuses what lies outside the family's sectors, and what is pinched.
func (r *Reducer) checkIntegrals(targets []lattice.Target) error {
	f := r.Family()
	for _, target := range targets {
		for _, t := range target {
			name := func() string { return r.integralName(t.Indices) }
			if lattice.CheckRange(f.Name, t.Indices) != nil {
				return fmt.Errorf("the reduction meets %s, but %w", name(), lattice.ErrRange)
			}
			if extra := (sector.Of(t.Indices) &^ sector.SetOf(f.Lines)).Lines(); len(extra) > 0 {
				return fmt.Errorf("%s has a positive index on D%d, which is a numerator of %s; add it to the family's lines to reduce it",
					name(), extra[0]+1, f.Name)
			}
			if err := r.pinches().Check(sector.Of(t.Indices), name); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *Reducer) integralName(indices []int) string {
	if r.Family().Offsets != nil {
		return family.IntegralName(r.frame.General(), indices)
	}
	return lattice.Name(r.Family().Name, indices)
}

// Reduce returns each target in master integrals, without terms that vanish. The targets share their work.
func (r *Reducer) Reduce(ctx context.Context, targets []lattice.Target, o Options) ([][]Term, error) {
	r, p, err := r.pose(ctx, targets, o)
	if err != nil {
		return nil, err
	}
	if r.singular {
		d, err := r.split.Decompose(ctx, targets, p.options)
		if err != nil {
			return nil, err
		}
		return d.Reduce(ctx)
	}
	options := sha256.Sum256(fmt.Appendf(nil, "%v %t", p.options, p.options.Basis == nil))
	keys := make([][sha256.Size]byte, len(targets))
	places := map[[sha256.Size]byte]int{}
	p.targets = nil
	for i, target := range targets {
		keys[i] = sha256.Sum256(fmt.Appendf(options[:], "%v", target))
		if _, known := r.results[keys[i]]; !known {
			linear.Place(places, &p.targets, keys[i], target)
		}
	}
	if len(p.targets) > 0 {
		sums, err := p.solve(ctx)
		if err != nil {
			return nil, err
		}
		for key, i := range places {
			r.results[key] = sums[i]
		}
	}
	results := make([][]Term, len(targets))
	for i, key := range keys {
		results[i] = r.results[key]
	}
	return results, nil
}

// Rewritten is Reduce followed by some rules. They go on the tape, so that only the final coefficients are
// reconstructed: multiplying long ones afterwards takes many times longer. It is false, and does nothing,
// unless the family has symbols to sample and the rules are homogeneous functions of the same.
func (r *Reducer) Rewritten(ctx context.Context, targets []lattice.Target, o Options,
	rules []frame.Rule) (_ [][]Term, ok bool, _ error) {
	if r.singular || !r.frame.HasSymbols() || o.Method == schedule.Series || o.Factorised ||
		r.checkIntegrals(slices.Concat(targets, lattice.Integrals(o.Basis))) != nil {
		return nil, false, nil
	}
	_, p, err := r.pose(ctx, targets, o)
	if p.rules = r.frame.Rules(rules); err != nil || p.rules == nil {
		return nil, false, err
	}
	sums, err := p.solve(ctx)
	return sums, true, err
}
