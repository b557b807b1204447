package mm_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	. "tidemark/mm"
)

// These tests check the page replacement policy and the number of disk requests. They count events, and never measure time.

// TestReplacementReport compares the kernel's page faults with those of FIFO and of the optimal policy, for the same RAM.
func TestReplacementReport(t *testing.T) {
	const pages, frames, accesses = 120, 40, 2000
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
		m, s := swapping(t, frames+4, 400) // four of the frames hold page tables
		m.mmap(s, far, pages, Read|Write)
		for _, page := range order {
			m.store(s, pageAt(far, page), 1)
		}
		fifo := simulate(order, frames, func([]int, []int) int { return 0 })
		best := simulate(order, frames, neededLast)
		t.Logf("%-14s %7d %7d %7d", w.name, fifo, m.faults, best)
		if arrived := m.Stats().Faults[ZeroFilled] + m.Stats().SwapIns; arrived < uint64(best) {
			t.Errorf("%s: zero-filled pages plus swap-ins come to %d, but even the optimal policy needs %d", w.name, arrived, best)
		}
		if most := int(w.beatFIFO * float64(fifo)); m.faults > most {
			t.Errorf("%s: %d page faults; want at most %d", w.name, m.faults, most)
		}
	}
}

// simulate counts the page faults of a policy. victim returns an index into resident, which lists the oldest page first.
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

func TestEveryKindOfUseKeepsAPageInRAM(t *testing.T) {
	const hot = 6
	for _, way := range []string{"a fork's child reads", "another mapping reads", "the kernel reads"} {
		m, s := swapping(t, 60, 400)
		file := m.file(hot)
		r := m.fill(s, m.mmap(s, far, hot, Read|Write))
		if way == "another mapping reads" {
			m.wantFilled(s, m.mapObject(s, far, file, 0, hot, shared))
		}
		child := m.fork(s)
		cold := m.mmap(s, pageAt(far, 100), 300, Read|Write)
		var before uint64
		for i := range cold.Pages() {
			if i == 100 { // at first every page looks used, and any page may be evicted
				before = m.Stats().SwapIns
			}
			m.store(s, pageAt(cold.Start, i), 1)
			if way == "the kernel reads" {
				m.wantInFile(file, pageAt(0, i%hot), pattern(i%hot))
			} else {
				m.wantByte(child, pageAt(r.Start, i%hot), pattern(i%hot))
			}
		}
		wantAtMost(m, "swap-ins of pages that "+way+" all the time", m.Stats().SwapIns-before, hot)
		file.DecRef()
		m.finish(s, child)
	}
}

func TestPagesThatFallOutOfUseLeave(t *testing.T) {
	m, s := swapping(t, 60, 400)
	file := m.file(15)
	once := m.fill(s, m.mmap(s, far, 15, Read|Write))
	mapped := m.mapObject(s, pageAt(far, 20), file, 0, 15, shared)
	m.wantFilled(s, mapped)
	m.fill(s, m.mmap(s, pageAt(far, 100), 200, Read|Write))
	for i := range 15 {
		want(m, "whether a page that was used once, long ago, is in RAM", s.Page(pageAt(once.Start, i)).Cached, false)
		want(m, "whether a file's page that was used once, long ago, is in RAM", s.Page(pageAt(mapped.Start, i)).Cached, false)
	}
	file.DecRef()
	m.finish(s)
}

func TestTheDiskGetsFewRequests(t *testing.T) {
	for _, frames := range []Pages{520, 1100} { // with 1100 frames, a batch of evictions is as large as the largest disk request
		wantFewRequests(t, frames)
	}
}

func wantFewRequests(t *testing.T, frames Pages) {
	n := 2*frames + 160
	m, s := swapping(t, frames, 2*n)
	r := m.mmap(s, far, n, Read|Write)
	m.fill(s, r)
	wantAtMost(m, "write requests for every 100 pages swapped out", 100*m.disk.writes/int(m.Stats().SwapOuts), 20)
	m.wantFilled(s, r)
	m.check()
	wantAtMost(m, "read requests for every 100 pages swapped in sequentially", 100*m.disk.reads/int(m.Stats().SwapIns), 25)

	writes := m.disk.writes
	m.ok(s.PageOut(r))
	wantAtMost(m, "write requests for paging out all of RAM", m.disk.writes-writes, int(frames)/4-10)
	before := m.Stats().SwapIns
	for i := range 30 {
		m.wantPage(s, pageAt(far, i*37), pattern(i*37))
	}
	wantAtMost(m, "pages read for 30 touches that were far apart", m.Stats().SwapIns-before, 120)
	m.finish(s)
}

func TestReadingAheadMindsItsNeighbours(t *testing.T) {
	m, s := swapping(t, 520, 200)
	const edge = far + 1<<21 // where one page table ends
	r := m.fill(s, m.mmap(s, edge-30*PageSize, 30, Read|Write))
	m.mmap(s, edge, 10, Read|Write) // these pages are untouched, so they have no page table
	m.ok(s.Protect(pages(pageAt(r.Start, 6), 4), Read))
	m.pageOut(s, r)
	m.store(s, pageAt(r.Start, 15), pattern(15))
	m.store(s, pageAt(r.Start, 20), pattern(20))
	m.pageOut(s, pages(pageAt(r.Start, 20), 1)) // to a different swap slot
	m.wantFilled(s, r)
	m.check()
	m.wantFault(s, pageAt(r.Start, 6), Write, ErrProtection)
	m.store(s, pageAt(r.Start, 10), 1)
	m.finish(s)
}
