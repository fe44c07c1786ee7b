package factorised

import (
	"context"
	"fmt"
	"slices"

	"ibp/internal/algebra/modular"
)

// In comes a Tableau: some candidates written in the masters of one sector, as functions of d
// modulo a prime, at one point of the kinematics. A factor that mixes d with the kinematics has
// no small root there. Out comes a list of swaps, each of which makes a candidate a master.
//
// Every basis among the candidates has a determinant, and the coefficients in that basis are the
// other determinants over it. So the best basis has the fewest spurious factors in its
// determinant. A swap multiplies the determinant by one coefficient, which shows what it gains.

// A Tableau writes candidates in masters.
type Tableau struct {
	Field modular.Field
	// Rows has a row for each candidate, the preferred ones first, and a column for each master.
	Rows [][]modular.Fraction
	// Masters are the rows of the masters, by column.
	Masters []int
	// MaxSlope and MaxRoot bound a and b/a in the factors a d - b that are not spurious.
	MaxSlope, MaxRoot int64

	degrees map[string]int // of the spurious parts of polynomials
}

// A Swap makes the candidate of a row the master of a column.
type Swap struct{ Row, Column int }

// detours is how many swaps in a row may gain nothing, on the way out of a dead end.
const detours = 12

// Search returns swaps that leave no spurious factor, or else false and the best that it has met.
// It changes the tableau.
func (t *Tableau) Search(ctx context.Context) (swaps []Swap, clean bool) {
	visited := map[string]bool{}
	var degree, least, best int // of the determinant's spurious part, against the start
	for !t.IsClean() {
		visited[spell(t.Masters)] = true
		next, change, found := t.bestSwap(visited)
		if !found || len(swaps) > best+detours || ctx.Err() != nil {
			return swaps[:best], false
		}
		t.Apply(next)
		swaps, degree = append(swaps, next), degree+change
		if degree < least {
			least, best = degree, len(swaps)
		}
	}
	return swaps, true
}

func spell(masters []int) string { return fmt.Sprint(slices.Sorted(slices.Values(masters))) }

// bestSwap returns the swap that takes most spurious factors out of the determinant. Among equals
// it takes the earliest candidate, and drops the latest master.
func (t *Tableau) bestSwap(visited map[string]bool) (best Swap, change int, found bool) {
	for i, row := range t.Rows {
		for j, c := range row {
			below := t.spurious(c.Den)
			if below == 0 || found && -below > change {
				continue
			}
			masters := slices.Clone(t.Masters)
			masters[j] = i
			if visited[spell(masters)] {
				continue
			}
			own := t.spurious(c.Num) - below
			if !found || own < change || own == change && i == best.Row && t.Masters[j] > t.Masters[best.Column] {
				best, change, found = Swap{i, j}, own, true
			}
		}
	}
	return best, change, found
}

// Apply makes a swap, and reports false if the candidate does not hold that master.
func (t *Tableau) Apply(s Swap) bool {
	f, pivot := t.Field, slices.Clone(t.Rows[s.Row])
	c := pivot[s.Column]
	if len(c.Num) == 0 {
		return false
	}
	for _, row := range t.Rows {
		if len(row[s.Column].Num) == 0 {
			continue
		}
		share := f.NewFraction(f.PolyMul(row[s.Column].Num, c.Den), f.PolyMul(row[s.Column].Den, c.Num))
		for j, x := range row {
			if j != s.Column && len(pivot[j].Num) > 0 {
				num, den := f.PolyMul(share.Num, pivot[j].Num), f.PolyMul(share.Den, pivot[j].Den)
				row[j] = f.NewFraction(f.PolySub(f.PolyMul(x.Num, den), f.PolyMul(num, x.Den)), f.PolyMul(x.Den, den))
			}
		}
		row[s.Column] = share
	}
	t.Masters[s.Column] = s.Row
	return true
}

// IsClean reports whether no denominator has a spurious factor.
func (t *Tableau) IsClean() bool {
	return !slices.ContainsFunc(slices.Concat(t.Rows...), func(c modular.Fraction) bool { return t.spurious(c.Den) > 0 })
}

// Denominator returns the least common one, which is monic.
func (t *Tableau) Denominator() modular.Poly {
	common := modular.Poly{1}
	for _, c := range slices.Concat(t.Rows...) {
		common = t.Field.PolyMul(common, t.Field.NewFraction(common, c.Den).Den)
	}
	return common
}

// spurious returns the degree of p without its small roots.
func (t *Tableau) spurious(p modular.Poly) int {
	if p.Degree() < 1 {
		return 0
	}
	f, key := t.Field, fmt.Sprint(p)
	if degree, known := t.degrees[key]; known {
		return degree
	}
	for _, root := range f.SmallRoots(p, t.MaxSlope, t.MaxRoot) {
		for f.Eval(p, root.Residue) == 0 {
			p, _ = f.PolyDiv(p, modular.Poly{f.Neg(root.Residue), 1})
		}
	}
	if t.degrees == nil {
		t.degrees = map[string]int{}
	}
	t.degrees[key] = p.Degree()
	return p.Degree()
}
