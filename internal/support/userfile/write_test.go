package userfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func writing(text string, result error) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return errors.Join(err, result)
	}
}

func TestAFailureLeavesTheOldFileAndNothingElse(t *testing.T) {
	folder := t.TempDir()
	path, failure := filepath.Join(folder, "table.m"), errors.New("refused")
	if err := Write(path, writing("old", nil)); err != nil {
		t.Fatal(err)
	}
	if err := Write(path, writing(strings.Repeat("new", 10_000), failure)); !errors.Is(err, failure) {
		t.Errorf("got the error %v", err)
	}
	entries, _ := os.ReadDir(folder)
	if text, _ := os.ReadFile(path); string(text) != "old" || len(entries) != 1 {
		t.Errorf("the file holds %.20q, and the folder %v", text, entries)
	}
}

func TestALinkAndItsPermissionsSurvive(t *testing.T) {
	target, link := filepath.Join(t.TempDir(), "target"), filepath.Join(t.TempDir(), "link")
	if err := errors.Join(os.WriteFile(target, nil, 0o600), os.Symlink(target, link)); err != nil {
		t.Skip(err)
	}
	if err := Write(link, writing("new", nil)); err != nil {
		t.Fatal(err)
	}
	info, _ := os.Stat(target)
	if text, _ := os.ReadFile(target); string(text) != "new" || info.Mode().Perm() != 0o600 {
		t.Errorf("the target holds %q, with the mode %v", text, info.Mode())
	}
}

func TestTheErrorNamesTheFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "missing", "table.m")
	if err := Write(path, writing("", nil)); err == nil || !strings.Contains(err.Error(), path) || strings.Contains(err.Error(), ".ibp-") {
		t.Errorf("got the error %v", err)
	}
}
