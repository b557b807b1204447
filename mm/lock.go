package mm

import (
	"tidemark/abi"
	"tidemark/mm/commit"
	"tidemark/mm/region"
)

// mlock keeps a region's pages in RAM. That leaves fewer frames that can be
// evicted, so the ledger counts locked pages as it does page tables.

// mustStay reports whether the page in f may not be evicted now: a fault still needs it, or a locked region maps it.
func (m *Memory) mustStay(f Frame) bool {
	return f == m.spared || m.locked > 0 && m.isLocked(f)
}

func (m *Memory) isLocked(f Frame) bool {
	for at := range m.mappingsOf(f) {
		if at.space.regions.At(at.page).Locked {
			return true
		}
	}
	return false
}

// withinLockLimit reports whether RLIMIT_MEMLOCK lets s lock n more pages.
func (s *Space) withinLockLimit(n Pages) bool {
	return n <= 0 || uint64(s.locked+n) <= s.limit(abi.RLIMIT_MEMLOCK)/PageSize
}

// CheckLock is for a call that will add n pages and lock them. It says why it may not.
func (s *Space) CheckLock(n Pages) abi.Refusal {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	var allowed uint64
	switch {
	case !s.withinLockLimit(n):
		allowed = s.limit(abi.RLIMIT_MEMLOCK)
	case !s.mem.ledger.Admits(commit.Cost{Pages: n, Tables: n}):
		allowed = s.locked.Bytes()
	default:
		return abi.Refusal{Cause: abi.Granted}
	}
	errno := s.dialect().errno(abi.LockLimit, false)
	return abi.Refusal{Cause: abi.LockLimit, Errno: uint32(errno), Asked: (s.locked + n).Bytes(), Allowed: allowed}
}

// Lock is mlock, but brings no page in. It locks the part of r below a hole, and then fails with ENOMEM.
// It also fails with ENOMEM over the process's limit, and with EAGAIN if RAM cannot be spared.
func (s *Space) Lock(r Range) error {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	more := r.Pages()
	for g := range s.regions.Within(r) {
		if g.Locked {
			more -= g.Clip(r).Pages()
		}
	}
	if err := s.mayLock(more); err != nil {
		return err
	}
	return s.setLocked(r, true)
}

// LockAll is Lock for every region.
func (s *Space) LockAll() error {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	if err := s.mayLock(s.size - s.locked); err != nil {
		return err
	}
	s.setAllLocked(true)
	return nil
}

func (s *Space) mayLock(more Pages) error {
	if !s.withinLockLimit(more) {
		return abi.ENOMEM
	}
	if !s.mem.ledger.Admits(commit.Cost{Tables: more}) {
		return abi.EAGAIN
	}
	return nil
}

// Unlock is munlock.
func (s *Space) Unlock(r Range) error {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	return s.setLocked(r, false)
}

// UnlockAll is munlockall.
func (s *Space) UnlockAll() {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	s.setAllLocked(false)
}

func (s *Space) setLocked(r Range, locked bool) error {
	err := s.changeRange(s.regions.MappedPrefix(r), func(t *region.Traits) { t.Locked = locked })
	if err != nil {
		return err
	}
	return s.checkMapped(r)
}

func (s *Space) setAllLocked(locked bool) {
	for g := range s.regions.All() {
		s.change(g, func(t *region.Traits) { t.Locked = locked })
	}
	s.regions.Merge(userSpace)
}
