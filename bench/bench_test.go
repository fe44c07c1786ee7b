//go:build unix

// Package bench times the ibp binary from a cold start, as a user meets it.
// docs/performance.md has the command and the figures.
package bench

import (
	"context"
	"fmt"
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
	binary := build(b)
	for _, s := range scripts {
		b.Run(s.name, func(b *testing.B) {
			var cpu time.Duration
			var peak int64
			for b.Loop() {
				state, err := s.start(b.Context(), binary)
				if err != nil {
					b.Fatal(err)
				}
				cpu += cpuTime(state)
				peak = max(peak, peakBytes(state))
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(b.Elapsed().Seconds()/float64(b.N), "wall-s")
			b.ReportMetric(cpu.Seconds()/float64(b.N), "cpu-s")
			b.ReportMetric(float64(peak>>20), "MiB")
		})
	}
}

func build(b *testing.B) (binary string) {
	binary = filepath.Join(b.TempDir(), "ibp")
	cmd := exec.Command("go", "build", "-o", binary, "..")
	cmd.Env = append(os.Environ(), "CGO_ENABLED=0")
	if output, err := cmd.CombinedOutput(); err != nil {
		b.Fatalf("%v\n%s", err, output)
	}
	return binary
}

// start runs the script to its end.
func (s script) start(ctx context.Context, binary string) (*os.ProcessState, error) {
	var messages strings.Builder
	cmd := exec.CommandContext(ctx, binary, s.flags...)
	cmd.Stdin, cmd.Stderr = strings.NewReader(s.code), &messages
	if err := cmd.Run(); err != nil {
		return nil, fmt.Errorf("%w\n%s", err, &messages)
	}
	return cmd.ProcessState, nil
}

func cpuTime(state *os.ProcessState) time.Duration { return state.UserTime() + state.SystemTime() }

func peakBytes(state *os.ProcessState) int64 {
	peak := int64(state.SysUsage().(*syscall.Rusage).Maxrss)
	if runtime.GOOS == "darwin" {
		return peak
	}
	return peak << 10
}
