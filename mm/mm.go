// Package mm is the memory manager: frames, page tables, address spaces, the
// break, commit accounting and swap. It is plain Go. It sees RAM as bytes, and
// the TLB and the disk through two small interfaces, so the code that runs on
// bare metal also runs under go test.
//
// Memory is given in two steps. A call such as brk only records a region and
// charges it against the commit limit (brk.go, region.go, commit.go). The first
// touch of each page then faults, and gets a frame (fault.go, pagetable.go,
// frame.go). When frames run out, the clock moves cold pages to the disk
// (clock.go, swap.go). The charge is why the second step cannot fail.
//
// One lock, Memory.mu, guards everything here. Exported methods take it, and
// unexported ones expect it held. It is held across disk I/O.
package mm

import (
	"errors"
	"fmt"
	"sync"
	"unsafe"
)

// An MMU is the part of the CPU that caches translations. A root names an address space.
type MMU interface {
	// Invalidate forgets the translation of one page.
	Invalidate(root Frame, addr Addr)
	// InvalidateAll forgets every translation.
	InvalidateAll(root Frame)
	// Retire stops using root, which is about to be freed.
	Retire(root Frame)
}

// A Disk moves whole pages between consecutive blocks and any frames.
type Disk interface {
	Read(first Block, into []Frame) error
	Write(first Block, from []Frame) error
}

// Config describes a machine.
type Config struct {
	RAM        []byte       // physical memory from address 0
	Usable     []FrameRange // the parts of it that are ours, in order; never frame 0
	MMU        MMU
	Swap       Disk
	SwapSize   Pages
	KernelHalf []Entry // the upper 256 entries of every top-level table
	MaxRegions int     // in all spaces together; one space may have half
	Overcommit Overcommit
	Tracer     Tracer // may be nil
}

// Memory is a machine's RAM and swap, and everything that lives in them.
type Memory struct {
	ram        []byte
	mmu        MMU
	kernelHalf []Entry
	tracer     Tracer

	mu      sync.Mutex
	frames  allocator
	zero    Frame // all zeros, for reads of memory that nobody paid for
	swap    swapArea
	clock   clock
	commit  ledger
	regions regionPool
	spaces  registry[Space]
	objects registry[Object]
	counts  Counts

	// sabotage, if set, is asked before each allocation whether it should fail. Tests set it.
	sabotage func() bool
}

// Errors from touching memory. Calls that only arrange memory return an abi.Errno.
var (
	ErrUnmapped   = errors.New("nothing is mapped there")
	ErrProtection = errors.New("the mapping does not allow that access")
	ErrPastEnd    = errors.New("the mapped file ends before that page")
	ErrDisk       = errors.New("the page cannot be read from the disk")
	ErrNoFrames   = errors.New("no frame is free, and no page can be evicted")
)

// New takes charge of a machine's memory.
func New(c Config) (*Memory, error) {
	m := &Memory{ram: c.RAM, mmu: c.MMU, kernelHalf: c.KernelHalf, tracer: c.Tracer}
	m.regions.limit = c.MaxRegions

	// The tables with a row per frame and per slot are too large for the Go
	// heap, so they take the first usable frames. Rows are cleared on first use.
	first, top := c.Usable[0], c.Usable[len(c.Usable)-1].End
	infoBytes := uint64(top) * uint64(unsafe.Sizeof(frameInfo{}))
	need := pagesFor(infoBytes + uint64(c.SwapSize)*uint64(unsafe.Sizeof(slotRefs(0))))
	if need > Pages(first.End-first.Start)/2 {
		return nil, fmt.Errorf("%d MiB of swap is too much to keep track of in this little RAM", c.SwapSize.Bytes()>>20)
	}
	base := unsafe.Pointer(m.bytes(first.Start))
	m.swap = swapArea{disk: c.Swap, refs: unsafe.Slice((*slotRefs)(unsafe.Add(base, infoBytes)), c.SwapSize)}

	m.zero = first.Start + Frame(need)
	clear(m.bytes(m.zero)[:])
	usable := append([]FrameRange{{m.zero + 1, first.End}}, c.Usable[1:]...)
	m.frames.init(unsafe.Slice((*frameInfo)(base), top), usable)
	m.commit.init(c.Overcommit, m.frames.total, c.SwapSize)
	m.trace(Event{Kind: EventMachine, A: uint64(m.frames.total), B: uint64(c.SwapSize), C: uint64(m.commit.limit)})
	return m, nil
}

// bytes returns the contents of a frame.
func (m *Memory) bytes(f Frame) *[PageSize]byte {
	return (*[PageSize]byte)(m.ram[uint64(f)*PageSize:])
}

// An ID names a space or an object where a pointer cannot go. It is never 0.
type ID uint32

// A registry maps IDs to things, and reuses the IDs of those that are gone.
type registry[T any] struct {
	items []*T
	spare []ID
}

func (r *registry[T]) add(item *T) ID {
	if n := len(r.spare); n > 0 {
		id := r.spare[n-1]
		r.spare, r.items[id-1] = r.spare[:n-1], item
		return id
	}
	r.items = append(r.items, item)
	return ID(len(r.items))
}

func (r *registry[T]) get(id ID) *T { return r.items[id-1] }

func (r *registry[T]) remove(id ID) { r.items[id-1], r.spare = nil, append(r.spare, id) }
