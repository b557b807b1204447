package memory

import (
	"strings"
	"testing"

	"tidemark/kerneltest"
	. "tidemark/tests/harness"
)

func failing(kind kerneltest.FaultKind, nth int, onward bool) []kerneltest.Fault {
	return []kerneltest.Fault{{Kind: kind, Nth: nth, Onward: onward}}
}

// asker is built with musl, whose start-up code requests no memory.
func asker(t *testing.T) string {
	return Compile(t, "guest/asker", "musl-gcc", "-static")
}

func TestEachRequestForMemoryCanFail(t *testing.T) {
	t.Parallel()
	var got string
	for nth := 1; ; nth++ {
		r := kerneltest.Run(t, Machine{Faults: failing(kerneltest.MemoryRequest, nth, false)}, asker(t))
		got += r.Stdout + "| "
		if len(r.Struck) == 0 {
			break
		}
	}
	if want := "brk | mmap:ENOMEM | mprotect:ENOMEM | mremap:ENOMEM | shmget:ENOMEM | fork:ENOMEM | | "; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	Contains(t, Tidemark(t, "run", "--fail", "memory:5+", "--fail", "brk:2", asker(t)).String(),
		"status 0", "\nshmget:ENOMEM fork:ENOMEM \n", "tidemark: memory:5+: asker[2] was refused 4096 bytes by shmget\n", "before 1 of its 2 injected failures")
}

func TestSweepingFailures(t *testing.T) {
	t.Parallel()
	Contains(t, Tidemark(t, "sweep", "--each", "brk+", asker(t)).String(), "status 0\n", "brk:1+: asker[2] was refused", "Of 1 runs with a failure, 0 were")
	Contains(t, Tidemark(t, "sweep", "--each", "memory", asker(t), "careless").String(),
		"status 1\n", "by mmap: status 139\n", "2 were killed or hung", "tidemark run --seed 1 --fail memory:2 ")
}

func TestSwapCanFail(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		faults []kerneltest.Fault
		status int
		notice string
	}{
		"one write is tried again": {failing(kerneltest.SwapWrite, 2, false), 0, "swap-write:2: a write of swap slots "},
		"every write":              {failing(kerneltest.SwapWrite, 2, true), 128 + 9, "out of memory: killed"},
		"every read":               {failing(kerneltest.SwapRead, 1, true), 128 + 7, "cannot be read from the disk"},
	} {
		r := kerneltest.Run(t, Machine{Mem: 32, Faults: c.faults}, CProgram(t, "guest/fill"), "24")
		notices := strings.Join(r.Notices, "\n")
		if r.Status != c.status || len(r.Struck) != 1 || !strings.Contains(notices, c.notice) || strings.Contains(notices, "swap file") {
			t.Errorf("%s: got %v; want status %d and %q", name, r, c.status, c.notice)
		}
	}
}
