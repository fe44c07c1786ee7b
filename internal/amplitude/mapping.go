package amplitude

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"ibp/internal/algebra/linalg"
	"ibp/internal/algebra/scalar"
	"ibp/internal/feynman/family"
	"ibp/internal/feynman/momentum"
	"ibp/internal/feynman/routing"
	"ibp/internal/feynman/sector"
	"ibp/internal/reduce/partial"
	"ibp/internal/support/job"
	"ibp/internal/support/lists"
	"ibp/internal/symbolic/expr"
)

// A source is a family whose integrals are to be mapped.
type source struct {
	*routing.Lines
	fractions *partial.Fractions // once they are needed
	catalogue *sector.Catalogue  // the same
}

// A pile is the integrals of a source in one sector.
type pile struct {
	*source
	lines sector.Set
	terms []expr.Term
}

// sources keeps what is known of each function's family.
type sources struct {
	families Families
	known    map[*expr.Function]*source
}

// piles sorts the terms of a combination, and leaves out those that lack a cut line.
func (s *sources) piles(terms []expr.Term) (piles []*pile, _ error) {
	type key struct {
		*source
		lines sector.Set
	}
	places := map[key]*pile{}
	for _, t := range terms {
		from, err := s.of(t.Function)
		if err != nil {
			return nil, err
		}
		k := key{from, sector.Of(t.Indices)}
		if !k.lines.Contains(sector.SetOf(from.Cut)) {
			continue
		}
		if places[k] == nil {
			places[k] = &pile{source: from, lines: k.lines}
			piles = append(piles, places[k])
		}
		places[k].terms = append(places[k].terms, t)
	}
	return piles, nil
}

func (s *sources) of(function *expr.Function) (*source, error) {
	if s.known[function] != nil {
		return s.known[function], nil
	}
	f, err := s.families(function)
	if err != nil {
		return nil, err
	}
	if f.Size() > sector.MaxLines {
		return nil, fmt.Errorf("family %s has %d denominators, and a change of momenta takes at most %d", f.Name, f.Size(), sector.MaxLines)
	}
	s.known[function] = &source{Lines: routing.LinesOf(f)}
	return s.known[function], nil
}

// checkPlain refuses a family whose integrals are not what their denominators say.
func checkPlain(f *Family) error {
	if len(f.ZeroSectors)+len(f.DroppedSectors) > 0 {
		return fmt.Errorf("family %s declares sectors to be zero, which another family would not know", f.Name)
	}
	return nil
}

// apart returns the partial fractions of a pile, or false if its lines are independent.
func (p *pile) apart(ctx context.Context) (terms []expr.Term, isDependent bool, err error) {
	if p.fractions == nil {
		if p.CheckRegular() == nil {
			return nil, false, nil
		}
		if p.fractions, err = partial.New(p.Family); err != nil {
			return nil, false, err
		}
	}
	if p.fractions.IsIndependent(p.lines) {
		return nil, false, nil
	}
	for _, t := range p.terms {
		fractions, err := p.fractions.Apart(ctx, t.Indices)
		if err != nil {
			return nil, false, err
		}
		for _, fraction := range fractions {
			if !p.fractions.IsIndependent(sector.Of(fraction.Master)) {
				return nil, false, fmt.Errorf("the lines of %s stay dependent, since partial fractions would pinch", t.Integral())
			}
			terms = append(terms, expr.Term{Coefficient: t.Coefficient.Mul(fraction.Coefficient), Function: t.Function, Indices: fraction.Master})
		}
	}
	return terms, true, nil
}

// vanishes reports whether the sector has no scale.
func (p *pile) vanishes(ctx context.Context) bool {
	if p.catalogue == nil && !p.leavesLoopFree() {
		definition := momentum.Definition(p.Family)
		point, err := family.At(ctx, p.Family, func(symbol string) *big.Int {
			hash := sha256.Sum256([]byte(definition + symbol))
			return new(big.Int).SetBytes(hash[:8])
		})
		if err != nil {
			return false // as with an irrational mass
		}
		p.catalogue = sector.NewCatalogue(point, nil, nil)
	}
	return p.catalogue == nil || p.catalogue.Vanishes(p.lines)
}

func (p *pile) leavesLoopFree() bool {
	var rows [][]scalar.Scalar
	for _, a := range p.lines.Lines() {
		for _, row := range p.Denominators[a].Form[:len(p.Loops)] {
			rows = append(rows, row[:len(p.Loops)])
		}
	}
	return linalg.Rank(scalar.Field{}, rows) < len(p.Loops)
}

// A Mapper puts integrals into the first of some families that can hold them. It is not safe for concurrent use.
type Mapper struct {
	sources
	targets []*expr.Function
}

// NewMapper takes the functions of those families.
func NewMapper(targets []*expr.Function, families Families) *Mapper {
	return &Mapper{sources{families, map[*expr.Function]*source{}}, targets}
}

