package workdir

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"path/filepath"
	"sync"

	"ibp/internal/algebra/modular"
	"ibp/internal/sampling/plan"
	"ibp/internal/sampling/reconstruct"
	"ibp/internal/sampling/tape"
	"ibp/internal/support/job"
)

const samplesEnding = ".samples"

// A sampleStore holds the samples of one plan. Another plan for the same question may
// order its entries differently, so the store goes by the plan's checksum.
type sampleStore struct {
	folder  *Folder
	key     Key
	plan    digest
	entries int
	compute reconstruct.Sampler
}

func (f *Folder) sampleStore(key Key, plan digest, entries int, compute reconstruct.Sampler) *sampleStore {
	return &sampleStore{f, key, plan, entries, compute}
}

// Samples returns a source that stores the samples of one without a plan. It never samples that twice at once.
// The files have an entry for each of the targets and each master, whichever of them are known to vanish.
func (f *Folder) Samples(key Key, source *plan.Source) *plan.Source {
	layout := plan.Layout{Masters: source.Masters}
	for target := range key.targets {
		for master := range layout.Masters {
			layout.Entries = append(layout.Entries, plan.Entry{Target: target, Master: master})
		}
	}
	meaning := digestOf(func(e *encoder) {
		e.bytes(key.question[:])
		putLayout(e, layout)
	})
	var busy sync.Mutex
	compute := func(ctx context.Context, batches []reconstruct.Batch) ([]reconstruct.Sample, error) {
		busy.Lock()
		defer busy.Unlock()
		samples, err := source.Samples(ctx, batches)
		if err != nil {
			return nil, err
		}
		for i, sample := range samples {
			samples[i].Values = make([]tape.Vector, len(layout.Entries))
			for k, at := range source.Entries {
				samples[i].Values[at.Target*len(layout.Masters)+at.Master] = sample.Values[k]
			}
		}
		return samples, nil
	}
	store := f.sampleStore(key, meaning, len(layout.Entries), compute)
	return &plan.Source{Layout: layout, Origin: plan.Origin{Sampler: store.samples, Width: source.Width}}
}

// file names the prime and the points themselves, in case a release numbers them differently.
func (s *sampleStore) file(b reconstruct.Batch) file {
	path := filepath.Join(s.folder.path, s.key.family, s.plan.String()+samplesEnding, fmt.Sprintf("%d-%d", b.Prime, b.Number))
	return file{path, digestOf(func(e *encoder) {
		e.bytes(s.plan[:])
		e.word(b.Field().P)
		e.vector(b.Points())
	})}
}

// A sample's file starts with its verdict on the plan. A refuted plan is stored
// too, since a task of a cluster has no other way to have it learned again.
const (
	consistent = iota
	refuted
	verdicts
)

func putSample(e *encoder, s reconstruct.Sample) {
	e.word(uint64(s.Unlucky))
	putList(e, s.Values, e.vector)
}

func getSample(d *decoder, f modular.Field) reconstruct.Sample {
	s := reconstruct.Sample{Unlucky: uint32(d.below(reconstruct.AllUnlucky + 1))}
	s.Values = make([]tape.Vector, d.length(tape.Lanes*numberBytes))
	for i := range s.Values {
		s.Values[i] = d.vector(f.P)
	}
	return s
}

func (s *sampleStore) load(ctx context.Context, b reconstruct.Batch) (sample reconstruct.Sample, found bool, err error) {
	var verdict int
	_, found, err = s.file(b).read(ctx, func(d *decoder) {
		verdict, sample = d.below(verdicts), getSample(d, b.Field())
		d.require(verdict == refuted || len(sample.Values) == s.entries)
	})
	if found && verdict == refuted {
		err = plan.ErrUnlucky
	}
	return sample, found, err
}

// produce loads a sample, or else computes and stores it.
func (s *sampleStore) produce(ctx context.Context, b reconstruct.Batch) (reconstruct.Sample, error) {
	sample, found, err := s.load(ctx, b)
	if found || err != nil {
		return sample, err
	}
	sample, verdict := reconstruct.Sample{}, consistent
	computed, failure := s.compute(ctx, []reconstruct.Batch{b})
	switch {
	case failure == nil:
		sample = computed[0]
	case errors.Is(failure, plan.ErrUnlucky):
		verdict = refuted
	default:
		return sample, failure
	}
	// A finished sample is stored even after Ctrl-C.
	_, err = s.file(b).write(context.WithoutCancel(ctx), func(e *encoder) {
		e.int(verdict)
		putSample(e, sample)
	})
	if err != nil {
		return sample, err
	}
	return sample, failure
}

// samples is a reconstruct.Sampler.
func (s *sampleStore) samples(ctx context.Context, batches []reconstruct.Batch) ([]reconstruct.Sample, error) {
	samples := make([]reconstruct.Sample, len(batches))
	return samples, job.Each(ctx, len(batches), func(i int) (err error) {
		samples[i], err = s.share(ctx, batches[i], likelyAfter(batches))
		return err
	})
}

// maxDetours is how many other samples a thread computes before it gives up on
// the process that has claimed its own, which may have been suspended.
const maxDetours = 4

// share returns a sample. While another process computes it, this one does not
// wait but computes some that both are likely to need.
func (s *sampleStore) share(ctx context.Context, b reconstruct.Batch, likely iter.Seq[reconstruct.Batch]) (reconstruct.Sample, error) {
	wanted := s.file(b)
	for detours := 0; detours < maxDetours && !wanted.exists(); detours++ {
		if release, ok := wanted.claim(); ok {
			defer release()
			break
		}
		if err := s.produceFirstFree(ctx, likely); err != nil {
			return reconstruct.Sample{}, err
		}
	}
	return s.produce(ctx, b)
}

// produceFirstFree computes the first sample that is neither stored nor claimed.
func (s *sampleStore) produceFirstFree(ctx context.Context, batches iter.Seq[reconstruct.Batch]) error {
	for b := range batches {
		if f := s.file(b); !f.exists() {
			if release, ok := f.claim(); ok {
				_, err := s.produce(ctx, b)
				release()
				return err
			}
		}
	}
	return nil
}

// fewestFirstBatches is a low guess of what the first prime of a long reduction needs.
const fewestFirstBatches = 8

// likelyAfter yields the batches of a request, and then without end those that
// reconstruction will probably ask for next. At the first prime it is still
// looking for the degrees, and will ask for more points; any later prime needs
// about as many as the one before.
func likelyAfter(request []reconstruct.Batch) iter.Seq[reconstruct.Batch] {
	return func(yield func(reconstruct.Batch) bool) {
		asked, perPrime := map[reconstruct.Batch]bool{}, 0
		for _, b := range request {
			asked[b], perPrime = true, max(perPrime, b.Number+1)
			if !yield(b) {
				return
			}
		}
		if request[0].Prime == 0 {
			perPrime = max(2*perPrime, fewestFirstBatches)
		}
		for prime := request[0].Prime; ; prime++ {
			for number := range perPrime {
				if b := (reconstruct.Batch{Prime: prime, Number: number}); !asked[b] && !yield(b) {
					return
				}
			}
		}
	}
}
