package debugger

import (
	"fmt"

	"tidemark/mm/page"
	"tidemark/mm/pagetable"
)

// frameBits are the bits of an entry, or of CR3, that hold a frame's address.
const frameBits = 0x000f_ffff_ffff_f000

// A space reads a program's memory. It finds each page where the
// page-fault handler would, but brings nothing in, so looking changes nothing.
type space struct {
	session *session
	memory  value  // the mm.Memory
	ram     uint64 // where the kernel sees physical address 0
	root    pagetable.Entry
}

// spaceFor returns the space that the CR3 of regs leads to. It need not be the one that the CPU has loaded.
func (s *session) spaceFor(regs registers) space {
	memory := s.kernel.memory()
	return space{
		session: s,
		memory:  memory,
		ram:     memory.field("ram", "array").number(),
		root:    pagetable.Entry(regs.get(regCR3)&frameBits) | pagetable.Present,
	}
}

// read returns size bytes, which must be in one page, or nil.
func (p space) read(addr, size uint64) []byte {
	if !isUserAddress(addr) {
		return nil
	}
	if entry := p.entry(addr); entry != 0 {
		return p.readThrough(entry, addr, size)
	}
	region := p.regionAt(addr)
	if !region.exists() {
		return nil
	}
	source := region.field("Traits", "Source").target()
	if !source.exists() {
		return make([]byte, size) // anonymous memory that was never touched
	}
	object := p.memory.field("objects", "items").index(source.field("ID").number() - 1)
	offset := region.field("Offset").number() + addr - region.field("Range", "Start").number()
	return p.readObject(object, offset, addr, size)
}

// readObject reads from a file or shared memory, whose byte at offset is mapped at addr.
func (p space) readObject(object value, offset, addr, size uint64) []byte {
	root := pagetable.Entry(object.field("pages", "root").number())
	height := pagetable.Level(object.field("pages", "height").number())
	objectSize := object.field("size").number()
	if page.Addr(offset) >= page.Addr(objectSize).PageUp() {
		return nil
	}
	if entry := p.walk(root, height, offset); entry != 0 {
		return p.readThrough(entry, addr, size)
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

// readThrough reads from the frame or the slot that entry names.
func (p space) readThrough(entry pagetable.Entry, addr, size uint64) []byte {
	s := p.session
	if entry.Has(pagetable.Present) {
		return s.stub.read(p.inFrame(entry, addr), size)
	}
	data, err := s.server.swap.read(s.stub, uint64(entry.Slot())*page.Size+addr%page.Size, size)
	if err != nil {
		s.refusal = fmt.Sprintf("%#x is in swap slot %d, which could not be read: %v.", addr, entry.Slot(), err)
	}
	return data
}

// inFrame returns where the kernel sees addr, whose page has the given entry.
func (p space) inFrame(entry pagetable.Entry, addr uint64) uint64 {
	return p.ram + uint64(entry)&frameBits + addr%page.Size
}

func (p space) entry(addr uint64) pagetable.Entry { return p.walk(p.root, pagetable.Top, addr) }

// walk follows a tree down from entry, which is at the given level. It returns 0 if a table is missing.
func (p space) walk(entry pagetable.Entry, level pagetable.Level, addr uint64) pagetable.Entry {
	for level > 0 {
		if !entry.Has(pagetable.Present) {
			return 0
		}
		level--
		row := uint64(level.Index(page.Addr(addr))) * wordSize
		entry = pagetable.Entry(littleEndian(p.session.stub.read(p.inFrame(entry, row), wordSize)))
	}
	return entry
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

// record returns the mm.Space that has p's tables.
func (p space) record() value {
	spaces := p.memory.field("spaces", "items")
	for i := range spaces.field("len").number() {
		candidate := spaces.index(i).target()
		if pagetable.Entry(candidate.field("tables", "root").number()).Frame() == p.root.Frame() {
			return candidate
		}
	}
	return value{}
}
