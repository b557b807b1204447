package shootdown

import (
	"tidemark/abi"
	"tidemark/mm/frame"
	"tidemark/mm/page"
)

// This is the starter code for the shootdown lab: see labs/shootdown.md. It does not track which CPU runs which address space.
// So every change interrupts every CPU, and each CPU flushes its whole TLB whenever it leaves the kernel.

// TLBs are the TLBs of all the CPUs, acting as one pagetable.MMU. Linux does this in arch/x86/mm/tlb.c. xv6 needs no
// shootdown, because a process has only one thread.
type TLBs struct {
	cpus CPUs
}

// New returns the TLBs of CPUs that have not yet run a program.
func New(cpus CPUs) *TLBs { return &TLBs{cpus: cpus} }

// Stop is called before the page table at root changes. When it returns, no CPU is running that address space in user mode. It
// returns the CPUs that it interrupted.
func (t *TLBs) Stop(root frame.Number) abi.CPUSet {
	others := abi.FirstCPUs(t.cpus.Count()) &^ t.cpus.Current().Set()
	for other := range others.All() {
		t.cpus.Interrupt(other)
		t.cpus.Await(other)
	}
	return others
}

// Invalidate implements pagetable.MMU. After a CPU has called Resume, its TLB must not hold the old translation of addr.
func (t *TLBs) Invalidate(root frame.Number, addr page.Addr) {}

// InvalidateAll implements pagetable.MMU. It is Invalidate for every page of root.
func (t *TLBs) InvalidateAll(root frame.Number) {}

// Retire implements pagetable.MMU. The address space has no threads left, so no other CPU is using it.
func (t *TLBs) Retire(root frame.Number) { t.cpus.Retire(root) }

// Resume is called each time before the current CPU runs root in user mode.
func (t *TLBs) Resume(root frame.Number) { t.cpus.InvalidateAll(root) }
