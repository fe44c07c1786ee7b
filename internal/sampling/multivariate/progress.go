package multivariate

import (
	"context"
	"sync/atomic"
	"time"

	"ibp/internal/sampling/reconstruct"
	"ibp/internal/sampling/tape"
	"ibp/internal/support/job"
)

// progress names the step that samples are taken for.
type progress struct {
	step    string
	samples atomic.Int64 // in all steps so far
}

// ask is the oracle with a report after each batch. The estimate is for the present step.
func (s *solver) ask(ctx context.Context, requests []Request, take func(request, batch int, sample reconstruct.Sample)) error {
	var work, workDone atomic.Int64
	before, total := int(s.progress.samples.Load()), 0
	cost := func(r Request) int64 { return int64(len(r.Wanted) + s.Count/4 + 1) } // part of the tape serves every function
	for _, r := range requests {
		total += len(r.Batches) * tape.Lanes
		work.Add(int64(len(r.Batches)) * cost(r))
	}
	began, phase := time.Now(), s.progress.step+", samples"
	job.Report(ctx, phase, before, before+total)
	return s.Oracle(ctx, requests, func(request, batch int, sample reconstruct.Sample) {
		take(request, batch, sample)
		done := workDone.Add(cost(requests[request]))
		left := time.Duration(float64(time.Since(began)) * float64(work.Load()-done) / float64(done))
		job.Estimate(ctx, phase, int(s.progress.samples.Add(tape.Lanes)), before+total, left)
	})
}
