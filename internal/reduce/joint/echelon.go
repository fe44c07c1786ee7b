package joint

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"ibp/internal/algebra/modular"
	"ibp/internal/sampling/sparse"
	"ibp/internal/sampling/workdir"
	"ibp/internal/support/job"
)

// An echelon is the elimination of a problem, as far as its rounds have come. Unlike that of
// package bylaporta, it spans all sectors, and drops the columns that are known.
type echelon struct {
	*columns
	field   modular.Field
	states  []columnState
	masters []uint32 // their columns
	pivots  []*pivot
	parts   []partRange
	rounds  []round  // they count from 1
	open    []uint32 // the seeds so far that are not known, in rising order
	workers sync.Pool
}

type columnState struct {
	known uint32 // the first round that leaves it out
	pivot uint32
}

// A pivot gives a column in lower ones, but for those that were known in its round.
// Work folders hold it, so its exported names are part of their format.
type pivot struct {
	// Row is a number that rows.write takes, or in a merging round that of a pivot.
	Row, Column uint32
	Used        []uint32      // the pivots that were added to the row
	Rest        []sparse.Cell // only if the column is a seed or shared

	part uint32
	open uint32 // how many of the first cells were not known after its round
}

// A partRange holds the pivots of one sector, or those that merge the round before.
type partRange struct {
	block      *block // nil for a merge
	round      uint32
	first, end uint32
}

type round struct {
	end   uint32   // of its pivots
	known []uint32 // the columns that it has made so, in rising order
}

func newEchelon(p *problem) *echelon {
	e := &echelon{columns: newColumns(p), field: modular.Prime(p.Prime), rounds: []round{{}}}
	e.states = slices.Repeat([]columnState{{never, never}}, int(e.size))
	for i := range e.blocks {
		b := &e.blocks[i]
		for _, master := range b.Masters {
			column := b.firstSeed + b.placeOf(master)
			e.masters, e.states[column].known = append(e.masters, column), 0
		}
	}
	e.workers.New = func() any { return newWorker(e) }
	return e
}

// solve goes through the rounds. The parts are taken from a work folder and left there, unless stored is nil.
func (e *echelon) solve(ctx context.Context, stored *workdir.Parts) error {
	for first := 0; first < len(e.blocks); {
		end := first + 1
		for end < len(e.blocks) && e.blocks[end].Stage == e.blocks[first].Stage {
			end++
		}
		phase := fmt.Sprintf("eliminating jointly in sectors of %d lines", e.blocks[first].Lines.Count())
		parts, err := workdir.Gather(ctx, stored, phase, first, end, func(ctx context.Context, i int) ([]pivot, error) {
			w := e.workers.Get().(*worker)
			defer e.workers.Put(w)
			return w.eliminateSector(ctx, &e.blocks[i])
		})
		if err != nil {
			return err
		}
		var foreign []uint32
		for i, part := range parts {
			foreign = append(foreign, e.adopt(&e.blocks[first+i], part)...)
		}
		e.endRound()
		if err := e.merge(ctx, foreign); err != nil {
			return err
		}
		first = end
	}
	return nil
}

// merge eliminates among the pivots that the sectors of one round have found for their subsectors.
func (e *echelon) merge(ctx context.Context, foreign []uint32) error {
	w := e.workers.Get().(*worker)
	defer e.workers.Put(w)
	part, err := w.eliminateAmong(ctx, foreign)
	if err == nil {
		e.adopt(nil, part)
		e.endRound()
	}
	return err
}

// now is the round in progress.
func (e *echelon) now() uint32 { return uint32(len(e.rounds)) }

// firstPivot returns that of a round.
func (e *echelon) firstPivot(round uint32) uint32 { return e.rounds[round-1].end }

func (e *echelon) roundOf(pivot uint32) uint32 { return e.parts[e.pivots[pivot].part].round }

// adopt numbers the pivots of a part, which counts its own as if it were the first of the round.
// It returns those that are for another sector's columns, and so do not hold for other parts yet.
func (e *echelon) adopt(b *block, part []pivot) (foreign []uint32) {
	base, first := e.firstPivot(e.now()), uint32(len(e.pivots))
	e.parts = append(e.parts, partRange{b, e.now(), first, job.Index(len(e.pivots) + len(part))})
	e.pivots = job.Grow(e.pivots, len(part))
	for i := range part {
		p := &part[i]
		p.part, e.pivots = uint32(len(e.parts)-1), append(e.pivots, p)
		for k, used := range p.Used {
			if used >= base {
				p.Used[k] += first - base
			}
		}
		switch {
		case p.Column >= e.shared:
		case b == nil || b.owns(p.Column):
			e.states[p.Column].pivot = first + uint32(i)
		default:
			foreign = append(foreign, first+uint32(i))
		}
	}
	if b != nil {
		for place := range b.seeds {
			if e.states[b.firstSeed+place].known == never {
				e.open = append(e.open, b.firstSeed+place)
			}
		}
	}
	return foreign
}

// endRound finds the seeds that are known now.
func (e *echelon) endRound() {
	isOpen := func(c sparse.Cell) bool { return e.states[c.Column].known == never }
	ended := round{end: uint32(len(e.pivots))}
	e.open = slices.DeleteFunc(e.open, func(column uint32) bool {
		state := &e.states[column]
		if state.pivot != never && !slices.ContainsFunc(e.pivots[state.pivot].Rest, isOpen) {
			state.known, ended.known = e.now()+1, append(ended.known, column)
		}
		return state.known != never
	})
	for _, p := range e.pivots[e.firstPivot(e.now()):] {
		for k, c := range p.Rest {
			if isOpen(c) {
				p.Rest[k], p.Rest[p.open] = p.Rest[p.open], c
				p.open++
			}
		}
	}
	e.rounds = append(e.rounds, ended)
}
