package familyfile

import (
	"cmp"
	"context"
	"slices"

	"go.yaml.in/yaml/v3"

	"ibp/internal/algebra/scalar"
	"ibp/internal/feynman/family"
	"ibp/internal/feynman/sector"
	"ibp/internal/support/lists"
)

// Kira 3 ranks integrals after it has reordered the propagators. Unless the family gives a permutation,
// it sorts those of the top-level sectors by their lengths and masses, and keeps the others behind them.

// A length counts the terms of a multiplied-out propagator with two loop momenta, with one, and with none.
type length [3]int

// stableSortSize is the most entries that the C++ library of Kira's builds sorts without moving equal ones.
const stableSortSize = 16

// permutation lists the propagators of a family in Kira's order, and says why that may be another.
func (d *document) permutation(ctx context.Context, node *yaml.Node, file File, unit string) (order []int, doubt string) {
	given, option := d.entry(node, "permutation"), d.entry(node, "permutation_option")
	if len(d.list(given)) > 0 {
		if option != nil {
			d.fail(option, "a family takes either permutation or permutation_option")
		}
		return d.givenPermutation(given, len(file.stated)), ""
	}
	if given != nil && option == nil {
		return nil, ""
	}
	lengths, masses := make([]length, len(file.stated)), make([]int, len(file.stated))
	for a, propagator := range d.list(d.entry(node, "propagators")) {
		counter := termCounter{ctx: ctx, unit: unit}
		lengths[a] = counter.length(file.Family, file.stated[a])
		if counter.metQuotient {
			doubt = "a propagator divides by a sum"
		}
		if d.massText(propagator) != "0" {
			masses[a] = 1
		}
	}
	lines := d.sortedLines(node, len(file.stated))
	order = lines.Lines()
	if len(order) > stableSortSize {
		doubt = "it has more than 16 lines, of which Kira may exchange equally long ones"
	}
	choice := 1
	if option != nil {
		choice = d.integer(option)
	}
	if choice < 1 || choice > 4 {
		d.fail(option, "expected a permutation_option from 1 to 4")
		return nil, ""
	}
	slices.SortStableFunc(order, func(a, b int) int {
		shorter, lighter := slices.Compare(lengths[a][:], lengths[b][:]), masses[a]-masses[b]
		return [...]int{cmp.Or(shorter, lighter), cmp.Or(lighter, shorter), -cmp.Or(shorter, lighter), -cmp.Or(lighter, shorter)}[choice-1]
	})
	for a := range file.stated {
		if !lines.Has(a) {
			order = append(order, a)
		}
	}
	return order, doubt
}

// givenPermutation reads places that count from 0 or from 1.
func (d *document) givenPermutation(node *yaml.Node, size int) (order []int) {
	order = lists.Map(d.list(node), d.integer)
	if d.err != nil {
		return nil
	}
	if !slices.Contains(order, 0) {
		for place := range order {
			order[place]--
		}
	}
	if !slices.Equal(slices.Sorted(slices.Values(order)), lists.UpTo(size)) {
		d.fail(node, "expected each of the numbers from 1 to %d once", size)
	}
	return order
}

// sortedLines returns the lines of the top-level sectors. Kira drops a sector
// that shares a line with one that has a higher number and more lines.
func (d *document) sortedLines(node *yaml.Node, size int) (lines sector.Set) {
	tops := lists.Map(d.sectors(d.entry(node, "top_level_sectors"), size), sector.SetOf)
	if len(tops) == 0 {
		return sector.SetOf(lists.UpTo(size))
	}
	slices.Sort(tops)
	var kept []sector.Set
	for _, top := range slices.Backward(tops) {
		if !slices.ContainsFunc(kept, func(other sector.Set) bool { return other.Count() > top.Count() && other&top != 0 }) {
			kept = append(kept, top)
			lines |= top
		}
	}
	return lines
}

// massText returns the second entry of a propagator. Only one that is written as 0 counts as massless.
func (d *document) massText(propagator *yaml.Node) string {
	if cmp.Or(propagator.Alias, propagator).Kind == yaml.MappingNode {
		propagator = d.entry(propagator, "bilinear")
	}
	_, mass := d.pair(propagator, "a momentum and a squared mass")
	return d.text(mass)
}

// A termCounter counts the terms of scalars in which the unit is 1.
type termCounter struct {
	ctx         context.Context
	unit        string
	metQuotient bool // whose terms GiNaC may count otherwise
}

func (c *termCounter) length(f *family.Of[scalar.Scalar], stated family.Denominator[scalar.Scalar]) (l length) {
	loops, constant := len(f.Loops), stated.Constant
	for i, row := range stated.Form {
		for k, entry := range row {
			switch {
			case i >= loops && k >= loops:
				constant = constant.Add(entry.Mul(c.renamed(f.Gram[i-loops][k-loops])))
			case k >= loops:
				l[1] += c.terms(entry)
			case k >= i:
				l[0] += min(c.terms(entry), 1)
			}
		}
	}
	l[2] = c.terms(constant)
	return l
}

// renamed gives new symbols to a product of external momenta. Kira does so, and p^2 - m2 has two terms even on shell.
func (c *termCounter) renamed(x scalar.Scalar) scalar.Scalar {
	for _, symbol := range x.Symbols() {
		if symbol != c.unit {
			x = c.substituted(x, symbol, scalar.Symbol(symbol+" in the kinematics"))
		}
	}
	return x
}

func (c *termCounter) substituted(x scalar.Scalar, symbol string, value scalar.Scalar) scalar.Scalar {
	if result, err := x.Substitute(c.ctx, symbol, value); err == nil {
		return result
	}
	return x // the unit makes a denominator vanish, which the reduction reports
}

func (c *termCounter) terms(x scalar.Scalar) int {
	if slices.Contains(x.Symbols(), c.unit) {
		x = c.substituted(x, c.unit, scalar.Int(1))
	}
	c.metQuotient = c.metQuotient || x.Denominator().Len() > 1
	return len(x.Numerator().Monomials())
}
