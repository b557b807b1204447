package shootdown_test

import (
	"maps"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"tidemark/abi"
	"tidemark/mm"
)

// Up to fewPages changed pages must be invalidated one by one. No call of Resume may make more than mostRequests requests.
const fewPages, mostRequests = 8, 64

func TestOnlyCPUsInTheSpaceAreInterrupted(t *testing.T) {
	m := newMachine(t, abi.MaxCPUs)
	m.wantStopped("before anything has run", spaceA)
	m.runAll(spaceA, spaceB, spaceA, spaceA, spaceB, spaceB, spaceB, spaceA)
	m.Enter(2)
	m.wantStopped("an address space that no CPU is running", spaceC)
	m.wantStopped("the address space of the CPU that is in the kernel", spaceA, 0, 3, 7)
	m.wantStopped("another process's address space, as in an eviction", spaceB, 1, 4, 5, 6)
}

func TestACPUOutsideRing3IsLeftAlone(t *testing.T) {
	m := newMachine(t, 4)
	m.runAll(spaceA, spaceA, spaceA, spaceA)
	m.idle(1)
	m.Enter(0)
	m.Trap(2)
	m.wantStopped("CPU 1 is idle and CPU 2 is waiting for the big kernel lock", spaceA, 3)
	m.wantStopped("a second change in the same system call", spaceA)
	m.run(0, spaceA)
	m.run(3, spaceA)
	m.Enter(2)
	m.wantStopped("CPUs 0 and 3 have returned to user mode", spaceA, 0, 3)
}

func TestACPUThatHasMovedOnIsLeftAlone(t *testing.T) {
	m := newMachine(t, 3)
	m.runAll(spaceA, spaceA, spaceA)
	m.run(1, spaceB)
	m.Enter(0)
	m.wantStopped("CPU 1 has switched to another address space", spaceA, 2)
	m.run(0, spaceB)
	m.Enter(2)
	m.retire(spaceA)
	m.wantStopped("a new address space with the root of an old one", spaceA)
	m.run(2, spaceA)
	m.Enter(0)
	m.wantStopped("CPU 2 is running the new address space", spaceA, 2)
}

func TestInterruptsTravelTogether(t *testing.T) {
	m := newMachine(t, abi.MaxCPUs)
	m.runAll(slices.Repeat([]mm.Frame{spaceA}, abi.MaxCPUs)...)
	m.Enter(4)
	m.stop(spaceA)
	if m.RoundTrips != 1 {
		t.Errorf("stopping seven CPUs took %d round trips; want 1 (send every interrupt before waiting for any)", m.RoundTrips)
	}
}

func TestAVisitToTheKernelKeepsTheTLB(t *testing.T) {
	m := newMachine(t, 3)
	m.runAll(spaceA, spaceA, spaceB)
	m.wantInvalidated("a system call that changed nothing", 0)
	m.Enter(2)
	for range 100 {
		m.change(spaceB, firstPages(spacePages)...)
	}
	m.changeAll(spaceB)
	m.stop(spaceA)
	m.run(2, spaceB)
	m.wantInvalidated("10,000 changes to another address space, and a Stop with no change", 1)
}

func TestOnlyChangedPagesAreInvalidated(t *testing.T) {
	m := newMachine(t, 3)
	m.runAll(spaceA, spaceA, spaceA)
	for n := 1; n <= fewPages; n++ {
		m.Enter(0)
		m.change(spaceA, firstPages(n)...)
		for id := range abi.CPU(3) {
			m.wantInvalidated("after a change", id, firstPages(n)...)
		}
		m.wantInvalidated("on the next entry to the kernel, with no new change", 1)
	}
	m.Enter(0)
	m.changeAll(spaceA)
	m.runAll(spaceA, spaceA)
	m.Enter(0)
	m.change(spaceA, 9)
	m.wantInvalidated("after the whole TLB was flushed and filled again", 0, 9)
	m.wantInvalidated("after the whole TLB was flushed and filled again", 1, 9)
}

