package multivariate

import (
	"bytes"
	"cmp"
	"context"
	"encoding/gob"
	"fmt"
	"math"
	"math/big"
	"math/bits"
	"slices"
	"sync"

	"ibp/internal/algebra/algebraic"
	"ibp/internal/algebra/modular"
	"ibp/internal/algebra/mpoly"
	"ibp/internal/sampling/tape"
	"ibp/internal/support/lists"
)

// An outline is all that is known of the functions before their numerators. It fixes the rest of the work.
type outline struct {
	*solver
	settings
	functions  []*unknown // the largest first
	bundles    []bundle
	limits     []degrees // the bounds of each function, by its output of the scaler
	symbolSets []int     // the places among the sets of those without d
	dSet       int

	selective *tape.Selective // made when first needed
	archive   Archive
	durable   bool // the archive is the problem's
	announced bool // the estimate has been given

	fieldsLock  sync.Mutex
	fields      []modular.Field // of the rounds
	primesTried int
}

// settings are the part of an outline that is stored as it stands.
type settings struct {
	Even                    variableSet // the symbols, counted from 0, of which all polynomials hold only even powers
	Centre                  int         // the powers of d - Centre have the shortest coefficients
	Check                   check
	FirstPrime              int
	Sections                []tape.Section
	TapeBytes, MachineBytes int64
	WordTime                float64 // the CPU seconds that a replay took for each word of the sections; 0 if it was not timed
}

// Exploration wins with more symbols than mostSymbols. It also wins for many short polynomials, which its lanes share,
// unless the whole tape at all points has outlinedWords for each term, and leastWords in all.
// BenchmarkSymbolic has problems on both sides of each.
// From outlinedTerms on, it counts more that no process has to hold them all.
const (
	mostSymbols   = 5
	outlinedWords = 64
	leastWords    = 1 << 28
	outlinedTerms = 1 << 26
)

// suitsOutline chooses the way to the numerators.
func (s *solver) suitsOutline(ctx context.Context, open []*unknown) bool {
	if s.Tape == nil || s.variables < 2 || s.variables-1 > mostSymbols || len(open) == 0 {
		return false
	}
	o := s.sketch(open)
	if o.countMonomials(ctx) != nil {
		return false // the bounds are too wide, but few monomials may occur
	}
	terms := o.terms(open)
	// The samples of an earlier release are worth going on with, unless they are a small part of all.
	if bytes, isOld := s.explored(); isOld && 8*bytes >= wordBytes*terms {
		return false
	}
	largest := o.size(slices.MaxFunc(open, func(a, b *unknown) int { return cmp.Compare(o.size(a), o.size(b)) }))
	return terms >= outlinedTerms || float64(largest)/tape.Lanes*float64(s.Words) >= max(outlinedWords*float64(terms), leastWords)
}

// sketch starts an outline from the bounds alone.
func (s *solver) sketch(open []*unknown) *outline {
	o := &outline{solver: s, functions: slices.Clone(open), dSet: slices.Index(s.sets, 1)}
	o.symbolSets = lists.Places(s.sets, func(set variableSet) bool { return !set.has(0) })
	o.limits = make([]degrees, len(open))
	for _, u := range open {
		o.limits[u.scale] = o.pack(func(set int) int { return u.bounds[set] })
	}
	return o
}

// depth returns the number of powers of d in a function's polynomial.
func (o *outline) depth(u *unknown) int { return u.bounds[o.dSet] + 1 }

// size returns the number of terms that a function's polynomial may have.
func (o *outline) size(u *unknown) int64 { return int64(u.monomials) * int64(o.depth(u)) }

func (o *outline) terms(functions []*unknown) (sum int64) {
	for _, u := range functions {
		sum += o.size(u)
	}
	return sum
}

