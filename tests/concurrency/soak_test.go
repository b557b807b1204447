//go:build slow

package concurrency

import (
	"fmt"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"tidemark/kerneltest"
	. "tidemark/tests/harness"
)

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
				m := Machine{CPUs: cpus, Mem: 32 << (n % 4), Stdin: strings.NewReader(fmt.Sprintln(n)), Timeout: time.Minute}
				r, err := m.Run(t.Context(), Busybox(t), "sh", "-c", "read n; usleep 2000; echo $n | cat; exit $((n % 100))")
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
	t.Log(Succeed(t, Machine{Mem: 32, Swap: 256, Timeout: 15 * time.Minute}, CProgram(t, "guest/churn"), "600"))
}

func TestSoakChangesWhilePagesAreInFlight(t *testing.T) {
	t.Parallel()
	onEachNumberOfCPUs(t, func(t *testing.T, cpus int) {
		for delay, rounds := range map[time.Duration]int{0: 40, time.Millisecond: 20, 10 * time.Millisecond: 4} {
			m := Machine{CPUs: cpus, Mem: 32, DiskDelay: delay, Timeout: 15 * time.Minute}
			t.Log(delay, Succeed(t, m, CProgram(t, "guest/inflight"), fmt.Sprint(rounds)))
		}
	})
}

// These run beside the other parallel soaks, so the host is busy. It takes -parallel 4 for all to run at once.
func TestSoakWritingWhileOthersUnmap(t *testing.T) {
	t.Parallel()
	for _, cpus := range []int{2, 4} {
		Parallel(t, fmt.Sprint(cpus), func(t *testing.T) { wantNoStaleTranslation(t, cpus, 600) })
	}
}

func TestSoakRandomCalls(t *testing.T) {
	t.Parallel()
	for seed := range 20 {
		m := Machine{
			CPUs: []int{1, 1, 2, 2, 4}[seed%5], Mem: 32, Swap: 32, Trace: seed%12 == 0, Timeout: 10 * time.Minute,
			Overcommit: []string{"strict", "always"}[seed%2], Dialect: []string{"native", "linux", "solaris"}[seed%3],
		}
		if r := kerneltest.Run(t, m, CProgram(t, "guest/fuzz"), fmt.Sprint(100+seed), "500000"); r.Status != 0 || r.Stdout != "made 500000 calls\n" {
			t.Errorf("seed %d: status %d, %.300q", 100+seed, r.Status, r.Stdout)
		}
	}
	for seed := range 100 {
		Agree(t, Machine{Mem: 32, Swap: 32}, CProgram(t, "both/sequence"), fmt.Sprint(100+seed), "5000")
	}
}
