package mm

import (
	"sort"

	"tidemark/abi"
)

// The helpers of brk.go, and the calls that set the break up and ask about it.

var (
	heapTraits = traits{perm: Read | Write, kind: Heap, charged: true, live: true}
	granted    = abi.Refusal{Cause: abi.Granted}
)

func refuse(cause abi.Cause, asked, allowed uint64) abi.Refusal {
	return abi.Refusal{Cause: cause, Asked: asked, Allowed: allowed}
}

// firstBreak returns where dialect d starts the heap.
func (s *Space) firstBreak(d *Dialect) Addr { return roundUp(s.image.End, d.firstUnit) }

// mayGrowHeap tests new heap pages r, wanted for a break at addr, against the
// limits that count pages and against the mappings above.
func (s *Space) mayGrowHeap(d *Dialect, r Range, addr Addr) abi.Refusal {
	if d.limitMappings && s.overDataPages(r.Pages()) {
		return refuse(abi.DataLimit, (s.data + r.Pages()).Bytes(), s.limit(abi.RLIMIT_DATA))
	}
	if size, limit := (s.size + r.Pages()).Bytes(), s.limit(abi.RLIMIT_AS); size > limit {
		return refuse(abi.SpaceLimit, size, limit)
	}
	next, gap := s.regions.from(r.Start), d.guard
	if next.kind == Stack {
		gap += stackGuard
	}
	if r.End+gap > next.Start {
		return refuse(abi.InTheWay, uint64(addr), uint64(max(next.Start, r.Start+gap)-gap))
	}
	return granted
}

// growHeap adds the free pages r to the heap. It maps no frames: each page
// arrives on first touch, and the charge taken here is why that touch cannot fail.
func (s *Space) growHeap(r Range) abi.Refusal {
	next := s.regions.from(r.Start)
	need := heapTraits.costOf(r, vacancy(next, r))
	if !s.mem.commit.admits(need) {
		return refuse(s.shortage(need), need.total().Bytes(), s.mem.commit.room().Bytes())
	}
	if heap := next.prev; heap.End == r.Start && heap.kind == Heap && heap.perm == Read|Write && next.Start > r.End {
		heap.End = r.End
		s.charge(need)
		s.resize(&heapTraits, r.Pages())
		s.traceRegion(heap)
		return granted
	}
	// The heap was empty, or the program has changed its top page.
	if !s.regions.hasRoom(1) {
		return s.noRegion()
	}
	s.insert(&region{Range: r, traits: heapTraits})
	return granted
}

func (s *Space) noRegion() abi.Refusal {
	return refuse(abi.RegionLimit, uint64(s.regions.count+1), uint64(s.regions.count))
}

// zeroKept zeroes the bytes [from, to) of one page, if that page is private,
// writable and was ever touched. It refuses if the page cannot be brought in.
func (s *Space) zeroKept(from, to Addr) abi.Refusal {
	g, e := s.regions.at(from), s.tree.lookup(from)
	if g == nil || !g.isData() || g.object == nil && (e == nil || *e == 0) {
		return granted
	}
	rest, err := s.reach(from, Write)
	if err != nil {
		return refuse(abi.SwapHeld, PageSize, 0)
	}
	clear(rest[:to-from])
	return granted
}

// SetImage records the loaded program, and starts the heap at its end.
func (s *Space) SetImage(image Image) {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	s.image = image
	s.brk = s.firstBreak(s.dialect())
}

// SetDialect changes the dialect in rules, which govern s. A break that stands
// at its first value moves to the new first value, and any other is rounded up
// as the new dialect needs. Either way it stays within its page.
func (s *Space) SetDialect(rules *Rules, dialect int) {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	unmoved := s.brk == s.firstBreak(s.dialect())
	rules.Dialect = dialect
	d := s.dialect()
	if first := s.firstBreak(d); unmoved || s.brk < first {
		s.brk = first
	}
	s.brk = roundUp(s.brk, d.argUnit)
}

// Break returns the first break and the current one.
func (s *Space) Break() (first, current Addr) {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	return s.firstBreak(s.dialect()), s.brk
}

// Ceiling returns the highest break that s's limits and mappings allow, however much memory is free.
func (s *Space) Ceiling() Addr {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	d := s.dialect()
	steps := sort.Search(int((UserTop-s.brk)/d.argUnit), func(i int) bool {
		return s.mayMoveBreak(d, s.brk+Addr(i+1)*d.argUnit).Cause != abi.Granted
	})
	return s.brk + Addr(steps)*d.argUnit
}
