package multivariate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"golang.org/x/sync/semaphore"

	"ibp/internal/algebra/modular"
	"ibp/internal/sampling/reconstruct"
	"ibp/internal/support/job"
	"ibp/internal/support/lists"
)

// Work is some pieces of the samples, or some bundles, in one round.
type Work struct {
	Round   int
	Bundles bool
	Numbers []int
	// Estimate says in words what is left of the whole job.
	Estimate string
}

// A round is the work modulo one prime: all pieces of the samples, and then all bundles that are open.
type round struct {
	*design
	number  int
	members [][]*unknown // the open ones of each bundle
	samples string       // their folder
	helping bool         // this process does a share for another, and needs no results

	field  modular.Field
	nodes  [][]uint64 // of each symbol
	levels []uint64
	spare  point

	meter   *meter
	buffers sync.Pool
}

func resultsFile(round, bundle int) File { return File{fmt.Sprint("results-", round), bundle} }
func imagesFile(round, bundle int) File  { return File{fmt.Sprint(imagesPrefix, round), bundle} }
func samplesPrefix(round int) string     { return fmt.Sprintf("samples-%d-", round) }

const imagesPrefix = "images-"

// errLost says that a file has gone, by damage or because another process had no more use for it.
var errLost = errors.New("files keep vanishing from the work folder")

func lostUnless(err error) error { return cmp.Or(err, errLost) }

// fieldOf returns that of a round. No two are the same, and none is that of the check.
func (o *outline) fieldOf(round int) modular.Field {
	o.fieldsLock.Lock()
	defer o.fieldsLock.Unlock()
	for len(o.fields) <= round {
		f := modular.Prime(o.FirstPrime + o.primesTried)
		o.primesTried++
		if f != modular.Prime(o.Check.Prime) && !slices.Contains(o.fields, f) {
			o.fields = append(o.fields, f)
		}
	}
	return o.fields[round]
}

// reconstruct finds the results of all functions.
func (o *outline) reconstruct(ctx context.Context) (err error) {
	// Each loss takes one bundle back by a round at least.
	for losses := 0; losses <= maxUnluckyPrimes+len(o.bundles)*len(o.fields); losses++ {
		if err = o.runRounds(ctx); !errors.Is(err, errLost) {
			break
		}
	}
	if o.archive != nil && !o.durable {
		o.archive.RemoveFolders("")
	} else if err == nil {
		o.archive.RemoveFolders(imagesPrefix)
	}
	return err
}

func (o *outline) runRounds(ctx context.Context) error {
	o.restart()
	type result struct {
		file      File
		functions []*unknown
	}
	var results []result
	for number := 0; len(o.openFunctions()) > 0; number++ {
		if err := o.runRound(ctx, number); err != nil {
			return err
		}
		err := o.advance(ctx, number, func(f File, finished []*unknown) { results = append(results, result{f, finished}) })
		if err != nil {
			return err
		}
		o.archive.RemoveFolders(samplesPrefix(number))
	}
	return job.EachInPhase(ctx, "reading the coefficients", len(results), func(ctx context.Context, i int) error {
		return o.loadResults(ctx, results[i].file, results[i].functions)
	})
}

func (o *outline) restart() {
	for i, b := range o.bundles {
		o.bundles[i] = bundle{members: b.members, open: b.members}
	}
}

func (o *outline) openFunctions() []*unknown {
	return lists.FlatMap(o.bundles, func(b bundle) []*unknown { return b.open })
}

// advance reads the verdicts of a round, and passes on the functions that each file has finished.
func (o *outline) advance(ctx context.Context, round int, take func(File, []*unknown)) error {
	for number := range o.bundles {
		b := &o.bundles[number]
		if len(b.open) == 0 {
			continue
		}
		v, found, err := read[verdict](ctx, o.archive, resultsFile(round, number), 0)
		switch {
		case err != nil || !found:
			return lostUnless(err)
		case v.Inconsistent:
			return ErrInconsistent
		case v.Singular && b.voids == maxUnluckyPrimes:
			return reconstruct.ErrSingular
		case v.Singular:
			b.voids++
			continue
		}
		var open, finished []*unknown
		for i, u := range b.open {
			if v.Finished[i] {
				finished = append(finished, u)
			} else {
				open = append(open, u)
			}
		}
		b.open = open
		b.rounds = append(b.rounds, round)
		take(resultsFile(round, number), finished)
		for i := 0; i < len(b.rounds) && open == nil; i++ {
			o.archive.Remove(imagesFile(b.rounds[i], number))
		}
	}
	return nil
}

// lackingBundles lists the open ones that have no verdict in a round.
// If one has lost earlier images, it takes back the verdict that came with them, and fails with errLost.
func (o *outline) lackingBundles(round int) (lacking []int, err error) {
	for number, b := range o.bundles {
		if len(b.open) == 0 || o.archive != nil && o.archive.Has(resultsFile(round, number)) {
			continue
		}
		lacking = append(lacking, number)
		for _, earlier := range b.rounds {
			if !o.archive.Has(imagesFile(earlier, number)) && !o.archive.Has(resultsFile(round, number)) {
				o.archive.Remove(resultsFile(earlier, number))
				err = errLost
			}
		}
	}
	return lacking, err
}

