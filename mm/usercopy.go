package mm

import (
	"bytes"
	"sync/atomic"
	"unsafe"

	"tidemark/abi"
	"tidemark/mm/pagetable"
)

// Copying to and from user memory. The kernel never dereferences a user's pointer. It walks the page table to find the frame,
// handles a page fault if the CPU would have taken one, and copies through its own mapping of RAM.
//
// Linux calls these copy_from_user and copy_to_user, and xv6 calls them copyin and copyout.

// bytesAt returns the bytes from addr to the end of its page. The slice is valid until the next frame is allocated.
func (s *AddressSpace) bytesAt(addr Addr, access Perm) ([]byte, error) {
	if addr >= UserTop {
		return nil, ErrUnmapped
	}
	need := pagetable.Present | pagetable.User
	if access == Write {
		need |= pagetable.Writable
	}
	pte := s.tables.Lookup(addr)
	if pte == nil || !pte.Has(need) {
		if _, err := s.fault(addr, access); err != nil {
			return nil, err
		}
		pte = s.tables.Lookup(addr)
	}
	pte.AtomicSet(pagetable.Accessed)
	if access == Write {
		pte.AtomicSet(pagetable.Dirty)
	}
	return s.mem.ram.Bytes(pte.Frame())[addr.PageOffset():], nil
}

// CopyIn fills p from the user memory at addr, and returns how many bytes it copied.
func (s *AddressSpace) CopyIn(addr Addr, p []byte) (int, error) {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	n := 0
	for n < len(p) {
		from, err := s.bytesAt(addr+Addr(n), Read)
		if err != nil {
			return n, err
		}
		n += copy(p[n:], from)
	}
	return n, nil
}

// CopyOut stores p in the user memory at addr, and returns how many bytes it copied.
func (s *AddressSpace) CopyOut(addr Addr, p []byte) (int, error) {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	n := 0
	for n < len(p) {
		to, err := s.bytesAt(addr+Addr(n), Write)
		if err != nil {
			return n, err
		}
		n += copy(to, p[n:])
	}
	return n, nil
}

// CopyString copies the C string at addr into buf, and returns it without its NUL. It fails with ENAMETOOLONG if the
// string and its NUL do not fit.
func (s *AddressSpace) CopyString(addr Addr, buf []byte) ([]byte, error) {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	const firstPiece = 64 // most strings are shorter. Each later piece is about twice the last
	n := 0
	for n < len(buf) {
		from, err := s.bytesAt(addr+Addr(n), Read)
		if err != nil {
			return nil, err
		}
		piece := from[:min(len(from), firstPiece+n)]
		copied := copy(buf[n:], piece)
		// Look for the NUL in the copy. A thread on another CPU may be changing the original.
		if end := bytes.IndexByte(buf[n:n+copied], 0); end >= 0 {
			return buf[:n+end], nil
		}
		n += copied
	}
	return nil, abi.ENAMETOOLONG
}

// FirstOnDisk returns the first page in the size bytes at addr for which a page fault might have to wait for a disk.
// A system call that copies much data faults such pages in first, while it can still sleep.
func (s *AddressSpace) FirstOnDisk(addr Addr, size int, access Perm) (Addr, bool) {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	for page := addr.PageDown(); page < min(addr+Addr(size), UserTop); page += PageSize {
		pte := s.tables.Lookup(page)
		if access == Write && s.needsFaultToWrite(page, pte) {
			return page, true
		}
		if pte != nil && *pte != 0 {
			if pte.Has(pagetable.Swapped) {
				return page, true
			}
			continue
		}
		if reg := s.regions.At(page); reg != nil && reg.Backing != nil && s.mem.objectOf(reg).isOnDisk(reg.OffsetOf(page)) {
			return page, true
		}
	}
	return 0, false
}

// Writable returns how many of the size bytes at addr may be written. The read system call checks this first, so that it
// removes no more from a pipe than it can deliver.
func (s *AddressSpace) Writable(addr Addr, size int) int {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	end := addr
	for end-addr < Addr(size) && end < UserTop {
		reg, err := s.regionFor(end.PageDown(), Write)
		if err != nil {
			break
		}
		end = reg.End
	}
	return int(min(end-addr, Addr(size)))
}

// Peek copies into p the bytes at addr, up to the end of their page, and returns how many. It copies none if that would need a page fault.
func (s *AddressSpace) Peek(addr Addr, p []byte) int {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	if addr >= UserTop {
		return 0
	}
	return copy(p, Buffer{AddressSpace: s, Addr: addr, Size: len(p)}.ready(0, 0))
}

// CompareAndSwap stores to in the 32-bit word at addr if that holds from, and reports whether it did. It is atomic for programs on other CPUs too.
func (s *AddressSpace) CompareAndSwap(addr Addr, from, to uint32) (bool, error) {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	if addr%Addr(unsafe.Sizeof(to)) != 0 {
		return false, abi.EINVAL
	}
	word, err := s.bytesAt(addr, Write)
	if err != nil {
		return false, err
	}
	return atomic.CompareAndSwapUint32((*uint32)(unsafe.Pointer(&word[0])), from, to), nil
}

// A FutexKey identifies a word of memory. Processes that share the word get the same key, even if they map it at different
// addresses. Linux calls it futex_key.
type FutexKey struct {
	space  *AddressSpace // for private memory
	object *Object       // for shared memory
	at     Addr          // the address in that address space, or the offset in that object
}

// PrivateFutexKey returns a key for addr that is valid only in s.
func (s *AddressSpace) PrivateFutexKey(addr Addr) FutexKey { return FutexKey{space: s, at: addr} }

// FutexKeyAt returns the key for addr, and reports whether anything is mapped there.
func (s *AddressSpace) FutexKeyAt(addr Addr) (FutexKey, bool) {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	reg := s.regions.At(addr)
	if reg != nil && reg.Shared {
		return FutexKey{object: s.mem.objectOf(reg), at: reg.OffsetOf(addr)}, true
	}
	return s.PrivateFutexKey(addr), reg != nil
}
