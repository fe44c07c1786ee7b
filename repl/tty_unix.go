//go:build linux || darwin

package repl

import (
	"os"
	"time"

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

// suspend stops the job as Ctrl-Z does, and returns when it goes on.
func suspend() {
	_ = unix.Kill(0, unix.SIGTSTP)
	time.Sleep(100 * time.Millisecond) // another thread may be the one to take the signal
}
