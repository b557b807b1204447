package debugger

import (
	"fmt"
)

// A space reads a program's address space. It finds each page where the page-fault handler would, but reads nothing into RAM, so
// debugging does not change the state of memory.
type space struct {
	session *session
	memory  value  // the mm.Memory
	ram     uint64 // where the kernel sees physical address 0
	root    entry
}

// spaceFor returns the space that the CR3 of regs leads to. It need not be the one that the CPU has loaded.
func (s *session) spaceFor(regs registers) space {
	memory := s.kernel.memory()
	return space{
		session: s,
		memory:  memory,
		ram:     memory.field("ram", "array").number(),
		root:    entry(regs.get(regCR3)&frameBits) | present,
	}
}

// read returns size bytes, which must be in one page, or nil.
func (p space) read(addr, size uint64) []byte {
	if !isUserAddress(addr) {
		return nil
	}
	if e := p.entry(addr); e != 0 {
		return p.readThrough(e, addr, size)
	}
	region := p.regionAt(addr)
	if !region.exists() {
		return nil
	}
	source := region.field("Attributes", "Backing").target()
	if !source.exists() {
		return make([]byte, size) // anonymous memory that was never touched
	}
	object := p.memory.field("objects", "items").index(source.field("ID").number() - 1)
	offset := region.field("Offset").number() + addr - region.field("Range", "Start").number()
	return p.readObject(object, offset, addr, size)
}

// readObject reads from a file or shared memory, whose byte at offset is mapped at addr.
func (p space) readObject(object value, offset, addr, size uint64) []byte {
	root := entry(object.field("pages", "root").number())
	height := object.field("pages", "height").number()
	objectSize := object.field("size").number()
	if offset >= pageUp(objectSize) {
		return nil
	}
	if e := p.walk(root, height, offset); e != 0 {
		return p.readThrough(e, addr, size)
	}
	if offset >= object.field("diskEnd").number() {
		return make([]byte, size) // a hole
	}
	s := p.session
	for _, m := range s.modules() {
		if m.isFileAt(addr, objectSize) {
			return m.bytesAt(offset, size)
		}
	}
	s.refusal = fmt.Sprintf("%#x is in a mapped file, and that page will not be read from the disk until the program touches it.", addr)
	return nil
}

// readThrough reads from the frame or the swap slot in e.
func (p space) readThrough(e entry, addr, size uint64) []byte {
	s := p.session
	if e.has(present) {
		return s.stub.read(p.inFrame(e, addr), size)
	}
	data, err := s.server.swap.read(s.stub, e.slot()*pageSize+addr%pageSize, size)
	if err != nil {
		s.refusal = fmt.Sprintf("%#x is in swap slot %d, which could not be read: %v.", addr, e.slot(), err)
	}
	return data
}

// inFrame returns where the kernel sees addr, whose page has the entry e.
func (p space) inFrame(e entry, addr uint64) uint64 {
	return p.ram + e.frame() + addr%pageSize
}

func (p space) entry(addr uint64) entry { return p.walk(p.root, topLevel, addr) }

// walk follows a tree down from e, which is at the given level. It returns 0 if a table is missing.
func (p space) walk(e entry, level, addr uint64) entry {
	for level > 0 {
		if !e.has(present) {
			return 0
		}
		level--
		row := indexAt(level, addr) * wordSize
		e = entry(littleEndian(p.session.stub.read(p.inFrame(e, row), wordSize)))
	}
	return e
}

// regionAt returns the region.Region that holds addr, if there is one.
func (p space) regionAt(addr uint64) value {
	region := p.record().field("regions", "bottom")
	for region.exists() && region.field("Range", "End").number() <= addr {
		region = region.field("next").target()
	}
	if region.field("Range", "Start").number() > addr {
		return value{}
	}
	return region
}

// record returns the mm.AddressSpace that has p's page tables.
func (p space) record() value {
	spaces := p.memory.field("addressSpaces", "items")
	for i := range spaces.field("len").number() {
		candidate := spaces.index(i).target()
		if entry(candidate.field("tables", "root").number()).frame() == p.root.frame() {
			return candidate
		}
	}
	return value{}
}
