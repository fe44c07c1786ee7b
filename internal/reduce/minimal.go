package reduce

import (
	"context"
	"slices"

	"ibp/internal/modular"
	"ibp/internal/reconstruct"
	"ibp/internal/reduce/plan"
	"ibp/internal/sector"
	"ibp/internal/tape"
)

// A transfer adds an entry of one layout, times a factor, to an entry of another.
type transfer struct {
	from, to int
	factor   *reconstruct.Function // nil for 1
}

// minimal turns a source in the masters of each sector into one in the default
// basis: without surplus masters, and without those off the cut.
func (v *view) minimal(inner *source) *source {
	onCut := func(master []int) bool { return v.sectors.Class(sector.Of(master)).OnCut }
	if !slices.ContainsFunc(inner.Masters, func(m []int) bool { return v.isSurplus(m) || !onCut(m) }) {
		return inner
	}
	outer := &source{width: inner.width}
	masters, entries := map[integralKey]int{}, map[plan.Entry]int{}
	var transfers []transfer
	add := func(from int, master []int, factor *reconstruct.Function) {
		if !onCut(master) {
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
	outer.sample = func(ctx context.Context, batches []reconstruct.Batch) ([]reconstruct.Sample, error) {
		samples, err := inner.sample(ctx, batches)
		if err != nil {
			return nil, err
		}
		moved := make([]reconstruct.Sample, len(samples))
		for i, batch := range batches {
			moved[i] = carry(batch, samples[i], transfers, len(outer.Entries))
		}
		return moved, nil
	}
	return outer
}

// place returns the position of an item in a list, which it joins if its key is new.
func place[K comparable, T any](positions map[K]int, list *[]T, key K, item T) int {
	if _, known := positions[key]; !known {
		positions[key], *list = len(*list), append(*list, item)
	}
	return positions[key]
}

func carry(batch reconstruct.Batch, from reconstruct.Sample, transfers []transfer, entries int) reconstruct.Sample {
	field := batch.Field()
	to := reconstruct.Sample{Values: make([]tape.Vector, entries), Unlucky: from.Unlucky}
	factors := map[*reconstruct.Function]*tape.Vector{nil: (*tape.Vector)(slices.Repeat([]uint64{1}, tape.Lanes))}
	for _, t := range transfers {
		if factors[t.factor] == nil {
			factors[t.factor] = new(tape.Vector)
			num, numOK := t.factor.Num.Modulo(field)
			den, denOK := t.factor.Den.Modulo(field)
			for lane, d := range batch.Points() {
				value, regular := field.EvalFraction(modular.Fraction{Num: num, Den: den}, d)
				if factors[t.factor][lane] = value; !regular || !numOK || !denOK {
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
