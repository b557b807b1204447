//go:build slow

package tests

import (
	"fmt"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"tidemark/kerneltest"
)

func TestSoakScaling(t *testing.T) {
	measure := func(what string, n int) (seconds, kB float64) {
		fmt.Sscan(succeed(t, machine{Mem: 512, Overcommit: "always"}, cProgram(t, "guest/scale"), what, fmt.Sprint(n)), &seconds, &kB)
		return seconds, kB
	}
	// Times are reported and not judged: a test on a shared machine cannot hold them.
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
		m := machine{Mem: mem, Swap: noSwap, Timeout: 10 * time.Minute}
		var total int
		fmt.Sscanf(succeed(t, m, busybox(t), "head", "-n1", "/proc/meminfo"), "MemTotal: %d", &total)
		size := total>>10 - total>>19 - 4 // all but its page tables and the reserve
		succeed(t, m, cProgram(t, "guest/fill"), fmt.Sprint(size))
		if t.Logf("--mem %d: wrote and read back %d MiB", mem, size); size < mem/2 {
			t.Error("that is too little of it")
		}
	}
}

func keepHostBusy(t *testing.T) {
	var stop atomic.Bool
	t.Cleanup(func() { stop.Store(true) })
	for range runtime.NumCPU() {
		go func() {
			for !stop.Load() {
			}
		}()
	}
}

func TestSoakASeedRepeatsOnABusyHost(t *testing.T) {
	programs := tangles(t)
	keepHostBusy(t)
	for _, program := range programs {
		wantOneRun(t, program, 7, 50)
	}
}

// onEachNumberOfCPUs runs a soak on 1, 2 and 4 CPUs, in turn.
func onEachNumberOfCPUs(t *testing.T, soak func(t *testing.T, cpus int)) {
	for _, cpus := range []int{1, 2, 4} {
		t.Run(fmt.Sprint(cpus), func(t *testing.T) { soak(t, cpus) })
	}
}

func TestSoakBootsOnABusyHost(t *testing.T) {
	keepHostBusy(t)
	onEachNumberOfCPUs(t, bootOften)
}

func bootOften(t *testing.T, cpus int) {
	var boots atomic.Int64
	var workers sync.WaitGroup
	for range 2 * runtime.NumCPU() {
		workers.Go(func() {
			for n := boots.Add(1); n <= 500; n = boots.Add(1) {
				m := machine{CPUs: cpus, Mem: 32 << (n % 4), Stdin: strings.NewReader(fmt.Sprintln(n)), Timeout: time.Minute}
				r, err := m.Run(t.Context(), busybox(t), "sh", "-c", "read n; usleep 2000; echo $n | cat; exit $((n % 100))")
				if err != nil || r.Status != int(n%100) || r.Stdout != fmt.Sprintln(n) {
					t.Errorf("boot %d: %v, %v\n%s", n, err, r, r.Log)
				}
			}
		})
	}
	workers.Wait()
}

func TestSoakForkingInSwap(t *testing.T) {
	t.Parallel()
	t.Log(succeed(t, machine{Mem: 32, Swap: 256, Timeout: 15 * time.Minute}, cProgram(t, "guest/churn"), "600"))
}

// These run beside the other parallel soaks, so the host is busy. It takes -parallel 4 for all to run at once.
func TestSoakWritingWhileOthersUnmap(t *testing.T) {
	t.Parallel()
	for _, cpus := range []int{2, 4} {
		parallel(t, fmt.Sprint(cpus), func(t *testing.T) { wantNoStaleTranslation(t, cpus, 600) })
	}
}

func TestSoakRandomCalls(t *testing.T) {
	t.Parallel()
	for seed := range 20 {
		m := machine{
			CPUs: []int{1, 1, 2, 2, 4}[seed%5], Mem: 32, Swap: 32, Trace: seed%12 == 0, Timeout: 10 * time.Minute,
			Overcommit: []string{"strict", "always"}[seed%2], Dialect: []string{"native", "linux", "solaris"}[seed%3],
		}
		if r := kerneltest.Run(t, m, cProgram(t, "guest/fuzz"), fmt.Sprint(100+seed), "500000"); r.Status != 0 || r.Stdout != "made 500000 calls\n" {
			t.Errorf("seed %d: status %d, %.300q", 100+seed, r.Status, r.Stdout)
		}
	}
	for seed := range 100 {
		agree(t, machine{Mem: 32, Swap: 32}, cProgram(t, "both/sequence"), fmt.Sprint(100+seed), "5000")
	}
}
