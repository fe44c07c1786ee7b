package job

import (
	"context"
	"errors"
	"testing"
	"time"
)

func TestARaceGoesToTheLesserWorkWhateverTheClockSays(t *testing.T) {
	const endless, headStart = -1, 10
	failure := errors.New("failed")
	type side struct {
		work int
		err  error
	}
	run := func(s side, pause time.Duration) func(context.Context) error {
		return func(ctx context.Context) error {
			for done := 0; done != s.work; done++ {
				if time.Sleep(pause); ctx.Err() != nil {
					return context.Cause(ctx)
				}
				Spend(ctx, 1)
			}
			return s.err
		}
	}
	for _, c := range []struct {
		favourite, rival side
		rivalWins        bool
		err              error
	}{
		{side{10, nil}, side{0, nil}, false, nil},
		{side{20, nil}, side{10, nil}, false, nil},
		{side{21, nil}, side{10, nil}, true, nil},
		{side{30, nil}, side{endless, nil}, false, nil},
		{side{endless, nil}, side{15, nil}, true, nil},
		{side{30, nil}, side{1, errors.New("lost")}, false, nil},
		{side{15, failure}, side{20, nil}, true, nil},
		{side{15, failure}, side{20, errors.New("lost")}, false, failure},
		{side{5, failure}, side{1, nil}, false, failure},
	} {
		for _, pauses := range [][2]time.Duration{{time.Microsecond, time.Millisecond}, {time.Millisecond, time.Microsecond}} {
			rivalWon, err := Race(t.Context(), headStart, run(c.favourite, pauses[0]), run(c.rival, pauses[1]))
			if rivalWon != c.rivalWins || err != c.err {
				t.Errorf("%+v with pauses %v: got %t and %v", c, pauses, rivalWon, err)
			}
		}
	}
}
