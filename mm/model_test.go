package mm_test

import (
	"flag"
	"math/rand/v2"
	"os"
	"slices"
	"sync"
	"testing"

	"pgregory.net/rapid"

	. "tidemark/mm"
)

func TestMain(m *testing.M) {
	// Run the same cases every time, unless -rapid.seed is given.
	flag.Set("rapid.seed", "1")
	flag.Set("rapid.nofailfile", "true")
	os.Exit(m.Run())
}

func TestRandomOperationsMatchTheModel(t *testing.T) {
	var swapIns, copies, shootdowns uint64
	rapid.Check(t, func(t *rapid.T) {
		frames := rapid.IntRange(40, 72).Draw(t, "frames")
		slots := rapid.SampledFrom([]int{400, 60, 0}).Draw(t, "slots")
		seed := rapid.Uint64().Draw(t, "seed")
		m := newMachine(t, Pages(frames), Pages(slots))
		if cpus := rapid.SampledFrom([]int{1, 1, 2, 4}).Draw(t, "CPUs"); cpus > 1 {
			m = newSMPMachine(t, cpus, seed, Pages(frames), Pages(slots))
		}
		extra := rapid.SampledFrom([][]call{nil, lockCalls}).Draw(t, "calls")
		inFlight := rapid.SampledFrom([][]call{inFlightCalls, inFlightCalls, nil}).Draw(t, "requests in flight")
		if rapid.Bool().Draw(t, "watermarks") {
			m.SetWaker(new(pageOutThread))
		}
		w := newModelTest(m, seed, basicCalls, brkCalls, objectCalls, extra, inFlight)
		w.run(300 - rapid.IntRange(0, 299).Draw(t, "fewer steps"))
		swapIns += m.Stats().SwapIns
		copies += m.Stats().Faults[Copied]
		shootdowns += m.Stats().Shootdowns
	})
	if swapIns < 1000 || copies < 100 || shootdowns < 100 {
		t.Errorf("only %d swap-ins, %d copies and %d shootdowns: the test has stopped exercising them", swapIns, copies, shootdowns)
	}
}

// TestEachFailureInTurn repeats one sequence of calls. The first run fails the first allocation or disk request,
// the second run fails the second, and so on.
func TestEachFailureInTurn(t *testing.T) {
	for _, kind := range []string{"allocation", "disk request"} {
		n := 0
		for reached := true; reached; n++ {
			w := newModelTest(newMachine(t, 48, 400), 7, basicCalls, brkCalls, objectCalls, inFlightCalls)
			count := 0
			nth := func() bool {
				count++
				return count == n+1
			}
			if kind == "allocation" {
				w.inject(nth, nil)
			} else {
				w.inject(nil, nth)
			}
			w.run(300)
			reached = count > n
		}
		if n < 30 {
			t.Errorf("the calls ran only %d times, once for each %s; want at least 30", n, kind)
		}
	}
}

func TestConcurrentAddressSpaces(t *testing.T) {
	m := newMachine(t, 100, 2000, withMMU(noMMU{}))
	parent := m.program("native")
	var workers sync.WaitGroup
	for id := range 4 {
		workers.Go(func() {
			random, own := rand.New(rand.NewPCG(uint64(id), 0)), pageAt(far, 64*id)
			for round := range 150 {
				n := Pages(1 + random.IntN(40))
				data, back := slices.Repeat([]byte{byte(id), byte(round)}, int(n.Bytes()/2)), make([]byte, n.Bytes())
				parent.Brk(pageAt(heapPage, random.IntN(20)))
				_, err := parent.Map(MapRequest{Addr: own, Size: n.Bytes(), Placement: Replace, Perm: Read | Write})
				if err == nil {
					_, err = parent.CopyOut(own, data)
				}
				if err == nil {
					err = parent.Protect(Range{Start: own, End: pageAt(own, n)}, Read)
				}
				child, forkErr := parent.Fork(parent.Settings())
				if err != nil || forkErr != nil {
					t.Errorf("worker %d, round %d: %v, %v", id, round, err, forkErr)
					return
				}
				parent.Unmap(Range{Start: own, End: pageAt(own, 64)})
				moved, err := child.Remap(Range{Start: own, End: pageAt(own, n)}, n.Bytes(), true, far+1<<20)
				if err == nil {
					_, err = child.CopyIn(moved, back)
				}
				if err != nil || !slices.Equal(data, back) || m.Check() != nil {
					t.Errorf("worker %d, round %d: the child did not read back what the parent wrote (error: %v; checker: %v)", id, round, err, m.Check())
				}
				child.DecRef()
			}
		})
	}
	workers.Wait()
	m.finish(parent)
}

func TestHotPathsAllocateNothing(t *testing.T) {
	m := newMachine(t, 64, 64, withMMU(noMMU{}))
	s := m.program("native")
	n := testing.AllocsPerRun(100, func() {
		s.Brk(heapPage + PageSize)
		s.Fault(heapPage, Write, new(Wait))
		s.Brk(testEnd)
		s.Brk(0)
		addr, _ := s.Map(MapRequest{Size: PageSize, Perm: Read | Write})
		s.Fault(addr, Write, new(Wait))
		s.Unmap(pages(addr, 1))
	})
	want(m, "Go heap allocations by brk, mmap, munmap and page faults", n, 0)
	want(m, "page faults handled by demand zeroing", m.Stats().Faults[ZeroFilled], 202)
}
