package workdir

import (
	"context"
	"errors"
	"math"
	"path/filepath"
	"slices"

	"ibp/internal/algebra/modular"
	"ibp/internal/sampling/multivariate"
	"ibp/internal/sampling/plan"
	"ibp/internal/sampling/reconstruct"
	"ibp/internal/sampling/tape"
	"ibp/internal/support/job"
)

// With symbols, the points of a sample follow from the samples before it. Every
// run of the same plan makes the same requests, so they name the files.

const (
	// pieceWords is the most work for one file, in words of tape: some hundredths of a second.
	pieceWords   = 1 << 25
	fewestPieces = 16
	// leastKept is the work below which a request is quicker to repeat than to store.
	leastKept = pieceWords / 64
	// outputWords is what an output adds to the work of a replay.
	outputWords = 32
	// keptWords is the work for each output from which storing it adds less than a quarter.
	keptWords = 128
	// Delegate weighs one tape, of which a reduction in d alone needs up to so many replays.
	replaysInD = 1 << 11
)

// An answerStore holds the answers to the requests for one plan.
type answerStore struct {
	folder *Folder
	key    Key
	plan   digest
	oracle *plan.Oracle
}

// A dividedRequest is a request in pieces of a few batches, one to a file.
type dividedRequest struct {
	multivariate.Request
	replayer *plan.Replayer
	size     int    // of a piece
	wanted   digest // of all but the points
}

func (a *answerStore) divide(ctx context.Context, r multivariate.Request) (dividedRequest, error) {
	replayer, err := a.oracle.Replayer(ctx, r)
	if err != nil {
		return dividedRequest{}, err
	}
	// A short request has smaller pieces, so that threads can still share it.
	each := batchWords(r, replayer)
	size := 1 + min(pieceWords, max(pieceWords/8, each*len(r.Batches)/fewestPieces))/each
	return dividedRequest{r, replayer, size, digestOf(func(e *encoder) {
		e.bytes(a.plan[:])
		e.word(modular.Prime(r.Prime).P)
		e.flag(r.Checked)
		e.ints(r.Wanted)
	})}, nil
}

func batchWords(r multivariate.Request, replayer *plan.Replayer) int {
	return 1 + replayer.Words() + outputWords*len(r.Wanted)
}

// worthKeeping is false for a request that is about as quick to repeat as to store.
func (r dividedRequest) worthKeeping() bool {
	return len(r.Batches)*batchWords(r.Request, r.replayer) >= leastKept && r.replayer.Words() >= keptWords*len(r.Wanted)
}

func (r dividedRequest) pieces() int { return (len(r.Batches) + r.size - 1) / r.size }

func (r dividedRequest) piece(number int) [][]tape.Vector {
	return r.Batches[number*r.size : min(len(r.Batches), (number+1)*r.size)]
}

func (a *answerStore) file(r dividedRequest, number int) file {
	question := digestOf(func(e *encoder) {
		e.bytes(r.wanted[:])
		putBatches(e, r.piece(number))
	})
	return file{filepath.Join(a.folder.path, a.key.family, a.plan.String()+samplesEnding, question.String()), question}
}

func putBatches(e *encoder, batches [][]tape.Vector) {
	putList(e, batches, func(point []tape.Vector) { putList(e, point, e.vector) })
}

