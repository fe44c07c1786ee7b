package cli

import (
	"os"
	"path/filepath"
	"slices"
	"testing"
)

// plansAndSamples lists those files of a work folder.
func plansAndSamples(folder string) []string {
	plans, _ := filepath.Glob(filepath.Join(folder, "*", "*.plan"))
	samples, _ := filepath.Glob(filepath.Join(folder, "*", "*.samples", "*"))
	return append(plans, samples...)
}

// An earlier release wrote the folder, with the script beside it. Never write it again: users have such folders.
func TestFormatVersion2IsStillUsed(t *testing.T) {
	cmd := ibp(t, "--threads", "1", "--workdir", "w", "run.ibp")
	if err := os.CopyFS(cmd.Dir, os.DirFS("testdata/workdir-v2")); err != nil {
		t.Fatal(err)
	}
	folder := filepath.Join(cmd.Dir, "w")
	before := plansAndSamples(folder)
	stdout, stderr, _ := outcome(cmd)
	if stdout != content(filepath.Join(cmd.Dir, "run.out")) || stderr != "" {
		t.Errorf("stdout: %s\nstderr: %s", stdout, stderr)
	}
	if after := plansAndSamples(folder); len(before) == 0 || !slices.Equal(after, before) {
		t.Errorf("the folder held %q, and then %q", before, after)
	}
}
