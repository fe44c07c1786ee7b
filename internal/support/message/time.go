package message

import (
	"fmt"
	"time"
)

// Roughly rounds an estimate to what it can claim.
func Roughly(left time.Duration) string {
	switch {
	case left < 90*time.Second:
		return fmt.Sprintf("%.0f s", max(left.Seconds(), 1))
	case left < 90*time.Minute:
		return fmt.Sprintf("%.0f min", left.Minutes())
	}
	return fmt.Sprintf("%.1f h", left.Hours())
}

// Counted is "1 index" or "2 indices".
func Counted(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprintf("%d %s", n, many)
}