func (s *solver) newOutline(ctx context.Context, open []*unknown) (*outline, error) {
	o := s.sketch(open)
	err := s.untilRegular(func(prime int) error { return o.findEvenSymbols(ctx, prime) })
	if err == nil {
		err = o.countMonomials(ctx)
	}
	if err == nil {
		err = s.untilRegular(func(prime int) (err error) {
			o.Check, err = s.takeCheck(ctx, prime, open)
			return err
		})
	}
	if err != nil {
		return nil, err
	}
	o.FirstPrime = s.primes.Next()
	slices.SortStableFunc(o.functions, func(a, b *unknown) int { return cmp.Compare(o.size(b), o.size(a)) })
	o.findCentre()
	o.classify()
	o.makeBundles()
	if err := o.prepareTape(ctx); err != nil {
		return nil, err
	}
	o.Sections = o.selective.Sections
	o.TapeBytes, o.MachineBytes = o.selective.Bytes()
	return o, nil
}

// findEvenSymbols compares the polynomials at a point with those where one symbol has changed its sign.
func (o *outline) findEvenSymbols(ctx context.Context, prime int) error {
	f := modular.Prime(prime)
	points := []point{o.randomPoint(f, 0)}
	for v := 1; v < o.variables; v++ {
		x := o.randomPoint(f, 0)
		x[v] = f.Neg(x[v])
		points = append(points, x)
	}
	var tables []*table
	for members := range slices.Chunk(o.functions, tape.Lanes) {
		tables = append(tables, &table{members: members, points: firstPoints(len(points))})
	}
	if err := o.fill(ctx, prime, points, tables, true); err != nil {
		return err
	}
	for v := range o.variables - 1 {
		if !slices.ContainsFunc(tables, func(t *table) bool { return t.values[0] != t.values[1+v] }) {
			o.Even |= 1 << v
		}
	}
	return nil
}

// findCentre takes the mean of the poles in d, among which the zeros lie too.
// Twelve factors d - 5 give coefficients of 29 bits in d, and of 10 in d - 4.
func (o *outline) findCentre() {
	const farthest = 100
	var sum, count float64
	for i, factor := range o.factors {
		p, inD := factor.poly.Univariate(o.Frame.Sampled[0])
		if !inD || len(p) != 2 {
			continue
		}
		root, _ := new(big.Rat).Quo(p[0], p[1]).Float64()
		for _, u := range o.functions[:min(len(o.functions), 100)] {
			for _, power := range u.powers {
				if int(power.base) == i && power.exponent < 0 && math.Abs(root) < farthest {
					sum += root * float64(power.exponent)
					count -= float64(power.exponent)
				}
			}
		}
	}
	o.Centre = max(0, int(math.Round(sum/max(count, 1))))
}

// classify gives the functions of a cut several classes, each with polynomials about a third the size of the one before.
// The cuts with the largest come first.
func (o *outline) classify() {
	const mostTiers = 4
	type cut struct {
		rank    int
		largest int64
	}
	cuts := map[int]cut{}
	for _, u := range o.functions {
		if _, known := cuts[o.Cut(u.number)]; !known {
			cuts[o.Cut(u.number)] = cut{len(cuts), o.size(u)}
		}
	}
	tiers := min(max(tape.MaxClasses/len(cuts), 1), mostTiers)
	places := tape.MaxClasses / tiers
	for _, u := range o.functions {
		c := cuts[o.Cut(u.number)]
		tier := min((bits.Len64(uint64(c.largest/o.size(u)))-1)*2/3, tiers-1)
		u.class = tier*places + min(c.rank, places-1)
	}
}

