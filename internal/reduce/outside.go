package reduce

import (
	"context"
	"math/big"
	"slices"

	"ibp/internal/algebra/linalg"
	"ibp/internal/algebra/scalar"
	"ibp/internal/feynman/family"
	"ibp/internal/feynman/sector"
	"ibp/internal/reduce/identity"
)

// exactFamily returns the user's family, whether it has symbols or not.
func (r *Reducer) exactFamily() *family.Of[scalar.Scalar] {
	if r.general != nil {
		return r.general
	}
	same, _ := family.Convert(r.family, scalar.Field{}, func(x *big.Rat) (scalar.Scalar, error) { return scalar.FromRat(x), nil })
	return same
}

// newExact is New or NewWithSymbols, as the family needs. Its entries must be rational.
func newExact(f *family.Of[scalar.Scalar]) (*Reducer, error) {
	if family.Symbols(f) != nil {
		return NewWithSymbols(f)
	}
	numeric, err := family.Convert(f, linalg.Rationals{}, func(s scalar.Scalar) (*big.Rat, error) {
		x, _ := s.Rat()
		return x, nil
	})
	if err != nil {
		return nil, err
	}
	return New(numeric), nil
}

// covering returns r, unless its family is open and some targets lie outside its lines. Then it
// returns a reducer whose one top sector holds them all, and the sectors that the family's jobs seed.
func (r *Reducer) covering(targets []identity.Target) (*Reducer, error) {
	own := sector.SetOf(r.family.Lines)
	lines := own
	for _, s := range sectorsOf(targets) {
		lines |= s
	}
	if !r.family.Open || lines == own {
		return r, nil
	}
	lines |= sector.SetOf(slices.Concat(r.family.Origin.Seeded...))
	if r.wider[lines] == nil {
		definition := r.exactFamily().Definition
		definition.Lines, definition.TopSectors = lines.Lines(), nil
		f, err := family.New(scalar.Field{}, definition)
		if err != nil {
			return nil, err
		}
		if r.wider[lines], err = newExact(f); err != nil {
			return nil, err
		}
	}
	return r.wider[lines], nil
}

// reduceIn is Reduce in a wider family. The masters of this one go before the new ones, so that
// the integrals within its lines have the same reduction with any other targets.
func (r *Reducer) reduceIn(ctx context.Context, wide *Reducer, targets []identity.Target, o Options) ([][]Term, error) {
	own := o
	own.Basis = nil
	masters, err := r.Masters(ctx, own)
	if err == nil && o.Factorised {
		var further [][]int
		further, err = wide.Masters(ctx, own)
		masters = append(masters, further...)
	}
	if err != nil {
		return nil, err
	}
	own.Factorised = false
	list := slices.Concat(o.Basis, masters)
	chosen, err := wide.selectAmong(ctx, list, own)
	if err != nil {
		return nil, err
	}
	for _, i := range chosen.kept {
		own.Basis = append(own.Basis, list[i])
	}
	own.Basis = append(own.Basis, chosen.added...)
	return wide.Reduce(ctx, targets, own)
}
