package debugger

import (
	"encoding/hex"
	"fmt"
	"strings"
)

// gdb's reads and writes. The stub handles kernel addresses, and space.go finds a program's pages.

func isUserAddress(addr uint64) bool { return addr < userTop }

// inOnePage returns how many of the size bytes at addr are in addr's page.
func inOnePage(addr, size uint64) uint64 { return min(size, pageSize-addr%pageSize) }

// isProgramMemory is false while the machine boots, when the low addresses are still the kernel's.
func (s *session) isProgramMemory(addr uint64) bool {
	return isUserAddress(addr) && s.kernel.state().exists()
}

// readMemory stops at the end of a page. gdb then asks for the rest.
func (s *session) readMemory(request string) string {
	var addr, size uint64
	if _, err := fmt.Sscanf(request, "m%x,%x", &addr, &size); err != nil {
		return refused
	}
	if !s.isProgramMemory(addr) {
		return s.stub.ask(request)
	}
	data := s.spaceFor(s.registers()).read(addr, inOnePage(addr, size))
	if data == nil {
		return refused
	}
	return hex.EncodeToString(data)
}

// writeMemory writes only where the program could write without a page fault. Any other frame may be shared with a parent or a
// file, or may be the zero page.
func (s *session) writeMemory(request string) string {
	var addr, size uint64
	var data []byte
	if _, err := fmt.Sscanf(request, "M%x,%x:%x", &addr, &size, &data); err != nil || !s.isProgramMemory(addr) {
		return s.stub.ask(request)
	}
	space := s.spaceFor(s.registers())
	var writes []string
	for len(data) > 0 {
		e := space.entry(addr)
		if !e.has(present | writable) {
			s.refusal = fmt.Sprintf("gdb cannot write to %#x: its page is read-only, copy-on-write, or not in RAM.", addr)
			return refused
		}
		n := inOnePage(addr, uint64(len(data)))
		writes = append(writes, fmt.Sprintf("M%x,%x:%x", space.inFrame(e, addr), n, data[:n]))
		addr += n
		data = data[n:]
	}
	for _, write := range writes {
		if reply := s.stub.ask(write); reply != done {
			return reply
		}
	}
	return done
}

// word returns 0 if the word cannot be read. It must not cross into another page.
func (p space) word(addr uint64) uint64 { return littleEndian(p.read(addr, inOnePage(addr, wordSize))) }

// text returns the C string at addr, or "" if it cannot be read or is longer than about limit.
func (p space) text(addr uint64, limit int) string {
	const pieceSize = 256
	var text string
	for len(text) < limit {
		piece := p.read(addr, inOnePage(addr, pieceSize))
		if piece == nil {
			return ""
		}
		start, _, ended := strings.Cut(string(piece), "\x00")
		text += start
		if ended {
			return text
		}
		addr += uint64(len(piece))
	}
	return ""
}
