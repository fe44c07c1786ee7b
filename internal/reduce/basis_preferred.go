package reduce

import (
	"context"
	"slices"

	"ibp/internal/algebra/linalg"
	"ibp/internal/algebra/scalar"
	"ibp/internal/reduce/identity"
	"ibp/internal/support/job"
)

// An Entry of a list of preferred masters is a sum of integrals. Most are just one.
type Entry []Term

// Entries makes an entry of each integral.
func Entries(list [][]int) []Entry {
	entries := make([]Entry, len(list))
	for i, indices := range list {
		entries[i] = Entry{{Master: indices, Coefficient: scalar.Int(1)}}
	}
	return entries
}

// Integral returns the integral, if the entry is a bare one.
func (e Entry) Integral() (indices []int, ok bool) {
	if len(e) == 1 && e[0].Coefficient.IsOne() {
		return e[0].Master, true
	}
	return nil, false
}

// Added marks an Element that is not in the list.
const Added = -1

// An Element of a preferred basis is an entry of the list, or a default master that completes it.
type Element struct {
	Entry  int   // its place in the list, or Added
	Master []int // nil if the entry is not a bare integral
}

// A Share is an element and its coefficient, which is not zero.
type Share struct {
	Element
	Coefficient scalar.Scalar
}

// A Preference is the basis that a list of preferred masters gives, as Kira's
// preferred_masters does. Default masters complete it, the simplest first.
type Preference struct {
	// Zero and Redundant are the places of the entries that are dropped: those that
	// vanish, and those that follow from the entries before them.
	Zero, Redundant []int

	reducer  *Reducer
	options  Options   // with a basis of integrals that spans the same as the elements
	elements []Element // the entries that are kept, and the added masters that they reach
	reached  [][]int   // the default masters that the elements replace
	shares   map[integralKey][]Share
}

// Prefer chooses a basis from any list. The options' own basis is ignored.
func (r *Reducer) Prefer(ctx context.Context, list []Entry, o Options) (*Preference, error) {
	o.Basis, o.Factorised = nil, false
	var candidates [][]int
	bare := true
	for _, entry := range list {
		_, isIntegral := entry.Integral()
		bare = bare && isIntegral
		for _, t := range entry {
			candidates = append(candidates, t.Master)
		}
	}
	r, err := r.covering(identity.Integrals(candidates))
	if err != nil {
		return nil, err
	}
	s, err := r.selectAmong(ctx, candidates, o)
	if err != nil {
		return nil, err
	}
	p := &Preference{reducer: r, options: o, reached: s.reached, shares: map[integralKey][]Share{}}
	for _, i := range s.kept {
		p.options.Basis, p.elements = append(p.options.Basis, candidates[i]), append(p.elements, Element{i, candidates[i]})
	}
	for _, master := range s.added {
		p.options.Basis, p.elements = append(p.options.Basis, master), append(p.elements, Element{Added, master})
	}
	if bare {
		p.Zero = s.zero
		for _, e := range p.elements {
			p.shares[keyOf(e.Master)] = []Share{{e, scalar.Int(1)}}
		}
	} else if err := p.combine(ctx, list); err != nil {
		return nil, err
	}
	for i := range list {
		if !slices.Contains(p.Zero, i) && !slices.ContainsFunc(p.elements, func(e Element) bool { return e.Entry == i }) {
			p.Redundant = append(p.Redundant, i)
		}
	}
	return p, nil
}

