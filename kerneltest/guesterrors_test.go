package kerneltest

import (
	"errors"
	"strings"
	"testing"
	"time"
)

func TestQEMUFindsNoFaultWithOurDrivers(t *testing.T) {
	t.Setenv("TIDEMARK_GUEST_ERRORS", "fail")
	for _, m := range []Machine{{CPUs: 2, Host: []string{"testdata"}}, {Seed: 1}} {
		if r := Run(t, m, "echo", "hi"); strings.Contains(r.Log, "deprecated") {
			t.Errorf("QEMU says:\n%s", r.Log)
		}
	}
	_, err := Machine{crash: "misuse-device", Timeout: time.Minute}.Run(t.Context(), "true")
	if !errors.Is(err, ErrKernel) || !strings.Contains(err.Error(), "guest errors:\nvirtio_mmio_write") {
		t.Errorf("a write to a register that does not exist gave %v", err)
	}
}
