package shootdown

import (
	"tidemark/abi"
	"tidemark/mm/frame"
	"tidemark/mm/page"
)

// This is the stand-in for the shootdown lab: see labs/shootdown.md. It knows nothing of who runs
// what. So every change interrupts every CPU, and no CPU trusts its TLB after a visit to the kernel.

// TLBs are the TLBs of all the CPUs, acting as one pagetable.MMU.
type TLBs struct {
	cpus CPUs
}

// New returns the TLBs of CPUs that have yet to run a program.
func New(cpus CPUs) *TLBs { return &TLBs{cpus: cpus} }

// Stop comes before root's tables change. Afterwards no CPU is running there, in ring 3. It returns those that it interrupted.
func (t *TLBs) Stop(root frame.Number) abi.CPUSet {
	others := abi.FirstCPUs(t.cpus.Count()) &^ t.cpus.Current().Set()
	for other := range others.All() {
		t.cpus.Interrupt(other)
		t.cpus.Await(other)
	}
	return others
}

// Invalidate implements pagetable.MMU. Once a CPU has passed Resume, it must not have the old translation of addr.
func (t *TLBs) Invalidate(root frame.Number, addr page.Addr) {}

// InvalidateAll implements pagetable.MMU. It is Invalidate for every page of root.
func (t *TLBs) InvalidateAll(root frame.Number) {}

// Retire implements pagetable.MMU. The space has no threads left, so no other CPU is using it.
func (t *TLBs) Retire(root frame.Number) { t.cpus.Retire(root) }

// Resume comes each time before this CPU runs root in ring 3.
func (t *TLBs) Resume(root frame.Number) { t.cpus.InvalidateAll(root) }
