package mm

import (
	"tidemark/abi"
	"tidemark/mm/commit"
	"tidemark/mm/disk"
	"tidemark/mm/page"
	"tidemark/mm/pagetable"
	"tidemark/mm/region"
)

// An Object is a memory object: memory that does not belong to any one address space. It holds a file's contents, a
// pipe's buffer, or shared memory. It is charged for its whole size, it gets a frame for a page at the first access, and
// its pages can be swapped.
//
// The objects of files are this kernel's page cache. Linux calls one a struct address_space, and xv6 has no page cache.
//
// This file creates, charges and frees objects. objectpages.go finds their pages, and objectio.go reads and writes them.
type Object struct {
	Owner ObjectOwner

	mem        *Memory
	id         ID
	hasCreator bool           // its creator still holds a reference
	backing    region.Backing // the regions that map it
	size       uint64
	pages      pagetable.Tree // its pages, by offset
	swapIns    swapInHistory
	isFile     bool
	account    *commit.Account

	// A file from a boot disk starts clean, which means that it matches the disk. While it is clean, only its page tables are
	// charged, because its pages can be evicted without swap and read again.
	clean      bool
	bootDisk   disk.Device
	firstBlock disk.Block
	diskEnd    Addr  // a missing page below this offset is on bootDisk. Any other missing page is zeros
	filled     Pages // the pages from diskEnd onward that are not holes
	nextRead   Range // what to read if the next missing page is the one after the last read

	// A file on a writable disk stays clean in that sense, and its bootDisk is its store. See writeback.go.
	store      Store
	dirty      Pages
	dirtyRange Range // contains every dirty page
}

// An ObjectOwner is the file or shared memory segment that an object belongs to. Its methods are called with the lock held.
type ObjectOwner interface {
	// Describe says what the object is, for /proc/PID/maps.
	Describe() (name string, inode uint64)
	// MarkModified says that a program has written to the object through a shared mapping.
	MarkModified()
}

// MaxObjectSize bounds an object's size.
const MaxObjectSize = 1 << 47

// NewObject returns an object of the given size, full of zeros.
func (m *Memory) NewObject(size uint64) (*Object, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if size > MaxObjectSize || !m.accounting.Allows(objectCost(size)) {
		return nil, abi.ENOMEM
	}
	return m.addObject(&Object{size: size}), nil
}

// NewFile returns an empty object that counts as a file.
func (m *Memory) NewFile() *Object {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.addObject(&Object{isFile: true})
}

// NewDiskFile returns a file whose contents start at a block of bootDisk, and are padded there with zeros.
func (m *Memory) NewDiskFile(bootDisk disk.Device, first disk.Block, size uint64) (*Object, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	o := &Object{size: size, isFile: true, clean: true, bootDisk: bootDisk, firstBlock: first, diskEnd: Addr(size).PageUp()}
	if !m.accounting.Allows(o.costAt(size)) {
		return nil, abi.ENOSPC
	}
	return m.addObject(o), nil
}

// addObject finishes initializing o, and charges for it.
func (m *Memory) addObject(o *Object) *Object {
	o.mem = m
	o.hasCreator = true
	o.id = m.objects.add(o)
	o.backing.ID = uint32(o.id)
	o.pages = pagetable.New(m.ram, tableAllocator{mem: m}, pagetable.HeightFor(o.size))
	o.account = &m.sharedMemory
	if o.isFile {
		o.account = &m.files
	}
	o.account.Charge(o.costAt(o.size))
	return o
}

// objectOf returns the object that backs reg, or nil if reg is anonymous.
func (m *Memory) objectOf(reg *region.Region) *Object {
	if reg.Backing == nil {
		return nil
	}
	return m.objects.get(ID(reg.Backing.ID))
}

// addressSpaceOf returns the address space that reg is in.
func (m *Memory) addressSpaceOf(reg *region.Region) *AddressSpace {
	return m.addressSpaces.get(ID(reg.Owner()))
}

func objectCost(size uint64) commit.Cost {
	return commit.Cost{Pages: page.CountFor(size), Tables: pagetable.TablesForFile(size)}
}

// costAt returns what o would be charged at the given size.
func (o *Object) costAt(size uint64) commit.Cost {
	c := objectCost(size)
	if o.clean {
		c.Pages = 0
	}
	return c
}

// prepareToWrite must be called before any change to o's bytes. A clean file's pages may need swap from then on, so it charges
// for them. It fails with ENOSPC.
func (o *Object) prepareToWrite() error {
	if !o.clean || o.store != nil {
		return nil
	}
	cost := commit.Cost{Pages: page.CountFor(o.size)}
	if !o.withinLimits(cost) {
		return abi.ENOSPC
	}
	o.clean = false
	o.account.Charge(cost)
	return nil
}

// Size returns o's size in bytes.
func (o *Object) Size() uint64 {
	o.mem.mu.Lock()
	defer o.mem.mu.Unlock()
	return o.size
}

// RegionCount returns how many regions map o.
func (o *Object) RegionCount() int {
	o.mem.mu.Lock()
	defer o.mem.mu.Unlock()
	return len(o.backing.Regions())
}

// DecRef removes the reference of o's creator. The object is freed when no region maps it.
func (o *Object) DecRef() {
	o.mem.mu.Lock()
	defer o.mem.mu.Unlock()
	o.hasCreator = false
	o.freeIfUnused()
}

func (o *Object) freeIfUnused() {
	if o.hasCreator || len(o.backing.Regions()) > 0 {
		return
	}
	o.shrink(0)
	o.mem.objects.remove(o.id)
}
