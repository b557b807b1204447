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
	"iter"
	"sync"

	"tidemark/mm/commit"
	"tidemark/mm/disk"
	"tidemark/mm/frame"
	"tidemark/mm/page"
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
	KernelHalf []PTE     // the upper 256 entries of every top-level table
	Swap       disk.Device
	SwapSize   Pages
	MaxRegions int // in all spaces together; one space may have half
	Overcommit commit.Mode
	Tracer     Tracer // may be nil
	FastPaths  bool   // see fastpath.go
}

// Memory is a machine's RAM and swap, and everything that lives in them.
type Memory struct {
	ram        frame.RAM
	mmu        pagetable.MMU
	otherCPUs  OtherCPUs
	kernelHalf []PTE
	swapDisk   disk.Device
	tracer     Tracer
	fastPaths  bool

	mu sync.Mutex

	frames     *frame.Allocator
	frameTable []frameDescriptor // what is in each frame that is in use
	zeroPage   Frame             // all zeros, for reads of memory that was never written
	pinned     Frame             // a frame that the fault in progress still needs, or 0
	locked     Pages             // of all regions that mlock keeps in RAM

	slots    *swap.Area
	evictor  evictor
	incoming [disk.MaxRequest]Frame // the frames of the read in progress

	accounting   commit.Accounting
	files        commit.Account // pays for the objects that are files
	sharedMemory commit.Account // and for all other objects

	regions       *region.Pool
	addressSpaces idTable[AddressSpace]
	objects       idTable[Object]
	counts        Counts
	reclaims      uint64 // how often no frame was free: see linux_thrashing.go

	// injectFailure, if set, is asked before each allocation whether it should fail. Tests set it.
	injectFailure func() bool
}

// Errors from touching memory. Calls that only arrange memory return an abi.Errno.
var (
	ErrUnmapped    = errors.New("nothing is mapped there")
	ErrProtection  = errors.New("the mapping does not allow that access")
	ErrPastEnd     = errors.New("the mapped file ends before that page")
	ErrDisk        = errors.New("the page cannot be read from the disk")
	ErrCommitLimit = errors.New("the page was not reserved, and all memory is promised")
	ErrNoFrames    = errors.New("no frame is free, and no page can be evicted")
)

// New takes charge of a machine's memory.
func New(c Config) (*Memory, error) {
	m := &Memory{
		ram: c.RAM, mmu: c.MMU, otherCPUs: c.OtherCPUs, kernelHalf: c.KernelHalf,
		swapDisk: c.Swap, tracer: c.Tracer, fastPaths: c.FastPaths,
	}
	if m.divideRAM(c) != nil {
		return nil, fmt.Errorf("%d MiB of swap is too much to keep track of in this little RAM", c.SwapSize.Bytes()>>20)
	}
	m.evictor.init(m)
	m.accounting = commit.Accounting{Mode: c.Overcommit, Frames: m.frames.Total(), Slots: m.slots.Total()}
	m.files = m.accounting.NewAccount()
	m.sharedMemory = m.accounting.NewAccount()
	m.regions = region.NewPool(c.MaxRegions)
	m.traceStart()
	return m, nil
}

// divideRAM sets aside what mm needs for itself, and gives the rest to the allocator.
func (m *Memory) divideRAM(c Config) (err error) {
	boot := frame.NewBootAllocator(c.RAM, c.Usable)
	m.zeroPage = boot.Frame()
	m.ram.Clear(m.zeroPage)
	m.frameTable, err = frame.NewTable[frameDescriptor](boot, boot.Top())
	if err != nil {
		return err
	}
	m.slots, err = swap.NewArea(boot, c.SwapSize)
	if err != nil {
		return err
	}
	m.frames, err = frame.NewAllocator(boot)
	return err
}

// SetOvercommit changes the mode for later requests.
func (m *Memory) SetOvercommit(mode commit.Mode) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.accounting.Mode = mode
}

// Short names for what mm and its callers use on almost every line.
type (
	Addr  = page.Addr     // a virtual address
	Range = page.Range    // whole pages, from Start up to End
	Pages = page.Count    // an amount of memory
	Perm  = page.Perm     // some of Read, Write and Exec
	Frame = frame.Number  // a page of physical memory
	PTE   = pagetable.PTE // a row of a page table
)

// See package page.
const (
	PageSize   = page.Size
	UserBottom = page.UserBottom
	UserTop    = page.UserTop

	Read  = page.Read
	Write = page.Write
	Exec  = page.Exec
)

// userSpace is every page that a program could have.
var userSpace = Range{Start: 0, End: UserTop}

// An ID names a space or an object where a pointer cannot go, as in the frame table. It is never 0.
type ID uint32

// A idTable maps IDs to things, and reuses the IDs of those that are gone.
type idTable[T any] struct {
	items []*T // by ID - 1
	spare []ID
}

func (r *idTable[T]) add(item *T) ID {
	if len(r.spare) == 0 {
		r.items = append(r.items, item)
		return ID(len(r.items))
	}
	last := len(r.spare) - 1
	id := r.spare[last]
	r.spare = r.spare[:last]
	r.items[id-1] = item
	return id
}

// get returns the thing that has id now, or nil.
func (r *idTable[T]) get(id ID) *T { return r.items[id-1] }

func (r *idTable[T]) remove(id ID) {
	r.items[id-1] = nil
	r.spare = append(r.spare, id)
}

func (r *idTable[T]) count() int { return len(r.items) - len(r.spare) }

// after returns the ID that follows id, going round. It may be one that is not in use.
func (r *idTable[T]) after(id ID) ID { return id%ID(len(r.items)) + 1 }

func (r *idTable[T]) all() iter.Seq[*T] {
	return func(yield func(*T) bool) {
		for _, item := range r.items {
			if item != nil && !yield(item) {
				return
			}
		}
	}
}
