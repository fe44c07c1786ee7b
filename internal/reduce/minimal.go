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

func (cf *cutFamily) isOnCut(master []int) bool { return cf.sectors.Class(sector.Of(master)).OnCut }

func (cf *cutFamily) isMinimal(l plan.Layout) bool {
	return !slices.ContainsFunc(l.Masters, func(m []int) bool { return cf.isSurplus(m) || !cf.isOnCut(m) })
}

// transfers leads from the masters of each sector to the default basis: without
// surplus masters, and without those off the cut.
func (cf *cutFamily) transfers(inner plan.Layout) (outer plan.Layout, transfers []transfer) {
	masters, entries := map[integralKey]int{}, map[plan.Entry]int{}
	add := func(from int, master []int, factor *scalar.Scalar) {
		if !cf.isOnCut(master) {
			return
		}
		at := plan.Entry{Target: inner.Entries[from].Target, Master: place(masters, &outer.Masters, keyOf(master), master)}
		transfers = append(transfers, transfer{from, place(entries, &outer.Entries, at, at), factor})
	}
	for i, at := range inner.Entries {
		terms, surplus := cf.surplus[keyOf(inner.Masters[at.Master])]
		if !surplus {
			add(i, inner.Masters[at.Master], nil)
		}
		for k := range terms {
			add(i, terms[k].Master, &terms[k].Coefficient)
		}
	}
	return outer, transfers
}

// minimalSource turns a source in the masters of each sector into one in the default basis.
func (cf *cutFamily) minimalSource(ctx context.Context, inner *source) (*source, error) {
	if err := cf.examine(ctx, inner.Masters); err != nil {
		return nil, err
	}
	return cf.minimal(inner), nil
}

// minimal is minimalSource with the hidden relations that are known.
func (cf *cutFamily) minimal(inner *source) *source {
	if cf.isMinimal(inner.Layout) {
		return inner
	}
	layout, transfers := cf.transfers(inner.Layout)
	return &source{layout, func(ctx context.Context, batches []reconstruct.Batch) ([]reconstruct.Sample, error) {
		samples, err := inner.sample(ctx, batches)
		if err != nil {
			return nil, err
		}
		moved := make([]reconstruct.Sample, len(samples))
		for i, batch := range batches {
			moved[i] = cf.carry(batch, samples[i], transfers, len(layout.Entries))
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

func (cf *cutFamily) carry(batch reconstruct.Batch, from reconstruct.Sample, transfers []transfer, entries int) reconstruct.Sample {
	field, point := batch.Field(), map[string]tape.Vector{scalar.NameD: batch.Points()}
	if cf.sampled() {
		for i, name := range cf.symbols.Names {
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
				factors[t.factor][lane] = value
				if !regular {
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
