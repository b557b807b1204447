package debugger

import (
	"bytes"
	"debug/elf"
	"math"
	"os"

	"tidemark/boot"
)

// A module is a program or a library: a file on the host, and where it is in the guest.
type module struct {
	path      string
	contents  []byte
	base      uint64 // what is added to the file's own addresses
	start     uint64 // the address of its first segment
	end       uint64 // the address after its last page
	entry     uint64
	debugSlot uint64 // where the dynamic loader leaves the address of its records, or 0
	lazyPLT   uint64 // its table of jumps to the dynamic loader, or 0
	isGo      bool
}

// loadProgram reads a program, and works out where the kernel will put it.
func loadProgram(path string) (*module, error) {
	file, err := elf.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	if file.Type != elf.ET_DYN {
		return loadModule(path, 0)
	}
	return loadModule(path, boot.PIEBase)
}

func loadModule(path string, base uint64) (*module, error) {
	contents, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	file, err := elf.NewFile(bytes.NewReader(contents))
	if err != nil {
		return nil, err
	}
	m := &module{path: path, contents: contents, base: base, start: math.MaxUint64, entry: base + file.Entry}
	m.isGo = file.Section(".go.buildinfo") != nil
	if plt := file.Section(".plt"); plt != nil && file.Section(".dynamic") != nil {
		m.lazyPLT = base + plt.Addr
	}
	for _, segment := range file.Progs {
		switch segment.Type {
		case elf.PT_LOAD:
			m.start = min(m.start, base+segment.Vaddr)
			m.end = max(m.end, pageUp(base+segment.Vaddr+segment.Memsz))
		case elf.PT_DYNAMIC:
			m.findDebugSlot(segment)
		}
	}
	return m, nil
}

// findDebugSlot looks through the dynamic segment, in which each entry is a tag and a value.
func (m *module) findDebugSlot(dynamic *elf.Prog) {
	const rowSize = 2 * wordSize
	for row := uint64(0); row < dynamic.Filesz; row += rowSize {
		var tag [wordSize]byte
		if _, err := dynamic.ReadAt(tag[:], int64(row)); err != nil {
			return
		}
		if elf.DynTag(littleEndian(tag[:])) == elf.DT_DEBUG {
			m.debugSlot = m.base + dynamic.Vaddr + row + wordSize
		}
	}
}

// isFileAt reports whether m is the file of the given size that is mapped at addr.
func (m *module) isFileAt(addr, fileSize uint64) bool {
	return m.start <= addr && addr < m.end && uint64(len(m.contents)) == fileSize
}

// bytesAt returns part of the file. As in a mapping, zeros follow its end.
func (m *module) bytesAt(offset, size uint64) []byte {
	data := make([]byte, size)
	if offset < uint64(len(m.contents)) {
		copy(data, m.contents[offset:])
	}
	return data
}
