// Package userfile handles the files that users name: it gives meaning to their
// paths, and replaces a file in one step, so that a failure leaves the old one whole.
package userfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
)

// Expand replaces a leading ~/ by the home folder, as a shell would.
func Expand(path string) string {
	if rest, ok := strings.CutPrefix(path, "~/"); ok {
		if home, err := os.UserHomeDir(); err == nil {
			return filepath.Join(home, rest)
		}
	}
	return path
}

// From returns the path that is meant when a script in folder holds path.
func From(folder, path string) string {
	path = Expand(path)
	if filepath.IsAbs(path) || folder == "" || folder == "." {
		return path
	}
	// Join would cancel a .. against a folder that may be a link.
	return strings.TrimSuffix(folder, string(filepath.Separator)) + string(filepath.Separator) + path
}

// Write gives fill a temporary file beside path, and renames it if fill succeeds.
// An existing file keeps its permissions, and a symbolic link stays one.
func Write(path string, fill func(io.Writer) error) error {
	err := write(path, fill)
	// The system's errors name the temporary file, which means nothing to the user.
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		err = failure.Err
	} else if failure, ok := errors.AsType[*os.LinkError](err); ok {
		err = failure.Err
	}
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return nil
}

// WriteText is Write for a content that is ready.
func WriteText(path, text string) error {
	return Write(path, func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	})
}

func write(path string, fill func(io.Writer) error) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	old, err := os.Stat(path)
	exists := err == nil
	if exists && !old.Mode().IsRegular() {
		return errors.New("it is not a regular file")
	}
	if exists && old.Mode().Perm()&0o222 == 0 {
		return errors.New("it is read-only")
	}
	temporary, err := os.OpenFile(filepath.Join(filepath.Dir(path), ".ibp-"+rand.Text()), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	// After the rename neither of these does anything.
	defer os.Remove(temporary.Name())
	defer temporary.Close()

	if exists {
		if err := temporary.Chmod(old.Mode().Perm()); err != nil {
			return err
		}
	}
	buffered := bufio.NewWriter(temporary)
	if err := fill(buffered); err != nil {
		return err
	}
	if err := errors.Join(buffered.Flush(), temporary.Sync(), temporary.Close()); err != nil {
		return err
	}
	return os.Rename(temporary.Name(), path)
}

// Temporary returns a file without a name, which ends with its last use or with the process.
// It lies in a folder, or in the system's if that is empty.
func Temporary(folder string) (*os.File, error) {
	file, err := os.CreateTemp(folder, ".ibp-*")
	if err == nil && os.Remove(file.Name()) != nil { // Windows keeps the name of an open file
		runtime.SetFinalizer(file, func(file *os.File) {
			_ = file.Close()
			_ = os.Remove(file.Name())
		})
	}
	return file, err
}
