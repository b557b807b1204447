package mm

// A Block is a page-sized piece of a disk. A block of the swap disk is a slot.
type Block uint32

// slotRefs counts the entries that hold a slot. A fork shares slots as it shares frames.
type slotRefs uint16

// batchSize is the most pages in one disk request. A request costs far more than a page does.
const batchSize = 32

// swapArea hands out slots.
type swapArea struct {
	disk    Disk
	refs    []slotRefs // by slot; the rows from cleared up hold garbage
	cleared Block
	cursor  Block // where the search for free slots goes on
	used    Pages
}

func (a *swapArea) free() Pages { return Pages(len(a.refs)) - a.used }

// take returns a run of from 1 to n free slots, each with one reference. Some slot must be free.
func (a *swapArea) take(n int) (first Block, count int) {
	// Search again from the start before going far into fresh slots, to keep the swap file small.
	if a.cursor == a.cleared && a.used < Pages(a.cleared)/2 {
		a.cursor = 0
	}
	for !a.isFree(a.cursor) {
		if a.cursor++; int(a.cursor) >= len(a.refs) {
			a.cursor = 0
		}
	}
	for first = a.cursor; count < n && a.isFree(a.cursor); count++ {
		a.refs[a.cursor] = 1
		a.cursor++
	}
	a.cleared = max(a.cleared, a.cursor)
	a.used += Pages(count)
	return first, count
}

func (a *swapArea) isFree(slot Block) bool {
	return int(slot) < len(a.refs) && (slot >= a.cleared || a.refs[slot] == 0)
}

func (a *swapArea) hold(slot Block) { a.refs[slot]++ }

func (a *swapArea) drop(slot Block) {
	if a.refs[slot]--; a.refs[slot] == 0 {
		a.used--
	}
}

// readRun reads up to n blocks into new loose frames. Only the first is needed:
// the rest are read ahead if frames can be had, and dropped if the disk objects.
func (m *Memory) readRun(disk Disk, first Block, n int) ([]Frame, error) {
	run := m.clock.incoming[:0]
	for len(run) < min(n, m.batch()) {
		f, err := m.allocate()
		if err != nil {
			break
		}
		run = append(run, f)
	}
	if len(run) == 0 {
		return nil, ErrNoFrames
	}
	for disk.Read(first, run) != nil {
		keep := min(len(run)-1, 1)
		for _, f := range run[keep:] {
			m.release(f)
		}
		if run = run[:keep]; keep == 0 {
			m.counts.ReadErrors++
			return nil, ErrDisk
		}
	}
	return run, nil
}

// batch returns how many pages to move at once: fewer in a small RAM.
func (m *Memory) batch() int { return int(min(max(m.frames.total/32, 1), batchSize)) }

// swapIn brings back the private page whose entry e is swapped. Each sharer of
// a slot reads its own copy, for which it was charged. If the faults are going
// through memory in order, the pages in the slots that follow come too.
func (s *Space) swapIn(g *region, page Addr, e *Entry) error {
	m, first, n := s.mem, e.slot(), 1
	for a := page + PageSize; page == s.nextSwap && n < batchSize && a < g.End; a, n = a+PageSize, n+1 {
		if next := s.tree.lookup(a); next == nil || *next != swapEntry(first+Block(n)) {
			break
		}
	}
	run, err := m.readRun(m.swap.disk, first, n)
	for i, f := range run {
		a := page + Addr(i)*PageSize
		s.adopt(g, a, s.tree.lookup(a), f)
		m.swap.drop(first + Block(i))
		m.counts.SwapIns++
		s.nextSwap = a + PageSize
	}
	return err
}
