// Package mm is the memory manager. It implements address spaces, page faults and swapping. It is plain Go: it
// sees RAM as a slice of bytes, and the TLB and the disk through small interfaces. So the code that runs on bare
// metal also runs under go test.
//
// Memory is allocated in two steps, and reclaimed in a third:
//
//	brk or mmap        add a region, and charge for it      brk.go, mmap.go
//	the first access   a page fault allocates a frame       fault.go, lazy.go
//	RAM runs low       unused pages are evicted to swap     pageout.go, evict.go, swapout.go, swapin.go
//
// To charge for memory is to count it toward the commit limit, which is about the size of RAM plus swap. Because of the charge
// in the first step, the second step always finds a frame.
//
// A file's name says whether you need it on a first reading:
//
//	linux_*.go     less common features of Linux, such as mprotect and mlock
//	fast*.go       fast paths, which only save time
//	inspect_*.go   the checker, statistics and tracing
//	dialects.go    how other systems' brk differs
//	heapquota.go   support for the textbook's page replacement examples
//	the rest       the core
//
// Each mechanism beneath this package has a package of its own, which can be read alone:
//
//	region      the ranges of addresses that a process may use
//	pagetable   the page tables, which the CPU reads
//	frame       the allocator of physical memory
//	commit      commit accounting
//	swap        the replacement policy, and the allocator of swap slots
//	shootdown   TLB shootdown, for machines with more than one CPU
//
// One lock, Memory.mu, protects everything here and in those packages. Exported methods take the lock, and unexported methods
// expect their caller to hold it.
// Nothing here sleeps: diskio.go explains how a thread waits for a disk.
//
// See OSTEP chapter 23, "Complete Virtual Memory Systems".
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
	Usable     []frame.Range // the parts of RAM that mm may use, in order. Frame 0 is never among them
	MMU        pagetable.MMU
	OtherCPUs  OtherCPUs // nil if there is only one CPU
	KernelHalf []PTE     // the upper 256 entries of every top-level page table
	Swap       disk.Device
	SwapSize   Pages
	MaxRegions int // in all address spaces together. One address space may have half
	Overcommit commit.Mode
	Tracer     Tracer // may be nil
	FastPaths  bool   // see fastpath.go
}

// Memory is a machine's RAM and swap, and all the address spaces and memory objects that use them. Linux and xv6 keep this
// state in global variables.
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
	frameTable []frameDescriptor // a descriptor for each frame
	zeroPage   Frame             // a frame of zeros, which is mapped for reads of memory that was never written
	pinned     Frame             // a frame that the current page fault still needs, or 0
	locked     Pages             // the size of all regions that mlock keeps in RAM

	slots      *swap.Area
	swapCache  *swap.Cache
	evictor    evictor
	watermarks Watermarks // all 0 until there is a waker
	waker      Waker      // may be nil

	inFlight []*diskIO
	spareIO  []*diskIO

	isSynchronous       bool  // the kernel is in a function that cannot sleep: see synchronously
	dirty, dirtyReserve Pages // writeback.go

	wait Wait // what the latest ErrWait is about

	accounting   commit.Accounting
	files        commit.Account // is charged for the objects that are files
	sharedMemory commit.Account // is charged for all other objects

	regions       *region.Pool
	addressSpaces idTable[AddressSpace]
	objects       idTable[Object]
	counts        Counts
	reclaims      uint64 // how many batches of pages have been evicted: see linux_thrashing.go

	// injectFailure, if set, is asked before each allocation whether it should fail. Tests set it.
	injectFailure func() bool
}

// Errors from accessing memory. Functions that only change regions return an abi.Errno instead.
var (
	ErrUnmapped    = errors.New("nothing is mapped there")
	ErrProtection  = errors.New("the mapping does not allow that access")
	ErrPastEnd     = errors.New("the mapped file ends before that page")
	ErrDisk        = errors.New("the page cannot be read from the disk")
	ErrCommitLimit = errors.New("the page was not reserved, and the commit limit has been reached")
	ErrWait        = errors.New("the thread must wait for a disk, and try again")
	ErrNoFrames    = errors.New("no frame is free, and no page can be evicted")
)

// New returns the memory manager for a machine.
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

// divideRAM sets aside the RAM that mm needs for its own tables, and gives the rest to the frame allocator.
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
	m.swapCache, err = swap.NewCache(boot, c.SwapSize)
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
	PTE   = pagetable.PTE // a page-table entry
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

// An ID identifies an address space or an object in places that cannot hold a Go pointer, such as the
// frame table. It is never 0.
type ID uint32

// An idTable maps IDs to items, and reuses the IDs of items that have been removed.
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

// get returns the item that has id now, or nil.
func (r *idTable[T]) get(id ID) *T { return r.items[id-1] }

func (r *idTable[T]) remove(id ID) {
	r.items[id-1] = nil
	r.spare = append(r.spare, id)
}

func (r *idTable[T]) count() int { return len(r.items) - len(r.spare) }

// after returns the ID that follows id, wrapping around. That ID may not be in use.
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
