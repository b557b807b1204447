package mm

import (
	"slices"

	"tidemark/abi"
	"tidemark/mm/disk"
	"tidemark/mm/frame"
	"tidemark/mm/pagetable"
	"tidemark/mm/region"
	"tidemark/mm/swap"
)

// A quota limits one heap to a few frames, so that the textbook's examples of page replacement can run on the real MMU. The
// quota has one place for each frame that the heap may use, and its replacement policy sees those places as a tiny RAM. A
// victim goes to swap like any other page.
type quota struct {
	space  *AddressSpace
	name   string // the name of the policy
	policy swap.Policy
	places []Addr // the page in each place, or 0
	hand   int
	faults uint64
	latest Addr // the page that was brought in last
}

// HoldHeap evicts the whole heap, and then limits it to n frames. If n is 0, it removes the limit. Neither fork nor exec keeps
// the limit. It fails with EINVAL for too many frames, ENOENT for an unknown policy, and ENOSPC on a machine with no swap.
func (s *AddressSpace) HoldHeap(n uint64, policy string) error {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()

	newPolicy := swap.Policies[policy]
	switch {
	case n > abi.MaxHeapFrames:
		return abi.EINVAL
	case newPolicy == nil:
		return abi.ENOENT
	case n == 0:
		s.quota = nil
		s.traceQuota("", abi.Frames{})
		return nil
	case s.mem.slots.Total() == 0:
		return abi.ENOSPC
	}
	s.quota = &quota{space: s, name: policy, policy: newPolicy([]frame.Range{{End: Frame(n)}}), places: make([]Addr, n)}
	s.quota.trace()
	s.pageOutNow(s.heapPages())
	return nil
}

func (s *AddressSpace) heapPages() Range {
	return Range{Start: s.dialect().firstBreak(s.image).PageUp(), End: s.brk.PageUp()}
}

// HeapFrames returns the state of s's quota, with a Count of 0 if it has none.
func (s *AddressSpace) HeapFrames() abi.Frames {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	if s.quota == nil {
		return abi.Frames{}
	}
	s.quota.update()
	s.quota.trace() // the CPU may have set some accessed bits
	return s.quota.state()
}

// admit finds a place for page, if the current page fault will give that page a frame. reg is its region, and pte is its PTE.
func (q *quota) admit(reg *region.Region, page Addr, pte *PTE, access Perm) {
	needsFrame := pte.Has(pagetable.Swapped) || *pte == 0 && access == Write
	if reg.Kind != region.Heap || !needsFrame {
		return
	}
	q.update()
	q.faults++
	q.latest = page
	q.space.swapIns = swapInHistory{} // so that nothing is read ahead

	place := slices.Index(q.places, 0)
	if place < 0 {
		victim, found := q.policy.Victim(q)
		if !found {
			return
		}
		place = int(victim)
		q.hand = place
		q.trace()
		q.evict(q.places[place])
		q.hand = (place + 1) % len(q.places)
	}
	q.places[place] = page
	q.policy.Arrived(Frame(place))

	arriving := q.state()
	arriving.Used[place] = true // as it will be when the fault is over
	q.space.traceQuota(q.name, arriving)
}

func (q *quota) evict(page Addr) {
	q.space.pageOutNow(Range{Start: page, End: page + PageSize})
}

// update frees the places of pages that were evicted or unmapped in other ways. It also evicts any pages that were read
// ahead with the latest one.
func (q *quota) update() {
	for place, page := range q.places {
		if q.pte(page) == nil {
			q.places[place] = 0
		}
	}
	heap := q.space.heapPages()
	for i := range Pages(disk.MaxRequest) {
		for _, page := range [...]Addr{q.latest.Plus(i), q.latest.Plus(-i)} {
			if heap.Contains(page) && q.pte(page) != nil && !slices.Contains(q.places, page) {
				q.evict(page)
			}
		}
	}
}

// pte returns the PTE for page, or nil if it does not map a private frame.
func (q *quota) pte(page Addr) *PTE {
	pte := q.space.tables.Lookup(page)
	if pte == nil || !pte.Has(pagetable.Present) || !q.space.mem.isPrivate(pte.Frame()) {
		return nil
	}
	return pte
}

// Evictable implements swap.Frames.
func (q *quota) Evictable(place Frame) bool {
	return !q.space.mem.isPinnedOrLocked(q.pte(q.places[place]).Frame())
}

// TestAndClearAccessed implements swap.Frames.
func (q *quota) TestAndClearAccessed(place Frame) bool {
	page := q.places[place]
	pte := q.pte(page)
	if !pte.Has(pagetable.Accessed) {
		return false
	}
	pte.AtomicClear(pagetable.Accessed)
	q.space.tlb.Invalidate(page)

	q.hand = int(place)
	q.trace()
	q.space.traceSecondChance(page, pte.Frame())
	return true
}

func (q *quota) state() abi.Frames {
	state := abi.Frames{Count: uint64(len(q.places)), Faults: q.faults, Hand: uint64(q.hand)}
	for place, page := range q.places {
		pte := q.pte(page)
		state.Pages[place] = uint64(page)
		state.Used[place] = pte != nil && pte.Has(pagetable.Accessed)
	}
	return state
}

func (q *quota) trace() { q.space.traceQuota(q.name, q.state()) }
