package debugger

import (
	"fmt"
	"html"
	"path/filepath"
	"strings"

	"tidemark/abi"
	"tidemark/abi/wire"
)

// The dynamic loader keeps a list of what it has loaded, for debuggers. We read it when the
// program reaches its first instruction, and after each change. gdb then opens the host's copies.

const (
	librariesFeature = "qXfer:libraries:read+"
	librariesRequest = "qXfer:libraries:read:"
)

// Offsets in the loader's records, which <link.h> declares.
const (
	debugFirst   = 8  // r_debug.r_map
	debugChanged = 16 // r_debug.r_brk

	linkBase = 0  // link_map.l_addr
	linkName = 8  // link_map.l_name
	linkNext = 24 // link_map.l_next
)

// maxLibraries bounds the walk, in case the program has corrupted the list into a cycle.
const maxLibraries = 1000

// libraries are the program's, as gdb was last told.
type libraries struct {
	modules []*module
	rows    string // in XML
	changed uint64 // a function that the loader calls around each change, or 0
}

// libraryCheckpoints returns the addresses at which the list should be read.
func (s *session) libraryCheckpoints() []uint64 {
	program := s.server.program
	if program == nil || program.debugSlot == 0 {
		return nil
	}
	if s.server.setup.Seeded {
		// QEMU's clock drifts at every stop, which in user mode would change a seeded run. So stop in the kernel, when the loader
		// makes part of a loaded library read-only.
		return []uint64{s.kernel.address(mprotectFunc)}
	}
	return []uint64{program.entry, s.libraries.changed}
}

// modules returns the program and its libraries.
func (s *session) modules() []*module {
	if s.server.program == nil {
		return nil
	}
	return append([]*module{s.server.program}, s.libraries.modules...)
}

// onLibraries has gdb ask for the list if it has changed. gdb then carries on by itself.
func (s *session) onLibraries(regs registers) string {
	space := s.spaceFor(regs)
	records := space.word(s.server.program.debugSlot)
	program := space.word(records + debugFirst) // the list starts with the program itself
	if program == 0 || space.word(program+linkBase) != s.server.program.base {
		return "" // another program has code at this address
	}

	found := libraries{changed: space.word(records + debugChanged)}
	link := space.word(program + linkNext)
	for count := 0; link != 0 && count < maxLibraries; count++ {
		path := s.hostPath(space.text(space.word(link+linkName), abi.PATH_MAX))
		if library := s.libraries.open(path, space.word(link+linkBase)); library != nil {
			found.add(library)
		}
		link = space.word(link + linkNext)
	}

	same := found.rows == s.libraries.rows
	s.libraries = found
	if same {
		return ""
	}
	return s.stopWith(gdbTrap) + "library:;"
}

// hostPath finds a library on the host. Its path is the same there, unless it was found beside the program.
func (s *session) hostPath(guest string) string {
	beside, inWorkDir := strings.CutPrefix(guest, wire.WorkDir+"/")
	if !inWorkDir && filepath.IsAbs(guest) {
		return guest
	}
	path := filepath.Join(filepath.Dir(s.server.program.path), beside)
	if inWorkDir && !isFile(path) {
		return guest
	}
	return path
}

// open returns nil for a library that is not a file on the host.
func (l *libraries) open(path string, base uint64) *module {
	for _, known := range l.modules {
		if known.path == path && known.base == base {
			return known
		}
	}
	if !isFile(path) {
		return nil
	}
	library, _ := loadModule(path, base)
	return library
}

func (l *libraries) add(library *module) {
	const row = `<library name="%s"><segment address="%#x"/></library>`
	l.modules = append(l.modules, library)
	l.rows += fmt.Sprintf(row, html.EscapeString(library.path), library.start)
}

// answer returns the piece of the list that gdb asks for, after m if there is more and l if it is the last.
func (l *libraries) answer(request string) string {
	var offset, size uint
	_, err := fmt.Sscanf(request[strings.LastIndex(request, ":"):], ":%x,%x", &offset, &size)
	if err != nil {
		return refused
	}
	list := `<library-list>` + l.rows + `</library-list>`
	rest := list[min(offset, uint(len(list))):]
	if uint(len(rest)) > size {
		return "m" + escape(rest[:size])
	}
	return "l" + escape(rest)
}
