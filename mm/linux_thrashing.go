package mm

import "tidemark/mm/commit"

// When swap is full, or there is none, the only pages that can still be evicted are clean pages of files.
// Those include the programs' own code. Eviction then always succeeds, but a program spends all its time
// reading its code back, one page fault after another. Memory has run out, although no allocation fails.
//
// Linux has the same problem. It notices pages that come back soon after their eviction, which it calls
// refaults, and reports them as memory pressure, so that a daemon such as systemd-oomd can kill a process.

// refaults count the page faults that have read the code of one address space from a disk, while swap was full.
type refaults struct {
	count    Pages
	reclaims uint64 // Memory.reclaims at the last of them
}

const (
	// refaultsAllowed is how many a program may take, beyond one for each page of its code.
	refaultsAllowed = 1024
	// reclaimsBetweenRefaults is the longest gap in a run of them. A program that keeps its code for longer is making progress.
	reclaimsBetweenRefaults = 64
	// cacheShare: memory has not run out while more than one frame in this many holds a clean page of a file.
	cacheShare = 4
)

// NoteCodeRead follows a page fault that read some of s's code from a disk. It reports
// whether s is thrashing so badly that memory must count as having run out. In strict mode it never does.
func (s *AddressSpace) NoteCodeRead() (outOfMemory bool) {
	m := s.mem
	m.mu.Lock()
	defer m.mu.Unlock()

	swapIsFull := m.swapRoom() < Pages(m.pagesPerRequest())
	if !swapIsFull || m.accounting.Mode == commit.Strict || m.reclaims-s.refaults.reclaims > reclaimsBetweenRefaults {
		s.refaults.count = 0
	}
	s.refaults.count++
	s.refaults.reclaims = m.reclaims
	if s.refaults.count < refaultsAllowed || s.refaults.count < refaultsAllowed+s.codeSize() {
		return false
	}
	s.refaults.count = 0
	return m.frames.FreeCount()+m.cleanPages() < m.frames.Total()/cacheShare
}

// codeSize returns the size of the regions that can run code from a file.
func (s *AddressSpace) codeSize() (size Pages) {
	for reg := range s.regions.All() {
		if reg.Perm.Has(Exec) && reg.Backing != nil {
			size += reg.Pages()
		}
	}
	return size
}

// cleanPages counts the pages that could be evicted without a write.
func (m *Memory) cleanPages() (n Pages) {
	for f := range m.frames.InUse() {
		if m.isOnBootDisk(f) {
			n++
		}
	}
	return n
}
