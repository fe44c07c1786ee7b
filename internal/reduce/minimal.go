package reduce

import (
	"context"
	"slices"

	"ibp/internal/algebra/scalar"
	"ibp/internal/feynman/sector"
	"ibp/internal/sampling/plan"
	"ibp/internal/sampling/reconstruct"
	"ibp/internal/sampling/tape"
)

// A transfer adds an entry of one layout, times a factor, to an entry of another.
type transfer struct {
	from, to int
	factor   *scalar.Scalar // nil for 1
}

func (v *view) isOnCut(master []int) bool { return v.sectors.Class(sector.Of(master)).OnCut }

func (v *view) isMinimal(l plan.Layout) bool {
	return !slices.ContainsFunc(l.Masters, func(m []int) bool { return v.isSurplus(m) || !v.isOnCut(m) })
}

// transfers leads from the masters of each sector to the default basis: without
// surplus masters, and without those off the cut.
func (v *view) transfers(inner plan.Layout) (outer plan.Layout, transfers []transfer) {
	masters, entries := map[integralKey]int{}, map[plan.Entry]int{}
	add := func(from int, master []int, factor *scalar.Scalar) {
		if !v.isOnCut(master) {
			return
		}
		at := plan.Entry{Target: inner.Entries[from].Target, Master: place(masters, &outer.Masters, keyOf(master), master)}
		transfers = append(transfers, transfer{from, place(entries, &outer.Entries, at, at), factor})
	}
	for i, at := range inner.Entries {
		terms, surplus := v.surplus[keyOf(inner.Masters[at.Master])]
		if !surplus {
			add(i, inner.Masters[at.Master], nil)
		}
		for k := range terms {
			add(i, terms[k].Master, &terms[k].Coefficient)
		}
	}
	return outer, transfers
}

// minimal turns a source in the masters of each sector into one in the default basis.
func (v *view) minimal(inner *source) *source {
	if v.isMinimal(inner.Layout) {
		return inner
	}
	layout, transfers := v.transfers(inner.Layout)
	return &source{layout, func(ctx context.Context, batches []reconstruct.Batch) ([]reconstruct.Sample, error) {
		samples, err := inner.sample(ctx, batches)
		if err != nil {
			return nil, err
		}
		moved := make([]reconstruct.Sample, len(samples))
		for i, batch := range batches {
			moved[i] = v.carry(batch, samples[i], transfers, len(layout.Entries))
		}
		return moved, nil
	}, inner.width}
}

// place returns the position of an item in a list, which it joins if its key is new.
func place[K comparable, T any](positions map[K]int, list *[]T, key K, item T) int {
	if _, known := positions[key]; !known {
		positions[key], *list = len(*list), append(*list, item)
	}
	return positions[key]
}

func (v *view) carry(batch reconstruct.Batch, from reconstruct.Sample, transfers []transfer, entries int) reconstruct.Sample {
	field, point := batch.Field(), map[string]tape.Vector{scalar.NameD: batch.Points()}
	if v.sampled() {
		for i, name := range v.symbols.Names {
			point[name] = batch.Symbol(i)
		}
	}
	to := reconstruct.Sample{Values: make([]tape.Vector, entries), Unlucky: from.Unlucky}
	factors := map[*scalar.Scalar]*tape.Vector{nil: new(tape.Broadcast(1))}
	for _, t := range transfers {
		if factors[t.factor] == nil {
			factors[t.factor] = new(tape.Vector)
			for lane := range tape.Lanes {
				value, regular := t.factor.Modulo(field, func(name string) uint64 { return point[name][lane] })
				if factors[t.factor][lane] = value; !regular {
					to.Unlucky |= 1 << lane
				}
			}
		}
		for lane, factor := range factors[t.factor] {
			to.Values[t.to][lane] = field.Add(to.Values[t.to][lane], field.Mul(factor, from.Values[t.from][lane]))
		}
	}
	return to
}
