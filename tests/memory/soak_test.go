//go:build slow

package memory

import (
	"fmt"
	"testing"
	"time"

	. "tidemark/tests/harness"
)

func TestSoakScaling(t *testing.T) {
	measure := func(what string, n int) (seconds, kB float64) {
		fmt.Sscan(Succeed(t, Machine{Mem: 512, Overcommit: "always"}, CProgram(t, "guest/scale"), what, fmt.Sprint(n)), &seconds, &kB)
		return seconds, kB
	}
	// Times are reported but not checked, because they vary too much on a shared host.
	for _, c := range []struct {
		what         string
		small, large int
		memory       float64
	}{
		{"heap", 4096, 40960, 11}, {"regions", 500, 5000, 11}, {"processes", 20, 200, 11},
		{"reservation", 1, 100 << 10, 1}, {"release", 1, 100 << 10, 1},
	} {
		t1, m1 := measure(c.what, c.small)
		t2, m2 := measure(c.what, c.large)
		t.Logf("%-11s %6d to %6d: %.1f ms to %.1f ms (%.1f times), and %.0f KiB to %.0f KiB", c.what, c.small, c.large, 1000*t1, 1000*t2, t2/t1, m1, m2)
		if m2 > c.memory*m1 {
			t.Errorf("%s: want at most %g times the memory", c.what, c.memory)
		}
	}
}

func TestSoakEverySizeOfRAM(t *testing.T) {
	for mem := 32; mem <= 8192; mem *= 4 {
		m := Machine{Mem: mem, Swap: NoSwap, Timeout: 10 * time.Minute}
		var total int
		fmt.Sscanf(Succeed(t, m, Busybox(t), "head", "-n1", "/proc/meminfo"), "MemTotal: %d", &total)
		size := total>>10 - total>>19 - 4 // all of RAM except the program's page tables and the kernel's reserve
		Succeed(t, m, CProgram(t, "guest/fill"), fmt.Sprint(size))
		if t.Logf("--mem %d: wrote and read back %d MiB", mem, size); size < mem/2 {
			t.Error("the program could use too little of the RAM")
		}
	}
}
