package mm

import (
	"sort"

	"tidemark/abi"
	"tidemark/mm/region"
)

// The program break is the address at which the heap ends. It can be any byte, but memory is mapped in whole pages. So the
// heap's region ends at the break rounded up to a page, and a small move of the break often maps no new page.
//
//	     initial break               break   the end of the heap's region
//	          v                        v      v
//	... data ─┼─────┬─────────┬────────┼──────┤          ├── the next region
//
// The checks below are in the same order as the table in docs/brk.md. Operating systems differ in the details of brk. A
// process's dialect says which system's rules it follows: see dialects.go.

// Brk moves the break to addr, and returns the break as it is afterwards. If the request is refused, nothing changes, and the
// Refusal gives the reason.
func (s *AddressSpace) Brk(addr Addr) (Addr, abi.Refusal) {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()

	d := s.dialect()
	if addr <= UserTop { // rounding up a higher address could overflow
		addr = addr.RoundUp(d.breakUnit)
	}
	why := s.moveBreak(d, addr)
	if why.Cause != abi.Granted {
		isShrink := addr <= s.brk
		why.Errno = uint32(d.errno(why.Cause, isShrink))
	}
	return s.brk, why
}

func (s *AddressSpace) moveBreak(d *dialect, addr Addr) abi.Refusal {
	if why := s.checkBreak(d, addr); why.Cause != abi.Granted {
		return why
	}
	if addr > s.brk {
		return s.raiseBreak(d, addr)
	}
	return s.lowerBreak(d, addr)
}

// checkBreak makes the checks that depend only on this process. It changes nothing.
func (s *AddressSpace) checkBreak(d *dialect, addr Addr) abi.Refusal {
	first := d.firstBreak(s.image) // the initial break, which follows the program that exec loaded
	if addr < first {
		return refuse(abi.BelowStart, uint64(addr), uint64(first))
	}

	largest := min(d.largestHeap, uint64(UserTop-first))
	if size := uint64(addr - first); size > largest {
		return refuse(abi.TooLarge, size, largest)
	}

	dataLimit := s.limit(abi.RLIMIT_DATA)
	if addr > s.brk || d.limitAppliesToShrinks {
		if size := d.dataSize(s.image, addr); size > dataLimit {
			return refuse(abi.DataLimit, size, dataLimit)
		}
	}

	// The remaining checks apply only if the heap gains pages.
	gained := Range{Start: s.brk.PageUp(), End: addr.PageUp()}
	if gained.Empty() {
		return granted
	}

	// The linux dialect also applies the data limit to the sum of all private writable regions. In the other dialects,
	// mappedDataLimit is infinite.
	if size := (s.data + gained.Pages()).Bytes(); size > d.mappedDataLimit(s.settings) {
		return refuse(abi.DataLimit, size, dataLimit)
	}

	spaceLimit := s.limit(abi.RLIMIT_AS) // the limit on the size of the address space
	if size := (s.size + gained.Pages()).Bytes(); size > spaceLimit {
		return refuse(abi.SpaceLimit, size, spaceLimit)
	}

	// The heap must not reach the next region, or the guard gap below it if that region is a stack. The linux dialect also keeps
	// one free page, gapBelowMapping, between the two.
	nextStart := s.regions.From(gained.Start).GuardedStart()
	if gained.End+d.gapBelowMapping > nextStart {
		// Report the highest break that is allowed, which is never below the end of the heap's current pages.
		highest := max(nextStart, gained.Start+d.gapBelowMapping) - d.gapBelowMapping
		return refuse(abi.InTheWay, uint64(addr), uint64(highest))
	}
	return granted
}

// heapAttributes are the attributes of the heap's region.
var heapAttributes = region.Attributes{Perm: Read | Write, Kind: region.Heap, ChargedForPages: true, ChargedForTables: true}

