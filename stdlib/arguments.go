package stdlib

import (
	"errors"

	"ibp/interp"
)

// A runner is the Go side of a built-in function.
type runner = func(*interp.Call) (interp.Value, error)

// takes1 makes the runner of a function whose signature states the type of its first argument. The types are
// those of interp.Call.Unpack. An absent argument is its type's zero value; a function with other defaults
// calls Unpack itself.
func takes1[A any](run func(*interp.Call, A) (interp.Value, error)) runner {
	return func(c *interp.Call) (interp.Value, error) {
		var first A
		if err := c.Unpack(&first); err != nil {
			return nil, err
		}
		return run(c, first)
	}
}

// takes2 is takes1 for two arguments.
func takes2[A, B any](run func(*interp.Call, A, B) (interp.Value, error)) runner {
	return func(c *interp.Call) (interp.Value, error) {
		var first A
		var second B
		if err := c.Unpack(&first, &second); err != nil {
			return nil, err
		}
		return run(c, first, second)
	}
}

// takes3 is takes1 for three arguments.
func takes3[A, B, C any](run func(*interp.Call, A, B, C) (interp.Value, error)) runner {
	return func(c *interp.Call) (interp.Value, error) {
		var first A
		var second B
		var third C
		if err := c.Unpack(&first, &second, &third); err != nil {
			return nil, err
		}
		return run(c, first, second, third)
	}
}

// positional makes a function of any number of arguments refuse named ones.
func positional(run runner) runner {
	return func(c *interp.Call) (interp.Value, error) {
		if len(c.Named) > 0 {
			return nil, errors.New("this function takes no named arguments")
		}
		return run(c)
	}
}
