// Package userfile handles the files that users name: it gives meaning to their
// paths, and replaces a file in one step, so that a failure leaves the old one whole.
package userfile

import (
	"os"
	"path/filepath"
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
