package mm

import (
	"math/rand/v2"
	"slices"
	"testing"

	"tidemark/mm/commit"
)

func TestClockWasUsedClearsEveryMapping(t *testing.T) {
	m := newMachine(t, 64, 16)
	parent := m.program("native")
	m.fill(parent, m.mmap(parent, far, 1, Read|Write))
	child := m.fork(parent)
	f := m.entry(parent, far).Frame()
	for _, s := range []*Space{parent, child, parent} {
		m.wantByte(s, far, mark(0))
		want(m, "wasUsed after an access (if false, did the TLB keep the page?)", m.evictor.WasUsed(f), true)
		want(m, "wasUsed again, with no access in between", m.evictor.WasUsed(f), false)
	}
	m.frameTable[f].touched = true
	want(m, "wasUsed of a fresh frame", m.evictor.WasUsed(f), true)
	want(m, "wasUsed of it again", m.evictor.WasUsed(f), false)
	m.finish(parent, child)
}

func TestClockGivesASecondChance(t *testing.T) {
	m := newMachine(t, 32, 16)
	s := m.program("native")
	m.fill(s, m.mmap(s, far, 4, Read|Write))
	pick := func(page int) {
		t.Helper()
		f, ok := m.evictor.policy.Victim(&m.evictor)
		want(m, "pickVictim found a frame", ok, true)
		want(m, "the victim's page number", int(m.frameTable[f].page-far)/PageSize, page)
	}
	pick(0) // all were used, so the hand goes right round
	m.wantByte(s, pageAt(far, 1), mark(1))
	pick(2)
	pick(3)
	m.finish(s)
}

func TestClockGivesUpWhenNothingCanGo(t *testing.T) {
	m := newMachine(t, 32, 0)
	s := m.program("native")
	m.fill(s, m.mmap(s, far, 4, Read|Write))
	_, ok := m.evictor.policy.Victim(&m.evictor)
	want(m, "pickVictim found a frame, with no swap", ok, false)
}

func TestClockEvictsFromEverySharer(t *testing.T) {
	m := newMachine(t, 64, 16)
	parent := m.program("native")
	r := m.mmap(parent, far, 2, Read|Write)
	m.fill(parent, r)
	child := m.fork(parent)
	m.wantFilled(child, r)
	free := m.frames.Free()
	m.ok(parent.PageOut(r))
	m.check()
	want(m, "frames freed by evicting 2 shared pages", m.frames.Free()-free, 2)
	want(m, "slots in use", m.slots.Used(), 2)
	m.wantFilled(child, r)
	m.wantFilled(parent, r)
	m.finish(parent, child)
}

func TestClockCarriesMoreThanRAM(t *testing.T) {
	m := newMachine(t, 100, 500)
	s := m.program("native")
	r := m.mmap(s, far, 500, Read|Write)
	m.fill(s, r)
	m.wantFilled(s, r)
	m.wantFilled(s, r)
	m.finish(s)
}

// TestClockReport compares the clock's faults with FIFO's and the optimum's, given the same frames.
func TestClockReport(t *testing.T) {
	const pages, frames, accesses = 120, 40, 6000
	random := rand.New(rand.NewPCG(1, 2))
	t.Logf("%-14s %7s %7s %7s   faults in %d accesses to %d pages, with %d frames", "", "FIFO", "yours", "optimum", accesses, pages, frames)
	for _, w := range []struct {
		name     string
		next     func(i int) int
		beatFIFO float64
	}{
		{"hot and cold", func(int) int { return random.IntN([]int{20, 20, 20, 20, pages}[random.IntN(5)]) }, 0.85},
		{"hot and a scan", func(i int) int { return []int{i / 2 % 12, 12 + i/2%(pages-12)}[i%2] }, 0.9},
		{"uniform", func(int) int { return random.IntN(pages) }, 1.05},
		{"loop", func(i int) int { return i % (frames + 5) }, 1.05},
	} {
		var order []int
		for i := range accesses {
			order = append(order, w.next(i))
		}
		m := newMachine(t, frames+4, 400) // and four tables
		s, _ := m.NewSpace(unlimited("native"))
		m.mmap(s, far, pages, Read|Write)
		for _, page := range order {
			m.store(s, pageAt(far, page), 1)
		}
		fifo := simulate(order, frames, func([]int, []int) int { return 0 })
		best := simulate(order, frames, neededLast)
		t.Logf("%-14s %7d %7d %7d", w.name, fifo, m.faults, best)
		if most := int(w.beatFIFO * float64(fifo)); m.faults > most || m.faults < best {
			t.Errorf("%s: %d faults; want from %d to %d", w.name, m.faults, best, most)
		}
	}
}

// simulate counts faults. victim picks an index in resident, which is oldest first.
func simulate(order []int, frames int, victim func(resident, future []int) int) (faults int) {
	var resident []int
	for i, page := range order {
		if slices.Contains(resident, page) {
			continue
		}
		if faults++; len(resident) == frames {
			v := victim(resident, order[i:])
			resident = slices.Delete(resident, v, v+1)
		}
		resident = append(resident, page)
	}
	return faults
}

func neededLast(resident, future []int) (victim int) {
	latest := 0
	for i, page := range resident {
		next := slices.Index(future, page)
		if next < 0 {
			return i
		} else if next > latest {
			victim, latest = i, next
		}
	}
	return victim
}

// With two frames left for a program's code, an instruction that needs three pages would fault for ever.
func TestThrashingCountsAsRunningOut(t *testing.T) {
	m := newMachine(t, 1100, 0)
	m.SetOvercommit(commit.Always)
	s := m.program("native")
	code, _ := m.NewDiskFile(m.disk, 0, 64*PageSize)
	at, _ := s.Map(Mapping{Size: 64 * PageSize, Perm: Read | Exec, Object: code})
	code.Release()
	m.mmap(s, far, 2000, Read|Write)
	var err error
	for i := 0; err == nil; i++ {
		if _, err = m.access(s, pageAt(far, i), Write); err == nil {
			_, err = m.access(s, pageAt(at, i%64), Exec)
		}
	}
	if left := m.frames.Total() - s.Usage().Private - 12; err != ErrNoFrames || left < 3 {
		t.Errorf("got %v with about %d frames left for code; want to be told sooner", err, left)
	}
	m.finish(s)
}

func TestUnreadablePageFailsAloneAndUnwritablePageStays(t *testing.T) {
	m := newMachine(t, 32, 100)
	s := m.program("native")
	r := m.mmap(s, far, 8, Read|Write)
	m.fill(s, r)
	m.disk.fail = func(write bool) bool { return write }
	m.ok(s.PageOut(r))
	want(m, "resident pages after failed writes", s.Usage().Private, 8)
	m.disk.fail = func(write bool) bool { return !write }
	m.ok(s.PageOut(Range{Start: far, End: pageAt(far, 1)}))
	m.wantFault(s, far, Read, ErrDisk)
	m.wantByte(s, pageAt(far, 1), mark(1))
	m.disk.fail = nil
	m.wantFilled(s, r)
	m.finish(s)
}
