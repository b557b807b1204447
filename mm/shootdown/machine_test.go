package shootdown_test

import (
	"slices"
	"testing"

	"tidemark/abi"
	"tidemark/mm"
	"tidemark/mm/mmtest"
	"tidemark/mm/shootdown"
)

// Spaces are known by their roots.
const spaceA, spaceB, spaceC mm.Frame = 11, 12, 13

// Every space has this many pages, and a CPU that runs there caches them all.
const spacePages = 100

// A machine plays the kernel's part. It fails the test at once if a CPU could use an old translation.
type machine struct {
	*mmtest.CPUs
	t       *testing.T
	tlbs    *shootdown.TLBs
	entries map[mm.Frame]*[spacePages]mm.PTE
	changes [abi.MaxCPUs]int // to each CPU's space, since it last ran
	latest  mm.PTE           // each change gives a page an entry that nothing has had before
}

func newMachine(t *testing.T, cpus int) *machine {
	m := &machine{CPUs: mmtest.NewCPUs(t, cpus), t: t, entries: map[mm.Frame]*[spacePages]mm.PTE{}}
	m.tlbs = shootdown.New(m.CPUs)
	return m
}

// addrOf spreads the pages out, so that they make no range.
func addrOf(page int) mm.Addr { return mm.Addr(0x7000_0000_0000).Plus(mm.Pages(page * 37)) }

func (m *machine) entriesOf(root mm.Frame) *[spacePages]mm.PTE {
	if m.entries[root] == nil {
		m.entries[root] = new([spacePages]mm.PTE)
	}
	return m.entries[root]
}

// run takes a CPU through the kernel and into a space. It returns the pages that its TLB then lacks.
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
			m.t.Fatalf("after %d changes to space %d, CPU %d is back in ring 3 with an old translation of page %d, at %#x",
				m.changes[id], root, id, page, addrOf(page))
		}
		tlb[addrOf(page)] = entry
	}
	m.changes[id] = 0
	return missing
}

// runAll starts a space on each CPU in turn, from the first.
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
	said := m.tlbs.Stop(root)
	if running := m.Running(root); running != 0 {
		m.t.Fatalf("Stop has returned, and CPUs %v are still running space %d in ring 3", list(running), root)
	}
	if said != m.Interrupted {
		m.t.Fatalf("Stop interrupted CPUs %v, and returned %v", list(m.Interrupted), list(said))
	}
	return said
}

// change gives some pages new entries, as mm would.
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

// retire ends a space that only the CPU here can be using. A later one may get the same root.
func (m *machine) retire(root mm.Frame) {
	m.t.Helper()
	m.tlbs.Retire(root)
	if m.Each[m.Current()].Root == root {
		m.t.Fatalf("space %d has been retired, and CPU %d still has its tables loaded", root, m.Current())
	}
	delete(m.entries, root)
}

func (m *machine) wantStopped(what string, root mm.Frame, want ...abi.CPU) {
	m.t.Helper()
	if got := list(m.stop(root)); !slices.Equal(got, want) || m.Interrupts != len(want) {
		m.t.Fatalf("%s: Stop sent %d interrupts, to CPUs %v; want one to each of %v", what, m.Interrupts, got, want)
	}
}

// wantForgotten runs a CPU again in the space that it was in. It must have lost exactly the given pages.
func (m *machine) wantForgotten(what string, id abi.CPU, want ...int) {
	m.t.Helper()
	got := m.run(id, m.Each[id].Root)
	if len(got) == spacePages {
		m.t.Fatalf("%s: CPU %d has emptied its whole TLB; want it to forget only the pages %v", what, id, want)
	}
	if !slices.Equal(got, want) {
		m.t.Fatalf("%s: CPU %d has forgotten the pages %v; want %v", what, id, got, want)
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
