//go:build !linux && !darwin

package job

import "math"

// addressSpace has no limit on these systems.
func addressSpace() uint64 { return math.MaxUint64 }