// answer is a multivariate.Oracle.
func (a *answerStore) answer(ctx context.Context, requests []multivariate.Request, take func(request, batch int, s reconstruct.Sample)) error {
	if err := a.delegate(ctx, requests); err != nil {
		return err
	}
	for i, request := range requests {
		r, err := a.divide(ctx, request)
		if err != nil {
			return err
		}
		if !r.worthKeeping() {
			if err := a.oracle.Answer(ctx, requests[i:i+1], func(_, batch int, s reconstruct.Sample) { take(i, batch, s) }); err != nil {
				return err
			}
			continue
		}
		if err := r.replayer.Expect(ctx, len(r.Batches)); err != nil {
			return err
		}
		claim := func(number int) (release func(), ok bool) {
			if f := a.file(r, number); !f.exists() {
				return f.claim()
			}
			return func() {}, true
		}
		err = job.EachClaimed(ctx, r.pieces(), claim, func(number int) error {
			samples, err := a.produce(ctx, r, number)
			for k, s := range samples {
				take(i, number*r.size+k, s)
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// delegate returns a *Lack if others are to compute the pieces that the folder lacks.
func (a *answerStore) delegate(ctx context.Context, requests []multivariate.Request) error {
	if a.folder.Delegate == nil {
		return nil
	}
	order, words := &Order{key: a.key, plan: a.plan, requests: requests}, 0
	for i, request := range requests {
		r, err := a.divide(ctx, request)
		if err != nil {
			return err
		}
		each := batchWords(request, r.replayer)
		for number := 0; number < r.pieces() && r.worthKeeping(); number++ {
			if !a.file(r, number).exists() {
				order.Batches, words = append(order.Batches, reconstruct.Batch{Prime: i, Number: number}), words+len(r.piece(number))*each
			}
		}
	}
	if order.Batches != nil && a.folder.Delegate(words/replaysInD) {
		return &Lack{order: order, missing: order.Batches}
	}
	return nil
}

// produce loads a piece, or else computes and stores it.
func (a *answerStore) produce(ctx context.Context, r dividedRequest, number int) ([]reconstruct.Sample, error) {
	f, field, batches := a.file(r, number), modular.Prime(r.Prime), r.piece(number)
	var samples []reconstruct.Sample
	verdict := consistent
	_, found, err := f.read(ctx, func(d *decoder) {
		verdict = d.below(verdicts)
		samples = getList(d, func() reconstruct.Sample {
			s := getSample(d, field)
			d.require(len(s.Values) == len(r.Wanted))
			return s
		})
		d.require(verdict == refuted || len(samples) == len(batches))
	})
	if !found && err == nil {
		samples, verdict = nil, consistent
		for _, point := range batches {
			s, err := r.replayer.Sample(ctx, field, point...)
			if errors.Is(err, plan.ErrUnlucky) {
				samples, verdict = nil, refuted
				break
			} else if err != nil {
				return nil, err
			}
			samples = append(samples, s)
		}
		// A finished piece is stored even after Ctrl-C.
		_, err = f.write(context.WithoutCancel(ctx), func(e *encoder) {
			e.int(verdict)
			putList(e, samples, func(s reconstruct.Sample) { putSample(e, s) })
		})
	}
	if err == nil && verdict == refuted {
		err = plan.ErrUnlucky
	}
	if err != nil {
		return nil, err
	}
	return samples, nil
}

// fill computes some pieces of an order's requests.
func (a *answerStore) fill(ctx context.Context, requests []multivariate.Request, pieces []reconstruct.Batch) error {
	for i, request := range requests {
		own := slices.DeleteFunc(slices.Clone(pieces), func(b reconstruct.Batch) bool { return b.Prime != i })
		if len(own) == 0 {
			continue
		}
		r, err := a.divide(ctx, request)
		if err != nil {
			return err
		}
		if err := r.replayer.Expect(ctx, len(own)*r.size); err != nil {
			return err
		}
		err = job.Each(ctx, len(own), func(k int) (err error) {
			if own[k].Number < r.pieces() && !a.file(r, own[k].Number).exists() {
				_, err = a.produce(ctx, r, own[k].Number)
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func putRequest(e *encoder, r multivariate.Request) {
	e.int(r.Prime)
	e.flag(r.Checked)
	e.ints(r.Wanted)
	putBatches(e, r.Batches)
}

func getRequest(d *decoder) multivariate.Request {
	r := multivariate.Request{Prime: d.below(math.MaxInt32), Checked: d.below(2) == 1, Wanted: d.ints()}
	r.Batches = getList(d, func() []tape.Vector {
		return getList(d, func() tape.Vector { return d.vector(1 << modular.PrimeBits) })
	})
	return r
}

// fits reports whether a stored request can be put to a plan.
func fits(r multivariate.Request, p *plan.Plan) bool {
	return !slices.ContainsFunc(r.Wanted, func(i int) bool { return i < 0 || i >= len(p.Entries) }) &&
		!slices.ContainsFunc(r.Batches, func(point []tape.Vector) bool { return len(point) != 1+p.Program.Symbols })
}
