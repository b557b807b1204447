package mm

import (
	"bytes"

	"tidemark/abi"
)

// The kernel never follows a user's pointer. It finds the frame, faulting the
// page in as the CPU would have, and copies through its own view of RAM.

// reach returns the bytes from addr to the end of its page. They are good until the next allocation.
func (s *Space) reach(addr Addr, access Perm) ([]byte, error) {
	if addr >= UserTop {
		return nil, ErrUnmapped
	}
	need := present | user
	if access == Write {
		need |= writable
	}
	e := s.tree.lookup(addr)
	if e == nil || !e.has(need) {
		var err error
		if e, _, err = s.fault(addr, access); err != nil {
			return nil, err
		}
	}
	*e |= accessed
	return s.mem.bytes(e.frame())[addr.PageOffset():], nil
}

// CopyIn fills p from the memory at addr, and returns how far it got.
func (s *Space) CopyIn(addr Addr, p []byte) (int, error) { return s.transfer(addr, p, Read) }

// CopyOut stores p at addr, and returns how far it got.
func (s *Space) CopyOut(addr Addr, p []byte) (int, error) { return s.transfer(addr, p, Write) }

func (s *Space) transfer(addr Addr, p []byte, access Perm) (n int, err error) {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	for n < len(p) {
		page, err := s.reach(addr+Addr(n), access)
		if err != nil {
			return n, err
		}
		if access == Write {
			n += copy(page, p[n:])
		} else {
			n += copy(p[n:], page)
		}
	}
	return n, nil
}

// CopyString copies the C string at addr into buf and returns it without its
// NUL. It fails with ENAMETOOLONG if the two do not fit.
func (s *Space) CopyString(addr Addr, buf []byte) ([]byte, error) {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	for n := 0; n < len(buf); {
		page, err := s.reach(addr+Addr(n), Read)
		if err != nil {
			return nil, err
		}
		page = page[:min(len(page), len(buf)-n)]
		if end := bytes.IndexByte(page, 0); end >= 0 {
			return buf[:n+copy(buf[n:], page[:end])], nil
		}
		n += copy(buf[n:], page)
	}
	return nil, abi.ENAMETOOLONG
}

// Writable returns how many of the size bytes at addr may be written. A read
// asks first, so that it takes no more from a pipe than it can deliver.
func (s *Space) Writable(addr Addr, size int) int {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	end := addr
	for end-addr < Addr(size) && end < UserTop {
		g, err := s.regionFor(end.PageDown(), Write)
		if err != nil {
			break
		}
		end = g.End
	}
	return int(min(end-addr, Addr(size)))
}

// A Location names a word of memory in the same way in every space that shares it.
type Location struct {
	space  *Space
	object *Object
	at     Addr
}

// Private returns the Location of addr as no other space can name it.
func (s *Space) Private(addr Addr) Location { return Location{space: s, at: addr} }

// Locate returns the Location of addr, and whether anything is mapped there.
func (s *Space) Locate(addr Addr) (Location, bool) {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	g := s.regions.at(addr)
	if g != nil && g.shared {
		return Location{object: g.object, at: g.offsetOf(addr)}, true
	}
	return s.Private(addr), g != nil
}
