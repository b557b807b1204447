package mm

import (
	"slices"

	"tidemark/mm/disk"
)

// Disk I/O. Nothing in mm sleeps. An operation that needs a page from a disk starts the read,
// and fails with ErrWait. Its thread sleeps outside mm, and then tries the operation again from the top:
//
//	Fault ──> startRead ──> ErrWait ──> the thread sleeps, and others run ──> Fault again
//	              │                                                             ^
//	              └──> the disk ──> an interrupt ──> FinishIO maps the page ────┘
//
// So the state of memory never changes in the middle of a function, except where that function allocates a frame.
// Anything may change while a request is in flight, so the code that finishes one must check its assumptions again.
// Linux has the same design for a page fault that must wait, and calls the result VM_FAULT_RETRY.

const (
	// maxInFlight limits the requests in flight, which are stored on the kernel's heap.
	maxInFlight = 64
	// MaxWritesInFlight is a little more, because the last batch of evictions may need a request for each page.
	MaxWritesInFlight = maxInFlight + disk.MaxRequest
)

// A diskIO is a request that is in flight. Memory.inFlight lists them all, oldest first.
// A finished one is reused, so that swapping allocates nothing on the kernel's heap.
type diskIO struct {
	disk.Request
	device disk.Device
	frames [disk.MaxRequest]Frame // the array behind Request.Frames
	target readTarget
	serial uint64 // a number that no other request has; 0 when this one has finished
	failed uint64 // its serial number, if it has finished with an error. It is then never reused
}

// A readTarget says where the pages of a read should go: to an address space, or to a memory object.
type readTarget struct {
	space  *AddressSpace
	object *Object
	page   Addr // of the first block: its address in space, or its offset in object
	access Perm // of the page fault in space
}

// A Wait is the disk request that a thread is waiting for. The zero Wait is none.
type Wait struct {
	Op disk.Op

	io      *diskIO
	serial  uint64
	ownRead bool      // the thread started this read. Otherwise it is waiting for another thread's request
	kind    FaultKind // for a page fault that needs this request, how to count the fault
}

func waitOn(io *diskIO) Wait { return Wait{Op: io.Op, io: io, serial: io.serial} }

// Done reports whether the request has finished.
func (w *Wait) Done() bool { return w.io == nil || w.io.serial != w.serial }

// Failed reports whether the request has finished with an error.
func (w *Wait) Failed() bool { return w.io != nil && w.io.failed == w.serial }

// Err returns ErrDisk if the thread's own read has failed. After any other wait, the thread should try its operation again.
func (w *Wait) Err() error {
	if w.ownRead && w.Failed() {
		return ErrDisk
	}
	return nil
}

// pagesPerRequest returns how many pages to move to or from a disk at once. It is
// smaller in a small RAM, so that one request does not displace much of the rest.
func (m *Memory) pagesPerRequest() int {
	const shareOfRAM = 32
	n := m.frames.Total() / shareOfRAM
	return int(min(max(n, 1), disk.MaxRequest))
}

// startRead starts reading a block into a new frame. It fails with ErrWait, and leaves the Wait in m.wait, or with ErrNoFrames.
// If the block is being read already, it starts nothing, so two threads that need one page share one read.
//
// It also reads ahead, up to n blocks in all, if there are frames for them. When the disk has finished, deliver offers
// each frame to the target.
func (m *Memory) startRead(from disk.Device, first disk.Block, n int, target readTarget) error {
	if io := m.readInFlight(from, first); io != nil {
		m.wait = waitOn(io)
		return ErrWait
	}
	if !m.hasRoomInFlight() {
		m.wait = waitOn(m.inFlight[0])
		return ErrWait
	}
	wanted := 1
	for wanted < min(n, m.readAheadLimit()) && m.readInFlight(from, first+disk.Block(wanted)) == nil {
		wanted++
	}

	io := m.newIO(from, disk.Read, first)
	io.target = target
	for range wanted {
		f, err := m.allocate()
		if err != nil {
			break
		}
		io.Frames = append(io.Frames, f)
	}
	if len(io.Frames) == 0 {
		return ErrNoFrames
	}
	m.submit(io)
	m.wait = waitOn(io)
	m.wait.ownRead = true
	return ErrWait
}

// deliver offers the frames of a finished read to its target. A frame that the target does not assign is freed afterwards.
func (m *Memory) deliver(io *diskIO) {
	to := io.target
	for i, f := range io.Frames {
		page := to.page.Plus(Pages(i))
		block := io.First + disk.Block(i)
		switch {
		case to.space != nil:
			to.space.finishSwapIn(page, block, f, to.access) // swapin.go
		case io.device == m.swapDisk:
			to.object.finishSwapIn(page, block, f)
		default:
			to.object.finishBootDiskRead(page, f) // objectpages.go
		}
	}
	m.frameTable[io.Frames[0]].flags |= referenced // so that the page is not evicted before the waiting thread runs
}

// startWrite starts writing frames to the swap slots from first onward. When the disk has finished, evictor.finishWrite is called.
func (m *Memory) startWrite(first disk.Block, frames []Frame) {
	io := m.newIO(m.swapDisk, disk.Write, first)
	io.Frames = append(io.Frames, frames...)
	m.submit(io)
}

// StartFlush asks the swap disk to flush its cache.
// If too many requests are in flight, started is false, and the caller tries again after the wait.
func (m *Memory) StartFlush() (w Wait, started bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.slots.Total() == 0 {
		return Wait{}, true
	}
	if !m.hasRoomInFlight() {
		return waitOn(m.inFlight[0]), false
	}
	io := m.newIO(m.swapDisk, disk.Flush, 0)
	m.submit(io)
	return waitOn(io), true
}

