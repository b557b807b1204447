package mm

import (
	"tidemark/mm/frame"
	"tidemark/mm/pagetable"
)

// A fast path for read and write. They normally copy through a buffer in the kernel, which takes two copies. The functions
// here make one copy, directly between a program's pages and a memory object's pages.
//
// They handle no page fault on the program's side, because that could evict the object's page. They stop early instead, and
// leave the rest to the normal path.

// A Buffer is a range of bytes in a program's memory.
type Buffer struct {
	AddressSpace *AddressSpace
	Addr         Addr
	Size         int
}

// Part returns up to size bytes of b, from start on.
func (b Buffer) Part(start, size int) Buffer {
	return Buffer{AddressSpace: b.AddressSpace, Addr: b.Addr + Addr(start), Size: min(size, b.Size-start)}
}

// ready returns b's bytes from offset done to the end of their page, or nil if accessing them would cause a page fault.
func (b Buffer) ready(done int, need PTE) []byte {
	addr := b.Addr + Addr(done)
	pte := b.AddressSpace.tables.Lookup(addr)
	if pte == nil || !pte.Has(pagetable.Present|pagetable.User|need) {
		return nil
	}
	pte.AtomicSet(pagetable.Accessed)
	if need.Has(pagetable.Writable) {
		pte.AtomicSet(pagetable.Dirty)
	}
	bytes := b.AddressSpace.mem.ram.Bytes(pte.Frame())[addr.PageOffset():]
	return bytes[:min(len(bytes), b.Size-done)]
}

// ReadTo copies o's bytes at offset into b, which is in user space, and returns how many.
func (o *Object) ReadTo(b Buffer, offset uint64) int {
	o.mem.mu.Lock()
	defer o.mem.mu.Unlock()
	b.Size = int(min(uint64(b.Size), o.size-min(offset, o.size)))
	n := 0
	for n < b.Size {
		from, err := o.bytesToRead(Addr(offset) + Addr(n))
		if err != nil {
			break
		}
		to := b.ready(n, pagetable.Writable)
		if to == nil {
			break
		}
		n += frame.Copy(to, from)
	}
	return n
}

// WriteFrom copies b, which is in user space, into o at offset, and returns how many bytes.
func (o *Object) WriteFrom(b Buffer, offset uint64) int {
	o.mem.mu.Lock()
	defer o.mem.mu.Unlock()
	if b.ready(0, 0) == nil {
		return 0
	}
	n, _ := o.write(b.Size, offset, func(to []byte, done int) int { return frame.Copy(to, b.ready(done, 0)) }) // the normal path will get the same error
	return n
}
