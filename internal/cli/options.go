package cli

import (
	"errors"
	"regexp"
	"runtime"
	"strconv"
	"strings"
)

func (v *invocation) setThreads(text string) (err error) {
	v.options.Threads, err = strconv.Atoi(text)
	if err != nil || v.options.Threads < 1 || v.options.Threads > 4096 {
		return errors.New("expected a number from 1 to 4096")
	}
	runtime.GOMAXPROCS(min(v.options.Threads, runtime.GOMAXPROCS(0)))
	return nil
}

var memorySize = regexp.MustCompile(`^(\d{1,6}(?:\.\d+)?) *([MGT])(?:I?B)?$`)

func (v *invocation) setMemory(text string) error {
	parts := memorySize.FindStringSubmatch(strings.ToUpper(text))
	if parts == nil {
		return errors.New("expected a size such as 500M or 8G")
	}
	amount, _ := strconv.ParseFloat(parts[1], 64)
	unit := int64(1) << (20 + 10*strings.Index("MGT", parts[2]))
	v.options.Memory = int64(amount * float64(unit))
	if v.options.Memory < 16<<20 {
		return errors.New("ibp needs at least 16M")
	}
	return nil
}
