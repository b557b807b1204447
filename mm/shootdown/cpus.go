// Package shootdown keeps the TLBs of several CPUs consistent with the page tables.
//
// Each CPU has its own TLB, and can invalidate only that one. So when a thread unmaps a page, another thread on another CPU
// could keep writing to a frame that now belongs to someone else. To prevent this, the first CPU sends the second an
// inter-processor interrupt (IPI). This is called a TLB shootdown:
//
//	CPU 0, in the kernel    Stop ──┐   ┌──> changes PTEs, frees frames ────> leaves
//	                           IPI v   │                                        v
//	CPU 1, in ring 3 ──────────────> traps ──> waits for the kernel's lock ──> Resume
//
// One big kernel lock protects the whole kernel. So a CPU that has left user mode (ring 3) cannot return to it until the
// change is complete, and it always calls Resume before it returns.
//
// A machine with one CPU does not use this package.
//
// See OSTEP chapters 19, "Paging: Faster Translations (TLBs)", and 10, "Multiprocessor Scheduling".
package shootdown

import (
	"tidemark/abi"
	"tidemark/mm/pagetable"
)

// CPUs are a machine's processors. Every call is made on the current CPU, which is the one that holds the big kernel lock.
//
// A CPU's TLB holds translations for only one address space, and is flushed when the CPU switches to another. An idle CPU
// switches to the kernel's own page table.
type CPUs interface {
	// The MMU is that of the current CPU only. It ignores a root that this CPU is not using.
	pagetable.MMU

	Count() int
	Current() abi.CPU

	// InRing3 reports whether a CPU may be running in user mode. Once it is false, it stays false
	// while the caller holds the lock.
	InRing3(abi.CPU) bool
	// Interrupt sends another CPU an IPI, and returns at once.
	Interrupt(abi.CPU)
	// Await returns when a CPU is no longer InRing3. That happens some microseconds after the IPI.
	Await(abi.CPU)
}
