package interp_test

import (
	"context"
	"errors"
	"testing"

	"ibp/interp"
	"ibp/stdlib"
)

// cancellingOutput ends the run when it is asked to print, and then spells the values.
type cancellingOutput struct {
	interp.PlainOutput
	cancel func()
}

func (o *cancellingOutput) Print(values ...interp.Value) error {
	o.cancel()
	for {
		interp.Text(values[0])
	}
}

// Printing has no context, so only the polls inside the polynomials can end that loop.
func TestPolynomialsNoticeTheEndOfTheirRun(t *testing.T) {
	cause := errors.New("enough")
	for _, value := range []string{"d^10000 - 1", "(d + s + t + 1)^30/(s + t)", "(sqrt(2) + d + s)^8"} {
		ctx, cancel := context.WithCancelCause(t.Context())
		in := interp.New(stdlib.Library(), &cancellingOutput{cancel: func() { cancel(cause) }})
		if err := in.Run(ctx, "test", "symbols s, t; x = "+value+"; print x"); !errors.Is(err, cause) {
			t.Errorf("%s: got %v", value, err)
		}
		mustRun(t, in, "assert x - 1 == "+value+" - 1")
	}
}
