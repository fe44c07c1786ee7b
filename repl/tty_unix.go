//go:build linux || darwin

package repl

import (
	"os"

	"golang.org/x/sys/unix"
)

// holdInput turns off the terminal's own line editing while code runs, until release is called.
// It would echo what is typed ahead twice, and silently cut a pasted line at 4095 bytes.
// Ctrl-C stays a signal.
func holdInput(terminal *os.File) (release func()) {
	fd := int(terminal.Fd())
	before, err := unix.IoctlGetTermios(fd, getTermios)
	if err != nil {
		return func() {}
	}
	held := *before
	held.Lflag &^= unix.ICANON | unix.ECHO
	held.Cc[unix.VMIN], held.Cc[unix.VTIME] = 1, 0
	_ = unix.IoctlSetTermios(fd, setTermios, &held) // the prompt works without it
	return func() { _ = unix.IoctlSetTermios(fd, setTermios, before) }
}
