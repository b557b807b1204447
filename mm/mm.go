// Package mm is the memory manager: address spaces, and what happens to them.
// It is plain Go. It sees RAM as bytes, and the TLB and the disk through two
// small interfaces, so the code that runs on bare metal also runs under go test.
//
// Memory is given in two steps, and taken back in a third:
//
//	brk, mmap       record a region, and charge for it     brk.go, mmap.go
//	a first touch   faults, and gets a frame               fault.go, lazy.go
//	RAM runs out    cold pages move to the disk            evict.go, swapout.go, swapin.go
//
// The charge in the first step is why the second cannot fail. Each idea beneath
// these has a package of its own, which can be read alone:
//
//	region      what may be in an address space
//	pagetable   what is there now, as the CPU reads it
//	frame       which RAM is free
//	commit      what has been promised
//	swap        which page should leave RAM, and for which slot
//	shootdown   how the other CPUs hear of a change
//
// One lock, Memory.mu, guards everything here and in those packages. Exported
// methods take it, and unexported ones expect it held. It is held across disk I/O.
//
// Read it with OSTEP chapter 23, "Complete Virtual Memory Systems".
package mm

import (
	"errors"
	"fmt"
	"sync"

	"tidemark/mm/commit"
	"tidemark/mm/disk"
	"tidemark/mm/frame"
	"tidemark/mm/pagetable"
	"tidemark/mm/region"
	"tidemark/mm/swap"
)

// Config describes a machine.
type Config struct {
	RAM        frame.RAM
	Usable     []frame.Range // the parts of it that are ours, in order; never frame 0
	MMU        pagetable.MMU
	OtherCPUs  OtherCPUs // nil if there is only one
	KernelHalf []Entry   // the upper 256 entries of every top-level table
	Swap       disk.Device
	SwapSize   Pages
	MaxRegions int // in all spaces together; one space may have half
	Overcommit commit.Mode
	Tracer     Tracer // may be nil
	Shortcuts  bool   // see shortcut.go
}

// Memory is a machine's RAM and swap, and everything that lives in them.
type Memory struct {
	ram        frame.RAM
	mmu        pagetable.MMU
	otherCPUs  OtherCPUs
	kernelHalf []Entry
	swapDisk   disk.Device
	tracer     Tracer
	shortcuts  bool

	mu sync.Mutex

	frames     *frame.Allocator
	frameTable []frameRow // what is in each frame that is in use
	zero       Frame      // all zeros, for reads of memory that was never written
	spared     Frame      // a frame that the fault in progress still needs, or 0
	locked     Pages      // of all regions that mlock keeps in RAM

	slots    *swap.Area
	evictor  evictor
	incoming [disk.MaxRequest]Frame // the frames of the read in progress

	ledger       commit.Ledger
	files        commit.Account // pays for the objects that are files
	sharedMemory commit.Account // and for all other objects

	regions  *region.Pool
	spaces   registry[Space]
	objects  registry[Object]
	counts   Counts
	reclaims uint64 // how often no frame was free: see thrashing.go

	// sabotage, if set, is asked before each allocation whether it should fail. Tests set it.
	sabotage func() bool
}

// Errors from touching memory. Calls that only arrange memory return an abi.Errno.
var (
	ErrUnmapped   = errors.New("nothing is mapped there")
	ErrProtection = errors.New("the mapping does not allow that access")
	ErrPastEnd    = errors.New("the mapped file ends before that page")
	ErrDisk       = errors.New("the page cannot be read from the disk")
	ErrUnpaid     = errors.New("the page was not reserved, and all memory is promised")
	ErrNoFrames   = errors.New("no frame is free, and no page can be evicted")
)

// New takes charge of a machine's memory.
func New(c Config) (*Memory, error) {
	m := &Memory{
		ram: c.RAM, mmu: c.MMU, otherCPUs: c.OtherCPUs, kernelHalf: c.KernelHalf,
		swapDisk: c.Swap, tracer: c.Tracer, shortcuts: c.Shortcuts,
	}
	if m.divideRAM(c) != nil {
		return nil, fmt.Errorf("%d MiB of swap is too much to keep track of in this little RAM", c.SwapSize.Bytes()>>20)
	}
	m.evictor.init(m)
	m.ledger = commit.Ledger{Mode: c.Overcommit, Frames: m.frames.Total(), Slots: m.slots.Total()}
	m.files = m.ledger.NewAccount()
	m.sharedMemory = m.ledger.NewAccount()
	m.regions = region.NewPool(c.MaxRegions)
	m.traceStart()
	return m, nil
}

// divideRAM sets aside what mm needs for itself, and gives the rest to the allocator.
func (m *Memory) divideRAM(c Config) (err error) {
	early := frame.NewEarly(c.RAM, c.Usable)
	m.zero = early.Frame()
	m.ram.Clear(m.zero)
	m.frameTable, err = frame.NewTable[frameRow](early, early.Top())
	if err != nil {
		return err
	}
	m.slots, err = swap.NewArea(early, c.SwapSize)
	if err != nil {
		return err
	}
	m.frames, err = frame.NewAllocator(early)
	return err
}

// SetOvercommit changes the mode for later requests.
func (m *Memory) SetOvercommit(mode commit.Mode) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.ledger.Mode = mode
}
