package shootdown_test

import (
	"slices"
	"testing"

	"tidemark/abi"
	"tidemark/mm"
	"tidemark/mm/mmtest"
	"tidemark/mm/shootdown"
)

// An address space is identified by its root: the frame of its top-level page table.
const spaceA, spaceB, spaceC mm.Frame = 11, 12, 13

// Every address space has this many pages. A CPU that runs in the address space loads all of them into its TLB.
const spacePages = 100

// A machine acts as the rest of the kernel. It fails the test as soon as a CPU could use a stale TLB entry.
type machine struct {
	*mmtest.CPUs
	t       *testing.T
	tlbs    *shootdown.TLBs
	entries map[mm.Frame]*[spacePages]mm.PTE
	changes [abi.MaxCPUs]int // for each CPU, the changes to its address space since it was last in user mode
	latest  mm.PTE           // each change gives a page a PTE value that has never been used
}

func newMachine(t *testing.T, cpus int) *machine {
	m := &machine{CPUs: mmtest.NewCPUs(t, cpus), t: t, entries: map[mm.Frame]*[spacePages]mm.PTE{}}
	m.tlbs = shootdown.New(m.CPUs)
	return m
}

// addrOf spreads the pages out, so that no two are adjacent.
func addrOf(page int) mm.Addr { return mm.Addr(0x7000_0000_0000).Plus(mm.Pages(page * 37)) }

func (m *machine) entriesOf(root mm.Frame) *[spacePages]mm.PTE {
	if m.entries[root] == nil {
		m.entries[root] = new([spacePages]mm.PTE)
	}
	return m.entries[root]
}

// run makes a CPU enter the kernel and return to user mode in an address space. It returns the pages missing from its TLB.
func (m *machine) run(id abi.CPU, root mm.Frame) (missing []int) {
	m.t.Helper()
	m.Enter(id)
	m.tlbs.Resume(root)
	m.Run(root)
	tlb := m.Each[id].TLB
	for page, entry := range m.entriesOf(root) {
		cached, found := tlb[addrOf(page)]
		if !found {
			missing = append(missing, page)
		} else if cached != entry {
			m.t.Fatalf("after %d changes to address space %d, CPU %d is back in user mode with a stale TLB entry for page %d, at %#x",
				m.changes[id], root, id, page, addrOf(page))
		}
		tlb[addrOf(page)] = entry
	}
	m.changes[id] = 0
	return missing
}

// runAll runs the first address space on CPU 0, the second on CPU 1, and so on.
func (m *machine) runAll(roots ...mm.Frame) {
	m.t.Helper()
	for id, root := range roots {
		m.run(abi.CPU(id), root)
	}
}

func (m *machine) idle(id abi.CPU) {
	m.Enter(id)
	m.Idle()
}

// stop calls Stop, and returns the CPUs that were interrupted.
func (m *machine) stop(root mm.Frame) abi.CPUSet {
	m.t.Helper()
	m.Interrupted = 0
	m.Interrupts = 0
	m.RoundTrips = 0
	returned := m.tlbs.Stop(root)
	if running := m.Running(root); running != 0 {
		m.t.Fatalf("Stop has returned, but CPUs %v are still in user mode in address space %d", list(running), root)
	}
	if returned != m.Interrupted {
		m.t.Fatalf("Stop interrupted CPUs %v, but returned %v; want the same set", list(m.Interrupted), list(returned))
	}
	return returned
}

// change gives some pages new PTEs, as mm would.
func (m *machine) change(root mm.Frame, pages ...int) {
	m.t.Helper()
	for _, page := range pages {
		m.stop(root)
		m.latest++
		m.entriesOf(root)[page] = m.latest
		m.tlbs.Invalidate(root, addrOf(page))
	}
	m.countChanges(root, len(pages))
}

func (m *machine) countChanges(root mm.Frame, n int) {
	for id, cpu := range m.Each {
		if cpu.Root == root {
			m.changes[id] += n
		}
	}
}

func (m *machine) changeAll(root mm.Frame) {
	m.t.Helper()
	m.stop(root)
	for page := range spacePages {
		m.latest++
		m.entriesOf(root)[page] = m.latest
	}
	m.tlbs.InvalidateAll(root)
	m.countChanges(root, spacePages)
}

// retire frees an address space that only the current CPU can be using. A later address space may get the same root.
func (m *machine) retire(root mm.Frame) {
	m.t.Helper()
	m.tlbs.Retire(root)
	if m.Each[m.Current()].Root == root {
		m.t.Fatalf("after Retire of address space %d, CPU %d still has its page tables loaded", root, m.Current())
	}
	delete(m.entries, root)
}

func (m *machine) wantStopped(what string, root mm.Frame, want ...abi.CPU) {
	m.t.Helper()
	if got := list(m.stop(root)); !slices.Equal(got, want) || m.Interrupts != len(want) {
		m.t.Fatalf("%s: Stop sent %d interrupts, to CPUs %v; want one to each of %v", what, m.Interrupts, got, want)
	}
}

// wantInvalidated returns a CPU to user mode in the same address space, and checks that exactly the given pages left its TLB.
func (m *machine) wantInvalidated(what string, id abi.CPU, want ...int) {
	m.t.Helper()
	got := m.run(id, m.Each[id].Root)
	if len(got) == spacePages {
		m.t.Fatalf("%s: CPU %d flushed its whole TLB; want it to invalidate only the pages %v", what, id, want)
	}
	if !slices.Equal(got, want) {
		m.t.Fatalf("%s: CPU %d invalidated the pages %v; want %v", what, id, got, want)
	}
}

func list(set abi.CPUSet) []abi.CPU { return slices.Collect(set.All()) }

// firstPages returns the pages from 0 to n-1.
func firstPages(n int) (pages []int) {
	for page := range n {
		pages = append(pages, page)
	}
	return pages
}
