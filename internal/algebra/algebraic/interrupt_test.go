package algebraic

import (
	"context"
	"errors"
	"runtime"
	"testing"

	"ibp/internal/algebra/upoly"
	"ibp/internal/support/job"
)

// inEndedRun does work in a run that has ended, once Poll knows of that.
func inEndedRun(cause error, work func()) (err error) {
	ctx, cancel := context.WithCancelCause(context.Background())
	defer job.Enter(ctx)()
	cancel(cause)
	attempt := func(work func()) (err error) {
		defer job.Recover(&err)
		work()
		return nil
	}
	for attempt(job.Poll) == nil {
		runtime.Gosched()
	}
	return attempt(work)
}

// A number remembers its conjugates. An interruption must leave them neither half made nor lost for good.
func TestLongWorkCanBeInterruptedAndRepeated(t *testing.T) {
	// rootOf returns one of x^degree - x - 1, which is irreducible (Selmer).
	rootOf := func(degree int) Number {
		coefficients := make([]int64, degree+1)
		coefficients[0], coefficients[1], coefficients[degree] = -1, -1, 1
		return Conjugates(upoly.FromInts(coefficients...))[1]
	}
	polynomial := func() Number { return Eval(upoly.FromInts(0, 2, 0, 1), rootOf(21)) }
	surds := func() (sum Number) {
		for _, n := range []int64{2, 3, 5, 7, 11} {
			sum = sum.Add(FromInt(n).Sqrt())
		}
		return sum
	}
	cause := errors.New("enough")
	for name, c := range map[string]struct {
		number func() Number
		work   func(Number) string
	}{
		"printing":         {polynomial, Number.String},
		"digits":           {func() Number { return rootOf(5) }, func(x Number) string { return x.Decimal(1000) }},
		"inverse":          {polynomial, func(x Number) string { return x.Inv().Mul(x).String() }},
		"inverse of surds": {surds, func(x Number) string { return x.Inv().String() }},
		"sum":              {func() Number { return rootOf(5) }, func(x Number) string { return x.Add(rootOf(3)).String() }},
		"square root":      {func() Number { return rootOf(5) }, func(x Number) string { return x.Sqrt().String() }},
	} {
		x := c.number()
		if err := inEndedRun(cause, func() { c.work(x) }); err != cause {
			t.Errorf("%s: got the error %v", name, err)
		}
		if got, want := c.work(x), c.work(c.number()); got != want {
			t.Errorf("%s: after an interruption the result is %s instead of %s", name, got, want)
		}
	}
}
