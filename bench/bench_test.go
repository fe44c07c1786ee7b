//go:build unix

// Package bench times the ibp binary from a cold start, as a user meets it.
// docs/performance.md has the command and the figures.
package bench

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"
)

// A script is one row of a table.
type script struct {
	name, code string
	flags      []string
}

// run builds ibp, and reports the wall time, CPU time and peak memory of each script.
func run(b *testing.B, scripts ...script) {
	binary := filepath.Join(b.TempDir(), "ibp")
	build := exec.Command("go", "build", "-o", binary, "..")
	build.Env = append(os.Environ(), "CGO_ENABLED=0")
	if output, err := build.CombinedOutput(); err != nil {
		b.Fatalf("%v\n%s", err, output)
	}
	for _, s := range scripts {
		b.Run(s.name, func(b *testing.B) {
			var cpu time.Duration
			var peak int64
			for b.Loop() {
				var messages strings.Builder
				cmd := exec.CommandContext(b.Context(), binary, s.flags...)
				cmd.Stdin, cmd.Stderr = strings.NewReader(s.code), &messages
				if err := cmd.Run(); err != nil {
					b.Fatalf("%v\n%s", err, &messages)
				}
				cpu += cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()
				peak = max(peak, peakBytes(cmd.ProcessState))
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(b.Elapsed().Seconds()/float64(b.N), "wall-s")
			b.ReportMetric(cpu.Seconds()/float64(b.N), "cpu-s")
			b.ReportMetric(float64(peak>>20), "MiB")
		})
	}
}

func peakBytes(state *os.ProcessState) int64 {
	peak := int64(state.SysUsage().(*syscall.Rusage).Maxrss)
	if runtime.GOOS == "darwin" {
		return peak
	}
	return peak << 10
}
