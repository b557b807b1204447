package mm

import (
	"tidemark/abi"
	"tidemark/mm/commit"
	"tidemark/mm/region"
)

// mlock keeps a region's pages in RAM. That leaves fewer frames that can be evicted, so commit accounting counts locked pages
// in the same way as page tables.

// isPinnedOrLocked reports whether the page in f must not be evicted now. Either the current page fault still needs it,
// or it is a file's page that has not been written back yet, or a locked region maps it.
func (m *Memory) isPinnedOrLocked(f Frame) bool {
	return f == m.pinned || m.needsWriteBack(f) || m.locked > 0 && m.isLocked(f)
}

func (m *Memory) isLocked(f Frame) bool {
	for ref := range m.reverseMap(f) {
		if ref.space.regions.At(ref.page).Locked {
			return true
		}
	}
	return false
}

// withinLockLimit reports whether RLIMIT_MEMLOCK lets s lock n more pages.
func (s *AddressSpace) withinLockLimit(n Pages) bool {
	return n <= 0 || uint64(s.locked+n) <= s.limit(abi.RLIMIT_MEMLOCK)/PageSize
}

// CheckLock says whether a system call may add n pages and lock them, and if not, why.
func (s *AddressSpace) CheckLock(n Pages) abi.Refusal {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	var allowed uint64
	switch {
	case !s.withinLockLimit(n):
		allowed = s.limit(abi.RLIMIT_MEMLOCK)
	case !s.mem.accounting.Allows(commit.Cost{Pages: n, Tables: n}):
		allowed = s.locked.Bytes()
	default:
		return abi.Refusal{Cause: abi.Granted}
	}
	errno := s.dialect().errno(abi.LockLimit, false)
	return abi.Refusal{Cause: abi.LockLimit, Errno: uint32(errno), Asked: (s.locked + n).Bytes(), Allowed: allowed}
}

// Lock is mlock, except that it faults in no page. If r has a hole, it locks the part below the hole, and then fails with
// ENOMEM. It also fails with ENOMEM if the process would exceed its limit, and with EAGAIN if too little RAM would remain.
func (s *AddressSpace) Lock(r Range) error {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	more := r.Pages()
	for reg := range s.regions.Within(r) {
		if reg.Locked {
			more -= reg.Clip(r).Pages()
		}
	}
	if err := s.mayLock(more); err != nil {
		return err
	}
	return s.setLocked(r, true)
}

// LockAll is Lock for every region.
func (s *AddressSpace) LockAll() error {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	if err := s.mayLock(s.size - s.locked); err != nil {
		return err
	}
	s.setAllLocked(true)
	return nil
}

func (s *AddressSpace) mayLock(more Pages) error {
	if !s.withinLockLimit(more) {
		return abi.ENOMEM
	}
	if !s.mem.accounting.Allows(commit.Cost{Tables: more}) {
		return abi.EAGAIN
	}
	return nil
}

// Unlock is munlock.
func (s *AddressSpace) Unlock(r Range) error {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	return s.setLocked(r, false)
}

// UnlockAll is munlockall.
func (s *AddressSpace) UnlockAll() {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	s.setAllLocked(false)
}

func (s *AddressSpace) setLocked(r Range, locked bool) error {
	err := s.changeRange(s.regions.MappedPrefix(r), func(attrs *region.Attributes) { attrs.Locked = locked })
	if err != nil {
		return err
	}
	return s.checkMapped(r)
}

func (s *AddressSpace) setAllLocked(locked bool) {
	for reg := range s.regions.All() {
		s.changeAttributes(reg, func(attrs *region.Attributes) { attrs.Locked = locked })
	}
	s.regions.Merge(userSpace)
}