func (m *Memory) newIO(device disk.Device, op disk.Op, first disk.Block) *diskIO {
	var io *diskIO
	if last := len(m.spareIO) - 1; last >= 0 {
		io, m.spareIO = m.spareIO[last], m.spareIO[:last]
	} else {
		io = new(diskIO)
	}
	m.counts.Requests++
	io.serial = m.counts.Requests
	io.device = device
	io.Request = disk.Request{Op: op, First: first, Frames: io.frames[:0]}
	return io
}

// submit sends io to its disk. A request holds a reference to each of its swap slots, so that no slot is reused under it.
func (m *Memory) submit(io *diskIO) {
	if io.device == m.swapDisk {
		for i := range io.Frames {
			m.slots.IncRef(io.First + disk.Block(i))
		}
	}
	m.inFlight = append(m.inFlight, io)
	io.device.Submit(&io.Request)
}

// FinishIO finishes the requests that the disks have completed. The kernel calls it after an interrupt.
func (m *Memory) FinishIO() {
	m.mu.Lock()
	defer m.mu.Unlock()
	for i := 0; i < len(m.inFlight); {
		if io := m.inFlight[i]; io.Done {
			m.finish(io)
		} else {
			i++
		}
	}
}

// finish handles a request that is Done.
func (m *Memory) finish(io *diskIO) {
	if io.Op == disk.Read && io.Err != nil && len(io.Frames) > 1 {
		// The bad block may be one that was only read ahead. Try again with just the block that is needed.
		m.releaseBlocks(io, 1)
		io.Request = disk.Request{Op: disk.Read, First: io.First, Frames: io.Frames[:1]}
		io.device.Submit(&io.Request)
		return
	}
	switch {
	case io.Op == disk.Write:
		m.evictor.finishWrite(io.First, len(io.Frames), io.Err == nil) // swapout.go
	case io.Op == disk.Read && io.Err == nil:
		m.deliver(io)
	}
	m.releaseBlocks(io, 0)
	m.inFlight = slices.DeleteFunc(m.inFlight, func(other *diskIO) bool { return other == io })

	switch {
	case io.Err == nil:
		m.spareIO = append(m.spareIO, io)
	case io.Op == disk.Read:
		io.failed = io.serial
		m.counts.ReadErrors++
	default:
		io.failed = io.serial
		m.counts.WriteErrors += uint64(len(io.Frames))
	}
	io.serial = 0
	io.target = readTarget{}
	if m.waker != nil {
		m.waker.WakeDiskWaiters()
	}
}

// releaseBlocks removes io's references to its slots, and frees the frames that it read and nobody took.
// It leaves the first keep of each.
func (m *Memory) releaseBlocks(io *diskIO, keep int) {
	for i := keep; i < len(io.Frames); i++ {
		if io.device == m.swapDisk {
			m.slots.DecRef(io.First + disk.Block(i))
		}
		if f := io.Frames[i]; io.Op == disk.Read && m.frameTable[f].use == Unassigned {
			m.decRef(f)
		}
	}
}

// readInFlight returns the request that is reading a block, or nil.
func (m *Memory) readInFlight(from disk.Device, block disk.Block) *diskIO {
	for _, io := range m.inFlight {
		if io.Op == disk.Read && io.device == from && io.First <= block && int(block-io.First) < len(io.Frames) {
			return io
		}
	}
	return nil
}

// oldestWrite returns a Wait for the write that has been in flight longest. If there is none, the Wait is Done.
func (m *Memory) oldestWrite() Wait {
	for _, io := range m.inFlight {
		if io.Op == disk.Write {
			return waitOn(io)
		}
	}
	return Wait{}
}

// pagesInFlight counts the pages that are being read, or being written.
func (m *Memory) pagesInFlight(op disk.Op) (n Pages) {
	for _, io := range m.inFlight {
		if io.Op == op {
			n += Pages(len(io.Frames))
		}
	}
	return n
}

// hasRoomInFlight reports whether another request may be started now.
func (m *Memory) hasRoomInFlight() bool { return len(m.inFlight) < maxInFlight }

// Some callers cannot sleep, such as a system call that is copying a few bytes. They use the functions below, which
// stop the whole kernel until the disk has finished. docs/memory.md lists the cases.

// synchronously calls try until it no longer fails with ErrWait.
func (m *Memory) synchronously(try func() error) error {
	m.isSynchronous = true
	defer func() { m.isSynchronous = false }()
	for {
		if err := try(); err != ErrWait {
			return err
		}
		w := m.wait
		m.waitFor(w)
		if err := w.Err(); err != nil {
			return err
		}
	}
}

func (m *Memory) waitFor(w Wait) {
	for !w.Done() {
		w.io.device.Wait(&w.io.Request)
		m.finish(w.io)
	}
}

// waitForWrites returns when no write is in flight.
func (m *Memory) waitForWrites() {
	for w := m.oldestWrite(); !w.Done(); w = m.oldestWrite() {
		m.waitFor(w)
	}
}

func (m *Memory) waitForAllIO() {
	for len(m.inFlight) > 0 {
		m.waitFor(waitOn(m.inFlight[0]))
	}
}

// WaitForAllIO returns when no request is in flight. The kernel calls it at shutdown.
func (m *Memory) WaitForAllIO() {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.waitForAllIO()
}
