package outside

import (
	"strconv"
	"strings"
	"testing"

	"tidemark/kerneltest"
)

// This is how a course's own module tests against the kernel.
func TestGrow(t *testing.T) {
	t.Parallel()
	r := kerneltest.Run(t, kerneltest.Machine{Mem: 96, Swap: 128, Trace: true}, kerneltest.BuildGo(t, "./grow"))
	if mib, _ := strconv.Atoi(strings.TrimSpace(r.Stdout)); r.Status != 0 || mib <= 96 {
		t.Fatalf("want a heap larger than RAM, got %v", r)
	}
	if calls := r.Trace.Calls("brk"); calls[2].Cause != "data-limit" || calls[len(calls)-1].Errno != "EAGAIN" {
		t.Errorf("the third call to brk is %+v, and the last %+v", calls[2], calls[len(calls)-1])
	}
}
