package mm

import (
	"tidemark/abi"
	"tidemark/mm/commit"
	"tidemark/mm/disk"
	"tidemark/mm/page"
	"tidemark/mm/pagetable"
	"tidemark/mm/region"
)

// An Object is memory that belongs to no one space: a file's contents, a pipe's
// buffer, or shared memory. It is charged for its whole size, its pages arrive
// on first touch, and they can be swapped like any others.
//
// This file has its life and its charge, objectpages.go its pages, and objectio.go reading and writing.
type Object struct {
	Owner ObjectOwner

	mem        *Memory
	id         ID
	hasCreator bool           // by whoever made it
	backing    region.Backing // the regions that show it
	size       uint64
	pages      pagetable.Tree // by offset
	isFile     bool
	account    *commit.Account

	// A file from a boot disk starts unchanged. While it is, only its tables are
	// charged, because its pages can be dropped and read again.
	clean      bool
	bootDisk   disk.Device
	firstBlock disk.Block
	diskEnd    Addr // a missing page below this offset is on bootDisk; any other is zeros
}

// A ObjectOwner is what an object belongs to. Its methods are called with the lock held.
type ObjectOwner interface {
	// Describe says what the object is, for /proc/PID/maps.
	Describe() (name string, inode uint64)
	// MarkModified says that a program has written to it through a shared view.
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

// addObject finishes making o, and charges for it.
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

// objectOf returns the object that g shows, or nil if g is anonymous.
func (m *Memory) objectOf(reg *region.Region) *Object {
	if reg.Backing == nil {
		return nil
	}
	return m.objects.get(ID(reg.Backing.ID))
}

// addressSpaceOf returns the space that g is in.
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

// prepareToWrite must come before any change to o's bytes. It pays for the
// pages that could until now be dropped, or fails with ENOSPC.
func (o *Object) prepareToWrite() error {
	if !o.clean {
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

// RegionCount returns how many regions show o.
func (o *Object) RegionCount() int {
	o.mem.mu.Lock()
	defer o.mem.mu.Unlock()
	return len(o.backing.Regions())
}

// DecRef says that o's maker is done with it. It lives on for as long as some region shows it.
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
