// Package shootdown keeps the TLBs of several CPUs in step with the page tables.
//
// Each CPU has a TLB of its own, and no instruction reaches another's. So when
// one thread unmaps a page, a second thread, on a second CPU, could go on
// writing to a frame that is now somebody else's. The first CPU must get the
// second's attention, and that takes an interrupt:
//
//	CPU 0, in the kernel    Stop ──┐   ┌──> changes entries, frees frames ──> leaves
//	                     interrupt v   │                                        v
//	CPU 1, in ring 3 ──────────────> traps ──> waits for the kernel's lock ──> Resume
//
// One lock guards the whole kernel. So a CPU that has left ring 3 cannot go back
// until the change is complete, and it must pass through Resume when it does.
//
// A machine with one CPU does not use this package at all.
//
// Read it with OSTEP chapters 19, "Paging: Faster Translations (TLBs)", and 10, "Multiprocessor Scheduling".
package shootdown

import (
	"tidemark/abi"
	"tidemark/mm/pagetable"
)

// CPUs are a machine's processors. All calls come from the one that has the kernel's lock, which is called "here".
//
// A CPU's TLB holds translations of one space only, and is emptied when the CPU goes to another.
// A CPU that has nothing to run goes to the kernel's own tables.
type CPUs interface {
	// The MMU is that of the CPU here, and of no other. It ignores a root that this CPU is not using.
	pagetable.MMU

	Count() int
	Current() abi.CPU

	// InRing3 reports whether a CPU may be running a program. Once false, it stays so while the lock is held.
	InRing3(abi.CPU) bool
	// Interrupt sends another CPU an interrupt, and returns at once.
	Interrupt(abi.CPU)
	// Await returns when a CPU is no longer InRing3. That takes some microseconds from the Interrupt.
	Await(abi.CPU)
}
