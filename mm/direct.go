package mm

import (
	"unsafe"

	"tidemark/mm/pagetable"
)

// A read or a write usually goes by way of a buffer in the kernel, which is two copies.
// These make one, between a program's pages and an object's. A fault might evict the other
// side's page, so they take none: they stop early, and leave the rest to the usual way.

// A Buffer is some of a program's memory.
type Buffer struct {
	Space *Space
	Addr  Addr
	Size  int
}

// Part returns up to size bytes of b, from start on.
func (b Buffer) Part(start, size int) Buffer {
	return Buffer{Space: b.Space, Addr: b.Addr + Addr(start), Size: min(size, b.Size-start)}
}

// ready returns b's bytes from done to the end of their page, or nil if they would need a fault.
func (b Buffer) ready(done int, need Entry) []byte {
	addr := b.Addr + Addr(done)
	e := b.Space.tables.Lookup(addr)
	if e == nil || !e.Has(pagetable.Present|pagetable.User|need) {
		return nil
	}
	*e |= pagetable.Accessed
	if need.Has(pagetable.Writable) {
		*e |= pagetable.Dirty
	}
	bytes := b.Space.mem.ram.Bytes(e.Frame())[addr.PageOffset():]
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
		n += copyByWords(to, from)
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
	n, _ := o.write(b.Size, offset, func(to []byte, done int) int { return copyByWords(to, b.ready(done, 0)) }) // the usual way will meet the error again
	return n
}

// copyByWords is copy, but always forwards. Go's own uses REP MOVS or
// vector loads, and QEMU takes up to three times as long over those as over plain words.
func copyByWords(to, from []byte) int {
	type block [8]uint64
	const blockSize = int(unsafe.Sizeof(block{}))
	size := min(len(to), len(from))
	done := 0
	for ; done+blockSize <= size; done += blockSize {
		t := (*block)(unsafe.Add(unsafe.Pointer(unsafe.SliceData(to)), done))
		f := (*block)(unsafe.Add(unsafe.Pointer(unsafe.SliceData(from)), done))
		t[0] = f[0]
		t[1] = f[1]
		t[2] = f[2]
		t[3] = f[3]
		t[4] = f[4]
		t[5] = f[5]
		t[6] = f[6]
		t[7] = f[7]
	}
	return done + copy(to[done:], from[done:])
}
