// Package reduce writes integrals in master integrals, exactly in d.
//
// A method (byrules, bylaporta or byseries) gives the coefficients at any d
// modulo any prime. This package chooses the basis, and has package reconstruct
// turn those values into rational functions.
package reduce

import (
	"context"
	"crypto/sha256"
	"fmt"
	"slices"

	"ibp/internal/family"
	"ibp/internal/reconstruct"
	"ibp/internal/reduce/lattice"
	"ibp/internal/reduce/plan"
	"ibp/internal/sector"
)

// Method names a way to reduce. All give the same result.
type Method string

// The methods.
const (
	Fastest Method = ""
	Rules   Method = "rules"
	Laporta Method = "laporta"
	Series  Method = "series"
)

// Options are the user's choices. The zero value is the default.
type Options struct {
	// Cut keeps only the masters that can be written with all of these lines.
	Cut []int
	// Basis replaces the default masters, unless it is nil.
	Basis        [][]int
	NoSymmetries bool
	Method       Method
}

// Term is a master and its coefficient, which is not zero.
type Term struct {
	Master      []int
	Coefficient reconstruct.Function
}

// Reducer keeps what it has learned about a family. It is not safe for concurrent use.
type Reducer struct {
	family  *family.Family
	views   map[viewKey]*view
	results map[[sha256.Size]byte][]Term
}

// New returns a reducer that has learned nothing yet.
func New(f *family.Family) *Reducer {
	return &Reducer{family: f, views: map[viewKey]*view{}, results: map[[sha256.Size]byte][]Term{}}
}

// Reduce returns each target in master integrals. The targets share their work.
func (r *Reducer) Reduce(ctx context.Context, targets []plan.Target, o Options) ([][]Term, error) {
	v, err := r.view(o)
	if err != nil {
		return nil, err
	}
	if err := r.checkIntegrals(targets, o.Basis); err != nil {
		return nil, err
	}
	keys := make([][sha256.Size]byte, len(targets))
	place := map[[sha256.Size]byte]int{}
	var fresh []plan.Target
	for i, target := range targets {
		keys[i] = sha256.Sum256(fmt.Appendf(nil, "%v %t %v", o, o.Basis == nil, target))
		_, known := r.results[keys[i]]
		if _, listed := place[keys[i]]; !known && !listed {
			place[keys[i]], fresh = len(fresh), append(fresh, target)
		}
	}
	if len(fresh) > 0 {
		sums, err := v.exactly(ctx, fresh, o)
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
func (r *Reducer) checkIntegrals(targets []plan.Target, basis [][]int) error {
	f := r.family
	for _, target := range slices.Concat(targets, integrals(basis)) {
		for _, t := range target {
			if err := lattice.CheckRange(f.Name, t.Indices); err != nil {
				return err
			}
			if extra := (sector.Of(t.Indices) &^ sector.SetOf(f.Lines)).Lines(); len(extra) > 0 {
				return fmt.Errorf("%s has a positive index on D%d, which is a numerator of %s; add it to the family's lines to reduce it",
					lattice.Name(f.Name, t.Indices), extra[0]+1, f.Name)
			}
		}
	}
	return nil
}

func integrals(list [][]int) []plan.Target {
	targets := make([]plan.Target, len(list))
	for i, indices := range list {
		targets[i] = plan.Integral(indices)
	}
	return targets
}

// exactly reconstructs the coefficients.
func (v *view) exactly(ctx context.Context, targets []plan.Target, o Options) (sums [][]Term, err error) {
	err = v.untilLucky(func() error {
		s, err := v.source(ctx, targets, o)
		if err != nil {
			return err
		}
		sums, err = s.reconstruct(ctx, len(targets))
		return err
	})
	return sums, err
}

func (s *source) reconstruct(ctx context.Context, targets int) ([][]Term, error) {
	functions, err := reconstruct.Functions(ctx, s.sample, len(s.Entries), s.width)
	sums := make([][]Term, targets)
	for i, f := range functions {
		if at := s.Entries[i]; len(f.Num) > 0 {
			sums[at.Target] = append(sums[at.Target], Term{s.Masters[at.Master], f})
		}
	}
	return sums, err
}
