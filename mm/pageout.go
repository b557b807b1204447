package mm

import "tidemark/mm/disk"

// When to evict pages. A page-out thread evicts them in the background, so that a page fault usually finds a free frame
// at once. Three watermarks for the number of free frames control this:
//
//	high   the page-out thread stops when this many frames are free, or soon will be
//	low    below this, an allocation wakes the page-out thread
//	min    below this, the thread is not keeping up. A page fault starts evictions itself, and sleeps: direct reclaim
//	0      an allocation stops the whole kernel until it has freed a frame
//
// The watermarks apply only while swap has room. Otherwise only clean pages of files can be evicted, which takes no time,
// and evicting them early would only take away the frames that programs' code runs from.
//
// OSTEP section 21.6 calls the thread the swap daemon, and Linux calls it kswapd. proc/pageout.go runs it.

// Watermarks are those three numbers of free frames.
type Watermarks struct{ Min, Low, High Pages }

// A Waker wakes the threads that wait for mm. Its methods are called with the lock held, and must not call mm.
type Waker interface {
	// WakePageOutThread says that the free frames have fallen below the low watermark.
	WakePageOutThread()
	// WakeDiskWaiters says that some Wait may be Done.
	WakeDiskWaiters()
}

// SetWaker connects m to the threads that use it, and so turns the watermarks on.
func (m *Memory) SetWaker(w Waker) {
	m.mu.Lock()
	defer m.mu.Unlock()
	const (
		framesPerFault = 8 // a page, its copy and their page tables
		lowShare       = 64
		maxLow         = 128
	)
	batch := Pages(m.pagesPerRequest())
	m.waker = w
	m.watermarks.Min = batch + framesPerFault
	m.watermarks.Low = max(min(m.frames.Total()/lowShare, maxLow), m.watermarks.Min+batch/2)
	m.watermarks.High = 2 * m.watermarks.Low
}

// isBelow reports whether the watermarks apply, and fewer frames than this one are free.
func (m *Memory) isBelow(watermark Pages) bool {
	return m.frames.FreeCount() < watermark && m.swapRoom() >= Pages(m.pagesPerRequest())
}

// staysBelow is isBelow, but counts as free the frames whose pages are being written to swap.
func (m *Memory) staysBelow(watermark Pages) bool {
	return m.isBelow(watermark) && m.frames.FreeCount()+m.pagesInFlight(disk.Write) < watermark
}

// PageOutBatch is one step of the page-out thread. It starts evicting a batch of pages, and reports whether there is more to do.
func (m *Memory) PageOutBatch() bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	if !m.staysBelow(m.watermarks.High) || !m.hasRoomInFlight() {
		return false
	}
	n := m.startBatch()
	m.counts.BackgroundVictims += uint64(n)
	return n > 0
}

func (m *Memory) startBatch() int {
	m.reclaims++
	m.freeCachedSlots(Pages(m.pagesPerRequest()))
	return m.evictor.evictBatch()
}

// ReclaimDirectly is direct reclaim, for a thread that can sleep and is about to need frames. If too few are free,
// it starts evicting pages, and returns a Wait for a write. Otherwise it returns a Wait that is Done.
// After a wait that has not Failed, the thread calls it again.
func (m *Memory) ReclaimDirectly() Wait {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.reclaimDirectly()
}

func (m *Memory) reclaimDirectly() Wait {
	if m.isBelow(m.watermarks.Min) && m.staysBelow(m.watermarks.Low) && m.hasRoomInFlight() {
		m.counts.DirectReclaims++
		m.startBatch()
	}
	if m.isBelow(m.watermarks.Min) {
		return m.oldestWrite()
	}
	return Wait{}
}

// reclaimNow is the last resort, when no frame is free. It cannot sleep, so it waits for the disk synchronously.
// It reports false if memory has run out.
func (m *Memory) reclaimNow() bool {
	m.counts.DirectReclaims++
	m.reclaims++
	m.waitForWrites()
	if m.frames.FreeCount() > 0 {
		return true
	}
	m.freeCachedSlots(Pages(m.pagesPerRequest()))
	if m.evictor.reclaim() {
		return true
	}
	if len(m.inFlight) == 0 {
		return false
	}
	// A page that is being read uses both a frame and a slot, and cannot be evicted. Commit accounting counts it only once.
	m.waitForAllIO()
	m.freeCachedSlots(Pages(m.pagesPerRequest()))
	return m.evictor.reclaim() || m.frames.FreeCount() > 0
}

// readAheadLimit returns the most pages that the next read may have. Reading ahead must not use the last free frames.
func (m *Memory) readAheadLimit() int {
	const shareOfRAM = 16
	if m.pagesInFlight(disk.Read) > m.frames.Total()/shareOfRAM {
		return 1
	}
	if m.isBelow(m.watermarks.Min) {
		return min(int(m.frames.FreeCount())/2, m.pagesPerRequest())
	}
	return m.pagesPerRequest()
}