func TestAWaitingCPUHearsOfEveryChange(t *testing.T) {
	m := newMachine(t, 3)
	m.runAll(spaceA, spaceA, spaceA)
	m.Trap(2)
	for id := range abi.CPU(2) {
		m.Enter(id)
		m.change(spaceA, 40+int(id))
		m.run(id, spaceA)
	}
	m.wantInvalidated("two other CPUs changed PTEs while CPU 2 waited for the big kernel lock", 2, 40, 41)
}

func TestALongRunOfChangesTakesFewRequests(t *testing.T) {
	for n := fewPages + 1; n <= spacePages; n++ {
		m := newMachine(t, 2)
		m.runAll(spaceA, spaceA)
		m.Enter(0)
		m.change(spaceA, firstPages(n)...)
		m.run(0, spaceA)
		m.Requests = 0
		m.run(1, spaceA)
		if m.Requests > mostRequests {
			t.Fatalf("after %d pages changed, Resume made %d requests of the CPU; want at most %d", n, m.Requests, mostRequests)
		}
		m.wantInvalidated("on the next entry to the kernel, with no new change", 1)
	}
}

func TestShootdownMetadataStaysSmall(t *testing.T) {
	const many, most = 100_000, 64 << 10
	m := newMachine(t, 4)
	m.runAll(spaceA, spaceA, spaceA, spaceA)
	m.idle(3)
	before := heapInUse()
	m.Enter(0)
	m.wantStopped("CPU 3 is idle", spaceA, 1, 2)
	for i := range many {
		m.tlbs.Invalidate(spaceA, addrOf(i))
	}
	for root := spaceC; root < spaceC+many; root++ {
		m.tlbs.Resume(root)
		m.Run(root)
		m.Enter(0)
		m.stop(root)
		m.tlbs.Invalidate(root, addrOf(0))
		m.retire(root)
	}
	if grown := heapInUse() - before; grown > most {
		t.Errorf("after %d changes that a CPU has not yet applied, and as many address spaces created and freed, the Go heap grew by %d bytes; want at most %d", many, grown, most)
	}
	runtime.KeepAlive(m)
}

func heapInUse() int {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int(stats.HeapAlloc)
}

// The model records which address space each CPU is running, and which pages each CPU must invalidate.
func TestShootdownsMatchAModel(t *testing.T) {
	const cpus = 4
	random := rand.New(rand.NewPCG(1, 1))
	anySpace := func() mm.Frame { return spaceA + mm.Frame(random.IntN(5)/2) }
	m := newMachine(t, cpus)
	var changed [cpus]map[int]bool
	for id := range changed {
		changed[id] = map[int]bool{}
	}

	for range 20_000 {
		id := abi.CPU(random.IntN(cpus))
		m.Enter(id)
		m.Trap(abi.CPU(random.IntN(cpus)))
		root := anySpace()
		var pages []int
		switch random.IntN(12) {
		case 0, 1, 2, 3:
			m.wantStopped("in a random sequence of calls", root, list(m.Running(root))...)
			pages = random.Perm(spacePages)[:1+random.IntN(1+random.IntN(40))]
			m.change(root, pages...)
		case 4:
			pages = firstPages(spacePages)
			m.changeAll(root)
		case 5:
			if !m.isLoadedElsewhere(root) {
				m.retire(root)
			}
		}
		for other, cpu := range m.Each {
			for _, page := range pages {
				if cpu.Root == root {
					changed[other][page] = true
				}
			}
		}

		switch next := random.IntN(8); {
		case next == 0:
			m.Idle()
		case next == 1 || m.Each[id].Root == 0 || m.changes[id] > fewPages:
			m.run(id, anySpace())
		default:
			m.wantInvalidated("in a random sequence of calls", id, slices.Sorted(maps.Keys(changed[id]))...)
		}
		clear(changed[id])
	}
}

func (m *machine) isLoadedElsewhere(root mm.Frame) bool {
	for id, cpu := range m.Each {
		if cpu.Root == root && abi.CPU(id) != m.Current() {
			return true
		}
	}
	return false
}
