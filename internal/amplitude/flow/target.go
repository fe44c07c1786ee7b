package flow

import (
	"context"
	"fmt"
	"math/big"
	"slices"

	"ibp/internal/algebra/linalg"
	"ibp/internal/algebra/scalar"
	"ibp/internal/feynman/family"
	"ibp/internal/reduce"
	"ibp/internal/reduce/identity"
)

// A propagator is a user's denominator: a factor times a line.
type propagator struct {
	line
	factor *big.Rat
}

// A reading is a family whose propagators are each a factor times a line of a graph.
type reading struct {
	family *family.Family
	graph  graph // with a line for each denominator, which is void unless it has a factor
	factor []*big.Rat
}

func read(f *family.Family, euclidean bool) (*reading, error) {
	if len(f.Cut) > 0 {
		return nil, fmt.Errorf("family %s has the cut line D%d, and integrals with cut lines cannot be evaluated", f.Name, f.Cut[0]+1)
	}
	sign := big.NewRat(-1, 1)
	if euclidean {
		sign = one
	}
	signed := func(x *big.Rat) *big.Rat { return rationals.Mul(sign, x) }
	r := &reading{graph: graph{loops: len(f.Loops), gram: linalg.Map(f.Gram, signed)}}
	// A value does not depend on what the user has decreed about sectors.
	definition := f.Definition
	definition.ZeroSectors, definition.DroppedSectors, definition.Lines = nil, nil, nil
	for a, d := range f.Denominators {
		p := r.graph.propagator(linalg.Map(d.Form, signed), d.Constant)
		r.graph.lines, r.factor = append(r.graph.lines, p.line), append(r.factor, p.factor)
		if p.factor != nil && slices.Contains(f.Lines, a) {
			definition.Lines = append(definition.Lines, a)
		}
	}
	if len(definition.Lines) < len(f.Lines) {
		definition.TopSectors = nil
	}
	var err error
	r.family, err = family.New(rationals, definition)
	return r, err
}

// propagator completes the square. The factor is nil if there is none to complete.
func (g graph) propagator(form [][]*big.Rat, constant *big.Rat) propagator {
	i := slices.IndexFunc(upTo(g.loops), func(i int) bool { return form[i][i].Sign() != 0 })
	if i < 0 {
		return propagator{}
	}
	factor := form[i][i]
	momentum := linalg.Scale(rationals, rationals.Inv(factor), form[i])
	for k, row := range form[:g.loops] {
		if !equal(row, linalg.Scale(rationals, form[i][k], momentum)) {
			return propagator{}
		}
	}
	mass := rationals.Sub(new(big.Rat).Quo(constant, factor), g.square(momentum[g.loops:]))
	return propagator{line{momentum, mass}, factor}
}

// check refuses an integral that has a denominator other than a propagator.
func (r *reading) check(indices []int) error {
	for _, a := range positive(indices) {
		if r.factor[a] != nil {
			continue
		}
		kind := "linear in the loop momenta"
		for _, row := range r.family.Denominators[a].Form[:r.graph.loops] {
			if !vanishes(row[:r.graph.loops]) {
				kind = "not the square of a momentum minus a constant"
			}
		}
		return fmt.Errorf("%s cannot be evaluated: its denominator D%d is %s", identity.Name(r.family.Name, indices), a+1, kind)
	}
	return nil
}

// targets writes the user's sums through masters.
func (p *planner) targets(ctx context.Context, sums [][]Term, euclidean bool) ([]*quantity, error) {
	var families []*family.Family
	readings, parts := map[*family.Family]*reading{}, map[*family.Family][][]reduce.Term{}
	results := make([]*quantity, len(sums))
	for i, sum := range sums {
		results[i] = &quantity{}
		for _, t := range sum {
			_, _, rational := t.Coefficient.Fraction()
			if !rational {
				return nil, fmt.Errorf("a coefficient must be a rational function of d to be evaluated, but one is %s", t.Coefficient)
			}
			if t.Family == nil {
				results[i].terms = append(results[i].terms, product{coefficient: t.Coefficient})
				continue
			}
			if readings[t.Family] == nil {
				r, err := read(t.Family, euclidean)
				if err != nil {
					return nil, err
				}
				families, readings[t.Family], parts[t.Family] = append(families, t.Family), r, make([][]reduce.Term, len(sums))
			}
			if err := readings[t.Family].check(t.Indices); err != nil {
				return nil, err
			}
			if !t.Coefficient.IsZero() {
				parts[t.Family][i] = append(parts[t.Family][i], reduce.Term{Master: t.Indices, Coefficient: t.Coefficient})
			}
		}
	}
	for _, f := range families {
		reduced, err := p.reduce(ctx, readings[f], parts[f])
		if err != nil {
			return nil, err
		}
		for i, terms := range reduced {
			results[i].terms = append(results[i].terms, terms...)
		}
	}
	return results, nil
}

func rationalPower(x *big.Rat, n int) scalar.Scalar {
	if n < 0 {
		x, n = rationals.Inv(x), -n
	}
	exponent := big.NewInt(int64(n))
	return scalar.FromRat(new(big.Rat).SetFrac(new(big.Int).Exp(x.Num(), exponent, nil), new(big.Int).Exp(x.Denom(), exponent, nil)))
}