// combine goes from a basis of the integrals in the entries to the entries themselves.
// That step is exact, so their coefficients may hold any symbol or number.
func (p *Preference) combine(ctx context.Context, list []Entry) error {
	elements := make([]Element, len(list))
	for i, entry := range list {
		elements[i].Entry = i
		elements[i].Master, _ = entry.Integral()
	}
	columns, err := p.coordinates(ctx, list)
	if err != nil {
		return err
	}
	for i, column := range columns {
		if !slices.ContainsFunc(column, func(c scalar.Scalar) bool { return !c.IsZero() }) {
			p.Zero = append(p.Zero, i)
		}
	}
	units := linalg.Identity(scalar.Field{}, len(p.options.Basis))
	rows, pivots := linalg.Echelon(scalar.Field{}, linalg.Transpose(slices.Concat(columns, units)))
	if slices.ContainsFunc(pivots, func(column int) bool { return column >= len(list) }) {
		masters, err := p.coordinates(ctx, Entries(p.reached))
		if err != nil {
			return err
		}
		for _, master := range p.reached {
			elements = append(elements, Element{Added, master})
		}
		rows, pivots = linalg.Echelon(scalar.Field{}, linalg.Transpose(slices.Concat(columns, masters, units)))
	}
	p.elements = nil
	for k, row := range rows {
		p.elements = append(p.elements, elements[pivots[k]])
		for j, c := range row[len(elements):] {
			if key := keyOf(p.options.Basis[j]); !c.IsZero() {
				p.shares[key] = append(p.shares[key], Share{elements[pivots[k]], c})
			}
		}
	}
	return nil
}

// coordinates writes entries in the basis of integrals.
func (p *Preference) coordinates(ctx context.Context, list []Entry) ([][]scalar.Scalar, error) {
	var targets []identity.Target
	for _, t := range slices.Concat(list...) {
		targets = append(targets, identity.Integral(t.Master))
	}
	sums, err := p.reducer.Reduce(ctx, targets, p.options)
	if err != nil {
		return nil, err
	}
	rows := linalg.Zeros(scalar.Field{}, len(list), len(p.options.Basis))
	for i, entry := range list {
		for k, term := range entry {
			for _, t := range sums[k] {
				j := slices.IndexFunc(p.options.Basis, func(b []int) bool { return slices.Equal(b, t.Master) })
				rows[i][j] = rows[i][j].Add(term.Coefficient.Mul(t.Coefficient))
			}
		}
		sums = sums[len(entry):]
	}
	return rows, nil
}

// Reduce returns each target in the preferred basis.
func (p *Preference) Reduce(ctx context.Context, targets []identity.Target) ([][]Share, error) {
	sums, err := p.reducer.Reduce(ctx, targets, p.options)
	if err != nil {
		return nil, err
	}
	results := make([][]Share, len(sums))
	return results, job.Each(ctx, len(sums), func(i int) error {
		results[i] = p.rewrite(sums[i])
		return nil
	})
}

func (p *Preference) rewrite(sum []Term) (shares []Share) {
	type name struct {
		entry  int
		master integralKey
	}
	var elements []Element
	var summands [][]scalar.Scalar
	places := map[name]int{}
	for _, t := range sum {
		key := keyOf(t.Master)
		if p.shares[key] == nil {
			shares = append(shares, Share{Element{Added, t.Master}, t.Coefficient})
		}
		for _, s := range p.shares[key] {
			k := place(places, &elements, name{s.Entry, keyOf(s.Master)}, s.Element)
			if k == len(summands) {
				summands = append(summands, nil)
			}
			summands[k] = append(summands[k], t.Coefficient.Mul(s.Coefficient))
		}
	}
	for k, e := range elements {
		if c := scalar.Sum(summands[k]); !c.IsZero() {
			shares = append(shares, Share{e, c})
		}
	}
	return shares
}

// Masters returns the whole basis: the entries that are kept, then the masters that complete them.
func (p *Preference) Masters(ctx context.Context) ([]Element, error) {
	o := p.options
	o.Basis = nil
	masters, err := p.reducer.Masters(ctx, o)
	elements := slices.Clone(p.elements)
	for _, master := range masters {
		if _, replaced := slices.BinarySearchFunc(p.reached, master, compareMasters); !replaced {
			elements = append(elements, Element{Added, master})
		}
	}
	kept := len(slices.DeleteFunc(slices.Clone(elements), func(e Element) bool { return e.Entry == Added }))
	slices.SortFunc(elements[kept:], func(a, b Element) int { return compareMasters(b.Master, a.Master) })
	return elements, err
}
