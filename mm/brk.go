package mm

import (
	"sort"

	"tidemark/abi"
	"tidemark/mm/region"
)

// The break is exact to the byte, but memory comes in pages. So the heap's pages
// end at the break rounded up, which we call its top, and many moves change no page.
//
//	      first break                break   top
//	          v                        v      v
//	... data ─┼─────┬─────────┬────────┼──────┤          ├── the next mapping
//
// The rules are those of the table in docs/brk.md, in its order. Where systems
// differ, they ask the process's dialect: see dialects.go.

// Brk moves the break to addr and returns the break. If it refuses, nothing changes, and the Refusal says why.
func (s *AddressSpace) Brk(addr Addr) (Addr, abi.Refusal) {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()

	d := s.dialect()
	if addr <= UserTop { // rounding a higher one could wrap round
		addr = addr.RoundUp(d.breakUnit)
	}
	why := s.moveBreak(d, addr)
	if why.Cause != abi.Granted {
		why.Errno = uint32(d.errno(why.Cause, addr <= s.brk))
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

// checkBreak applies the rules that depend on this process alone. It changes nothing.
func (s *AddressSpace) checkBreak(d *dialect, addr Addr) abi.Refusal {
	first := d.firstBreak(s.image)
	if addr < first {
		return refuse(abi.BelowStart, uint64(addr), uint64(first))
	}

	largest := min(d.largestHeap, uint64(UserTop-first))
	if size := uint64(addr - first); size > largest {
		return refuse(abi.TooLarge, size, largest)
	}

	dataLimit := s.limit(abi.RLIMIT_DATA)
	if addr > s.brk || d.limitBindsShrinks {
		if size := d.dataSize(s.image, addr); size > dataLimit {
			return refuse(abi.DataLimit, size, dataLimit)
		}
	}

	// The other rules are about new pages.
	gained := Range{Start: s.brk.PageUp(), End: addr.PageUp()}
	if gained.Empty() {
		return granted
	}

	// Only Linux holds the other writable mappings against the limit too.
	if size := (s.data + gained.Pages()).Bytes(); size > d.mappedDataLimit(s.settings) {
		return refuse(abi.DataLimit, size, dataLimit)
	}

	spaceLimit := s.limit(abi.RLIMIT_AS)
	if size := (s.size + gained.Pages()).Bytes(); size > spaceLimit {
		return refuse(abi.SpaceLimit, size, spaceLimit)
	}

	floor := s.regions.From(gained.Start).GuardedStart() // of the next mapping
	if gained.End+d.gapBelowMapping > floor {
		highest := max(floor, gained.Start+d.gapBelowMapping) - d.gapBelowMapping
		return refuse(abi.InTheWay, uint64(addr), uint64(highest))
	}
	return granted
}

// heapAttributes are those of the heap's pages.
var heapAttributes = region.Attributes{Perm: Read | Write, Kind: region.Heap, ChargedForPages: true, ChargedForTables: true}

// raiseBreak moves the break up. All that can fail comes before the heap changes, so nothing needs undoing.
func (s *AddressSpace) raiseBreak(d *dialect, addr Addr) abi.Refusal {
	gained := region.Region{Range: Range{Start: s.brk.PageUp(), End: addr.PageUp()}, Attributes: heapAttributes}
	if !gained.Empty() {
		if why := s.checkMachine(&gained); why.Cause != abi.Granted {
			return why
		}
	}
	if d.zeroesRegrown && s.zeroRegrown(addr) != nil {
		return refuse(abi.SwapHeld, PageSize, 0) // one page was needed: of all the causes, this one says "try again"
	}
	if !gained.Empty() {
		s.addRegion(&gained)
	}
	s.brk = addr
	return granted
}

// checkMachine applies the rules that depend on what other processes hold.
func (s *AddressSpace) checkMachine(gained *region.Region) abi.Refusal {
	accounting := &s.mem.accounting
	if cost := s.cost(&gained.Attributes, gained.Range); !accounting.Allows(cost) {
		cause := abi.SwapTooSmall
		if s.account.FitsAlone(cost) {
			cause = abi.SwapHeld
		}
		return refuse(cause, cost.Total().Bytes(), accounting.Available().Bytes())
	}

	// The pages need a region of their own if the heap was empty, or the program has changed its top page.
	if !s.regions.HasRoom(1) && !s.regions.From(gained.Start).Prev().CanMerge(gained) {
		return s.refuseRegion()
	}
	return granted
}

// zeroRegrown clears the bytes that a break at addr takes back within the present
// break's page. This is the one time that brk touches a page, which may have to
// come back from swap or be copied. It fails if that cannot be done.
func (s *AddressSpace) zeroRegrown(addr Addr) error {
	size := min(addr, s.brk.PageUp()) - s.brk
	if size == 0 {
		return nil
	}
	reg := s.regions.At(s.brk)
	if reg == nil || !reg.IsData() {
		return nil // the program has put something else there
	}
	if pte := s.tables.Lookup(s.brk); reg.Backing == nil && (pte == nil || *pte == 0) {
		return nil // it was never touched, so it is zeros already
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
		if d.shrinkNeedsMapping && s.regions.IsFree(lost) {
			return refuse(abi.NothingMapped, uint64(addr), uint64(s.brk))
		}
		if s.tryUnmap(lost) != nil {
			return s.refuseRegion()
		}
	}
	s.brk = addr
	return granted
}

// Ceiling returns the highest break that s's limits and mappings allow, however much memory is free.
func (s *AddressSpace) Ceiling() Addr {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()

	// Search for the first step up from the break that would be refused.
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