// raiseBreak moves the break up. Every step that can fail comes before the heap changes, so a failure leaves nothing to undo.
func (s *AddressSpace) raiseBreak(d *dialect, addr Addr) abi.Refusal {
	gained := region.Region{Range: Range{Start: s.brk.PageUp(), End: addr.PageUp()}, Attributes: heapAttributes}
	if !gained.Empty() {
		if why := s.checkMachine(&gained); why.Cause != abi.Granted {
			return why
		}
	}
	if d.clearsRegainedBytes && s.clearRestOfPage(addr) != nil {
		return refuse(abi.SwapHeld, PageSize, 0) // SwapHeld is the cause for any shortage that other processes may end
	}
	if !gained.Empty() {
		s.addRegion(&gained)
	}
	s.brk = addr
	return granted
}

// checkMachine makes the checks that depend on what other processes are using: the commit limit, and the limit on regions.
// A request over the commit limit is refused with SwapHeld if other processes hold the RAM and swap that it needs. It is refused
// with SwapTooSmall if it would not fit even without them.
func (s *AddressSpace) checkMachine(gained *region.Region) abi.Refusal {
	accounting := &s.mem.accounting
	if cost := s.cost(&gained.Attributes, gained.Range); !accounting.Allows(cost) {
		cause := abi.SwapTooSmall
		if s.account.FitsAlone(cost) {
			cause = abi.SwapHeld
		}
		return refuse(cause, cost.Total().Bytes(), accounting.Available().Bytes())
	}

	// The new pages usually extend the heap's region. They need a new region if the heap was empty, or if the program has
	// changed the heap's last page with mprotect or mmap.
	if !s.regions.HasRoom(1) && !s.regions.From(gained.Start).Prev().CanMerge(gained) {
		return s.refuseRegion()
	}
	return granted
}

// clearRestOfPage clears the bytes from the current break up to addr, as far as the end of the break's page. They may hold old
// data, if the heap has shrunk. This is the only case in which brk accesses a page. It fails if the page must be swapped in or
// copied, and that cannot be done.
func (s *AddressSpace) clearRestOfPage(addr Addr) error {
	size := min(addr, s.brk.PageUp()) - s.brk
	if size == 0 {
		return nil
	}
	reg := s.regions.At(s.brk)
	if reg == nil || !reg.IsData() {
		return nil // the program has unmapped the page, or the page is no longer private and writable
	}
	if pte := s.tables.Lookup(s.brk); reg.Backing == nil && (pte == nil || *pte == 0) {
		return nil // the page was never accessed, so it reads as zeros
	}
	rest, err := s.bytesAt(s.brk, Write)
	if err != nil {
		return err
	}
	clear(rest[:size])
	return nil
}

// lowerBreak moves the break down, and unmaps the whole pages above it.
func (s *AddressSpace) lowerBreak(d *dialect, addr Addr) abi.Refusal {
	lost := Range{Start: addr.PageUp(), End: s.brk.PageUp()}
	if !lost.Empty() {
		if d.shrinkNeedsMapping && s.regions.IsFree(lost) { // the program has unmapped these pages with munmap
			return refuse(abi.NothingMapped, uint64(addr), uint64(s.brk))
		}
		if s.tryUnmap(lost) != nil { // it would split a region in two, and the process has too many regions
			return s.refuseRegion()
		}
	}
	s.brk = addr
	return granted
}

// Ceiling returns the highest break that s's limits and regions allow, regardless of how much memory is free.
func (s *AddressSpace) Ceiling() Addr {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()

	// Binary search for the lowest address above the break that checkBreak refuses.
	d := s.dialect()
	steps := sort.Search(int((UserTop-s.brk)/d.breakUnit), func(step int) bool {
		addr := s.brk + Addr(step+1)*d.breakUnit
		return s.checkBreak(d, addr).Cause != abi.Granted
	})
	return s.brk + Addr(steps)*d.breakUnit
}

var granted = abi.Refusal{Cause: abi.Granted}

func refuse(cause abi.Cause, asked, allowed uint64) abi.Refusal {
	return abi.Refusal{Cause: cause, Asked: asked, Allowed: allowed}
}

func (s *AddressSpace) refuseRegion() abi.Refusal {
	held := uint64(s.regions.Len())
	return refuse(abi.RegionLimit, held+1, held)
}