// prepareTape makes the selective tape, whose outputs are the polynomials.
func (o *outline) prepareTape(ctx context.Context) error {
	if o.selective != nil {
		return nil
	}
	byScale := make([]*unknown, len(o.functions))
	for _, u := range o.functions {
		byScale[u.scale] = u
	}
	if o.scaler == nil {
		if err := o.buildScaler(ctx, byScale); err != nil {
			return err
		}
	}
	b := tape.NewBuilder(modular.Prime(0), 0, make([]uint64, 2*len(byScale))...)
	var products []tape.Slot
	for i := range byScale {
		products = append(products, b.Dot(tape.One, tape.Symbol(2*i), tape.Symbol(2*i+1)))
	}
	multiplier, err := b.Finish(ctx, products)
	if err != nil {
		return err
	}
	program, err := o.Tape(ctx)
	if err != nil {
		return err
	}
	l := tape.NewLinker(o.variables - 1)
	values, scales := l.Call(program, l.Inputs()), l.Call(o.scaler, l.Inputs())
	pairs := []tape.Slot{tape.D}
	var classes []int
	for i, u := range byScale {
		pairs = append(pairs, values[u.number], scales[i])
		classes = append(classes, u.class)
	}
	if program, err = l.Finish(ctx, l.Call(multiplier, pairs)); err != nil {
		return err
	}
	o.selective, err = program.Selective(ctx, classes)
	return err
}

// A storedOutline is one in an archive, in the encoding of package gob.
type storedOutline struct {
	Settings  settings
	Frame     Frame
	Factors   [][]storedTerm
	Functions []storedFunction
}

type storedTerm struct {
	Coefficient *big.Rat
	Powers      []mpoly.Power
}

type storedFunction struct {
	Number, Weight, Scale, Monomials, Class int
	Powers                                  [][2]int32
	Bounds                                  []int
	Expected                                uint64
}

var outlineFile = File{Folder: "outline"}

func encode[T any](x T) []byte {
	var data bytes.Buffer
	_ = gob.NewEncoder(&data).Encode(x) // the types of this package suit it
	return data.Bytes()
}

// read decodes a section.
func read[T any](ctx context.Context, a Archive, f File, section int) (x T, found bool, err error) {
	data, found, err := a.Read(ctx, f, section)
	if found {
		if err := gob.NewDecoder(bytes.NewReader(data)).Decode(&x); err != nil {
			return x, false, fmt.Errorf("cannot read %s/%d in %s: %w", f.Folder, f.Number, a.Path(), err)
		}
	}
	return x, found, err
}

func (o *outline) save(ctx context.Context) error {
	stored := storedOutline{Settings: o.settings, Frame: o.Frame}
	for _, factor := range o.factors {
		var terms []storedTerm
		for _, m := range factor.poly.Monomials() {
			c, _ := m.Coefficient.Rat()
			terms = append(terms, storedTerm{c, m.Powers})
		}
		stored.Factors = append(stored.Factors, terms)
	}
	for _, u := range o.functions {
		f := storedFunction{u.number, u.weight, u.scale, u.monomials, u.class, nil, u.bounds, u.expected}
		for _, p := range u.powers {
			f.Powers = append(f.Powers, [2]int32{p.base, p.exponent})
		}
		stored.Functions = append(stored.Functions, f)
	}
	return o.Archive.Write(ctx, outlineFile, [][]byte{encode(stored)})
}

// loadOutline returns the one that a problem's archive has, or nil. It needs only the problem's archive and tape.
func loadOutline(ctx context.Context, p Problem) (*outline, error) {
	if p.Archive == nil {
		return nil, nil
	}
	stored, found, err := read[storedOutline](ctx, p.Archive, outlineFile, 0)
	if !found {
		return nil, err
	}
	p.Frame = stored.Frame
	s := newSolver(ctx, p)
	for _, terms := range stored.Factors {
		var monomials []mpoly.Monomial
		for _, t := range terms {
			monomials = append(monomials, mpoly.Monomial{Coefficient: algebraic.FromRat(t.Coefficient), Powers: t.Powers})
		}
		s.addFactor(mpoly.FromMonomials(monomials))
	}
	var functions []*unknown
	for _, f := range stored.Functions {
		u := &unknown{number: f.Number, weight: f.Weight, scale: f.Scale, monomials: f.Monomials, class: f.Class, bounds: f.Bounds, expected: f.Expected}
		for _, p := range f.Powers {
			u.powers = append(u.powers, power{p[0], p[1]})
		}
		functions = append(functions, u)
	}
	o := s.sketch(functions)
	o.settings = stored.Settings
	o.archive, o.durable = p.Archive, true
	o.makeBundles()
	return o, nil
}