func (o *outline) newRound(ctx context.Context, number int) (*round, error) {
	d, err := o.newDesign(ctx, o.openFunctions())
	if err != nil {
		return nil, err
	}
	r := &round{design: d, number: number, field: o.fieldOf(number), samples: samplesPrefix(number) + d.name()}
	r.members = lists.Map(o.bundles, func(b bundle) []*unknown { return b.open })
	for v, degree := range d.grid.degrees {
		r.nodes = append(r.nodes, gridNodes(r.field, v, degree))
	}
	levels := 0
	for _, b := range d.blocks {
		levels = max(levels, b.levels)
	}
	r.levels = gridNodes(r.field, len(r.nodes), levels-1)
	r.spare = o.randomPoint(r.field, 0)
	return r, nil
}

// runRound gives every open bundle its verdict.
func (o *outline) runRound(ctx context.Context, number int) error {
	bundles, err := o.lackingBundles(number)
	if err != nil || bundles == nil {
		return err
	}
	r, err := o.newRound(ctx, number)
	if err != nil {
		return err
	}
	var pieces []int
	for piece := range r.pieces() {
		if o.archive == nil || !o.archive.Has(File{r.samples, piece}) {
			pieces = append(pieces, piece)
		}
	}
	if o.archive == nil {
		if err := r.chooseArchive(ctx); err != nil {
			return err
		}
	}
	needs := r.estimate(ctx, pieces, bundles)
	if err := r.admit(ctx, needs); err != nil {
		return err
	}
	if pieces != nil {
		err = o.archive.Delegate(Work{number, false, pieces, needs.String()}, r.wordsOf(pieces))
	} else {
		err = o.archive.Delegate(Work{number, true, bundles, needs.String()}, float64(r.termsOf(bundles))*helperWords)
	}
	if err != nil {
		return err
	}
	r.meter = r.newMeter(ctx, needs)
	if err := r.samplePieces(ctx, pieces); err != nil {
		return err
	}
	return r.interpolateBundles(ctx, bundles)
}

func (r *round) samplePieces(ctx context.Context, pieces []int) error {
	if len(pieces) == 0 {
		return nil
	}
	if err := r.prepareTape(ctx); err != nil {
		return err
	}
	// In a scrambled order, the first pieces already show the pace of all.
	pieces = slices.SortedFunc(slices.Values(pieces), func(a, b int) int { return int(modular.Mix(uint64(a))>>1) - int(modular.Mix(uint64(b))>>1) })
	return r.produce(ctx, r.samples, pieces, func(piece int) error { return r.samplePiece(ctx, piece) })
}

func (r *round) interpolateBundles(ctx context.Context, bundles []int) error {
	r.meter.startBundles()
	n := r.newInterpolation()
	room := job.Memory(ctx) / bundlesShare
	memory := semaphore.NewWeighted(room)
	return r.produce(ctx, resultsFile(r.number, 0).Folder, bundles, func(bundle int) error {
		bytes := min(room, r.bundleBytes(r.members[bundle], len(r.bundles[bundle].rounds)+1))
		if memory.Acquire(ctx, bytes) != nil {
			return context.Cause(ctx)
		}
		defer memory.Release(bytes)
		defer r.meter.interpolated(ctx, bundle)
		return n.interpolateBundle(ctx, bundle)
	})
}

// produce makes the files that a folder lacks. Those that another process is computing wait for a second turn.
func (r *round) produce(ctx context.Context, folder string, numbers []int, make func(number int) error) error {
	missing := lists.Filter(numbers, func(number int) bool { return !r.archive.Has(File{folder, number}) })
	claim := func(i int) (release func(), ok bool) { return r.archive.Claim(File{folder, missing[i]}) }
	return job.EachClaimed(ctx, len(missing), claim, func(i int) error {
		if r.archive.Has(File{folder, missing[i]}) {
			return nil
		}
		return make(missing[i])
	})
}

// Help does a share of the work that another process has delegated. Of the problem it needs only the archive and the tape.
// Work for which files are missing is left undone, since that process will ask for those first.
func Help(ctx context.Context, p Problem, work Work) error {
	if err := help(ctx, p, work); !errors.Is(err, errLost) {
		return err
	}
	return nil
}

func help(ctx context.Context, p Problem, work Work) error {
	o, err := loadOutline(ctx, p)
	if o == nil {
		return lostUnless(err)
	}
	o.restart()
	for round := range work.Round {
		if err := o.advance(ctx, round, func(File, []*unknown) {}); err != nil {
			return err
		}
	}
	if len(o.openFunctions()) == 0 {
		return nil
	}
	r, err := o.newRound(ctx, work.Round)
	if err != nil {
		return err
	}
	r.helping = true
	numbers := slices.DeleteFunc(slices.Clone(work.Numbers), func(n int) bool {
		if work.Bundles {
			return n >= len(r.members) || len(r.members[n]) == 0
		}
		return n >= r.pieces()
	})
	if work.Bundles {
		return r.interpolateBundles(ctx, numbers)
	}
	return r.samplePieces(ctx, numbers)
}
