//go:build !linux && !darwin

package repl

import "os"

// holdInput leaves the terminal as it is.
func holdInput(*os.File) (release func()) { return func() {} }

// suspend does nothing, as there is no job control.
func suspend() {}
