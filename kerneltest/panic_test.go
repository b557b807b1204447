package kerneltest

import (
	"context"
	"errors"
	"strings"
	"testing"
	"time"
)

// Kernel text is read-only and its data is not executable. Breaking either is a panic, with a Go stack trace.
func TestPanicEndsTheMachine(t *testing.T) {
	for how, address := range map[string]string{"write-text": "0xffffffff80119000", "write-text-alias": "0xffff800000119000", "run-data": "0xffffc"} {
		t.Run(how, func(t *testing.T) {
			t.Parallel()
			r, err := Machine{crash: how, Timeout: time.Minute}.Run(t.Context(), "true")
			for _, want := range []string{"panic: page fault in the kernel at address " + address, "main.crash(", "kernel/crash.go:", "main.main()"} {
				if !errors.Is(err, ErrKernel) || !strings.Contains(r.Log, want) {
					t.Fatalf("got %v, and no %q in the log:\n%s", err, want, r.Log)
				}
			}
		})
	}
}

type cancelOnWrite context.CancelFunc

func (cancel cancelOnWrite) Write(p []byte) (int, error) { cancel(); return len(p), nil }

func TestContextStopsTheMachine(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithCancel(t.Context())
	r, err := Machine{Stdout: cancelOnWrite(cancel), Trace: true}.Run(ctx, "sh", "-c", "sleep 0.01; echo up; sleep 1000")
	if !errors.Is(err, context.Canceled) || !r.Trace.Cut || len(r.Trace.Events) == 0 {
		t.Errorf("got %v; want the context's error, and a trace up to the cut", err)
	}
}