// Map takes a combination, or a series of them. An integral without a scale that fits no family gives 0.
func (m *Mapper) Map(ctx context.Context, x expr.Expr) (expr.Expr, error) {
	if err := x.CheckCombination(); err != nil {
		return x, err
	}
	terms, err := m.mapTerms(ctx, x.Terms())
	if err != nil {
		return x, err
	}
	return x.WithTerms(ctx, terms)
}

func (m *Mapper) mapTerms(ctx context.Context, terms []expr.Term) (mapped []expr.Term, _ error) {
	piles, err := m.piles(terms)
	if err != nil {
		return nil, err
	}
	for i, p := range piles {
		if len(piles) >= batch {
			job.Report(ctx, "mapping the integrals", i, len(piles))
		}
		moved, err := m.mapPile(ctx, p)
		if err != nil {
			return nil, err
		}
		mapped = append(mapped, moved...)
	}
	return mapped, nil
}

func (m *Mapper) mapPile(ctx context.Context, p *pile) ([]expr.Term, error) {
	lines := p.Sector(p.lines.Lines())
	isOwn := slices.Contains(m.targets, p.terms[0].Function)
	if err := checkPlain(p.Family); err != nil && !isOwn {
		return nil, err
	} else if err != nil {
		return p.terms, nil
	}
	for _, function := range m.targets {
		to, err := m.of(function)
		if err != nil {
			return nil, err
		}
		if to == p.source && slices.ContainsFunc(sector.Tops(p.Family), func(top sector.Set) bool { return top.Contains(p.lines) }) {
			return p.terms, nil
		}
		e, err := lines.Into(ctx, to.Lines)
		if err != nil {
			return nil, err
		}
		if e != nil {
			if moved, err := Transfer(ctx, p.Family, e, function, p.terms); !errors.Is(err, errSingularGram) {
				return moved, err
			}
		}
	}
	switch fractions, isDependent, err := p.apart(ctx); {
	case err != nil:
		return nil, err
	case isDependent:
		return m.mapTerms(ctx, fractions)
	case p.vanishes(ctx):
		return nil, nil
	case isOwn:
		return p.terms, nil
	}
	denominators := lists.Map(p.lines.Lines(), func(a int) string { return momentum.DenominatorText(p.Family, a) })
	return nil, fmt.Errorf("no change of the loop momenta puts %s into one of these families\n"+
		"its lines are %s; find_families(x) gives families that hold all of x", p.terms[0].Integral(), strings.Join(denominators, ", "))
}

// mostTried is how many families, the latest first, are offered a new sector. Older ones are mostly full.
const mostTried = 16

// FindFamilies returns few that hold the integrals of some combinations, and have independent denominators. It takes the
// sectors from the largest down. One that fits no family so far joins one as a further top sector, or else starts its own.
func FindFamilies(ctx context.Context, terms []expr.Term, families Families) ([]*Family, error) {
	s := sources{families, map[*expr.Function]*source{}}
	open, err := s.piles(terms)
	slices.SortStableFunc(open, largerFirst)
	var found []*routing.Lines
	for done := 0; len(open) > 0 && err == nil; done++ {
		job.Report(ctx, "finding families", done, done+len(open))
		var fractions []expr.Term
		var more []*pile
		if found, fractions, err = accommodate(ctx, found, open[0]); err == nil {
			more, err = s.piles(fractions)
		}
		open = open[1:]
		for _, p := range more {
			at, _ := slices.BinarySearchFunc(open, p, largerFirst)
			open = slices.Insert(open, at, p)
		}
	}
	return lists.Map(found, func(l *routing.Lines) *Family { return l.Family }), err
}

func largerFirst(a, b *pile) int {
	return cmp.Or(b.lines.Count()-a.lines.Count(), len(b.Externals)-len(a.Externals))
}

// accommodate makes room for a pile, or returns its partial fractions.
func accommodate(ctx context.Context, found []*routing.Lines, p *pile) (_ []*routing.Lines, fractions []expr.Term, _ error) {
	if err := checkPlain(p.Family); err != nil {
		return nil, nil, err
	}
	lines := p.Sector(p.lines.Lines())
	for _, to := range found {
		if e, err := lines.Into(ctx, to); err != nil || e != nil && canAverage(e) {
			return found, nil, err
		}
	}
	if fractions, isDependent, err := p.apart(ctx); isDependent || err != nil || p.vanishes(ctx) {
		return found, fractions, err
	}
	for i := len(found) - 1; i >= max(len(found)-mostTried, 0); i-- {
		if extended, err := lines.Extend(ctx, found[i]); err != nil {
			return nil, nil, err
		} else if extended != nil {
			found[i] = routing.LinesOf(extended)
			return found, nil, nil
		}
	}
	alone, err := lines.Alone()
	if err != nil {
		return nil, nil, err
	}
	return append(found, routing.LinesOf(alone)), nil, nil
}

func canAverage(e *routing.Embedding) bool {
	return len(e.Gram) == len(e.To.Externals) || !linalg.Det(scalar.Field{}, linalg.Block(e.Gram, e.Shared, e.Shared)).IsZero()
}
