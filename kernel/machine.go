//go:build tidemark

package main

import (
	"fmt"
	"io"
	"runtime"
	"runtime/debug"
	"slices"

	"tidemark/abi/wire"
	"tidemark/boot/bare"
	"tidemark/kernel/cpu"
	"tidemark/kernel/dev"
	"tidemark/kernel/requests"
	"tidemark/kernel/seeded"
	"tidemark/kernel/tracing"
	"tidemark/mm/shootdown"
	"tidemark/proc"
)

// machine is the board, plus the periodic work that is done at its interrupts.
type machine struct {
	*dev.Board
	cpu     *cpu.CPU
	kernel  *proc.Kernel
	seeded  *seeded.Machine // may be nil
	tlbs    *shootdown.TLBs // nil if there is one CPU
	tracer  *tracing.Tracer // may be nil
	trimmed uint64          // the pool's use after the last trim
}

// Poll implements sched.Machine.
func (m *machine) Poll() {
	m.Board.Poll()
	m.kernel.FinishIO()
	m.flushTrace()

	// Go returns free pages to the pool from a background goroutine, which never runs in this kernel. So ask for those pages
	// whenever half of the remaining room has been used.
	used, _, size := bare.Pool()
	if halfway := m.trimmed + (size-m.trimmed)/2; used > halfway {
		debug.FreeOSMemory()
		m.trimmed, _, _ = bare.Pool()
	}
}

// Halt implements sched.Machine.
func (m *machine) Halt() {
	if !m.SpinForDisks() {
		m.Board.Halt()
	}
}

// receive takes a message from the launcher.
func (m *machine) receive(kind wire.Kind, body []byte) {
	if kind == wire.Ask {
		requests.Serve(m.kernel, body)
	} else {
		m.kernel.Receive(kind, body)
	}
}

func (m *machine) flushTrace() {
	if m.tracer != nil {
		m.tracer.Flush()
	}
}

// reportHeap adds the kernel's own memory to /proc/tidemark.
func reportHeap(w io.Writer) {
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	used, peak, size := bare.Pool()
	fmt.Fprintf(w, "PoolUsed: %d kB\nPoolPeak: %d kB\nPoolSize: %d kB\nAllocations: %d\nCollections: %d\nLongestPause: %d us\n",
		used>>10, peak>>10, size>>10, stats.Mallocs, stats.NumGC, slices.Max(stats.PauseNs[:])/1000)
}
