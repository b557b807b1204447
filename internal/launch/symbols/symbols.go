// Package symbols turns addresses in a Go program into functions, files and lines.
// It reads DWARF, which also knows the calls that the compiler inlined.
package symbols

import (
	"bytes"
	"debug/dwarf"
	"debug/elf"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"
)

// A Frame is one call that is in progress. If its place is unknown, it has only Addr.
type Frame struct {
	Addr     uint64
	Function string // with the name of its package, and not the whole path
	File     string
	Line     int
}

func (f Frame) String() string {
	if f.Function == "" {
		return fmt.Sprintf("%#x", f.Addr)
	}
	return fmt.Sprintf("%s at %s:%d", f.Function, f.File, f.Line)
}

// A Table knows one program. The zero Table knows nothing, and works.
type Table struct{ data *dwarf.Data }

// Read returns the table of an ELF file. It is the zero Table if program is nil, or is not an ELF file with DWARF.
func Read(program io.Reader) Table {
	if program == nil {
		return Table{}
	}
	const largest = 256 << 20
	contents, err := io.ReadAll(io.LimitReader(program, largest))
	if err != nil {
		return Table{}
	}
	file, err := elf.NewFile(bytes.NewReader(contents))
	if err != nil {
		return Table{}
	}
	data, err := file.DWARF()
	if err != nil {
		return Table{}
	}
	return Table{data: data}
}

// Entry returns the start of the function that holds addr, or 0.
func (t Table) Entry(addr uint64) uint64 {
	_, scopes := t.scopes(addr)
	if len(scopes) == 0 {
		return 0
	}
	start, _ := scopes[0].Val(dwarf.AttrLowpc).(uint64)
	return start
}

// Stack takes the instruction pointer and then the return addresses. It returns their frames, innermost first.
func (t Table) Stack(addresses []uint64) (frames []Frame) {
	for i, addr := range addresses {
		if i > 0 {
			addr-- // into the call itself: what follows it may be on another line
		}
		frames = append(frames, t.framesAt(addr)...)
	}
	return frames
}

// framesAt returns several frames if the code at addr was inlined.
func (t Table) framesAt(addr uint64) (frames []Frame) {
	unknown := []Frame{{Addr: addr}}
	unit, scopes := t.scopes(addr)
	if len(scopes) == 0 {
		return unknown
	}
	lines, err := t.data.LineReader(unit)
	if err != nil || lines == nil {
		return unknown
	}
	row, ok := rowAt(lines, addr)
	if !ok {
		return unknown
	}

	file, line := row.File, row.Line
	for _, scope := range slices.Backward(scopes) {
		if file == nil {
			return unknown
		}
		frames = append(frames, Frame{Addr: addr, Function: t.name(scope), File: path.Clean(file.Name), Line: line})
		file, line = callSite(scope, lines.Files())
	}
	return frames
}

// rowAt reads the whole table if need be, because SeekPC expects the functions to be in order of address.
func rowAt(lines *dwarf.LineReader, addr uint64) (dwarf.LineEntry, bool) {
	row := dwarf.LineEntry{EndSequence: true}
	var next dwarf.LineEntry
	for lines.Next(&next) == nil {
		if !row.EndSequence && row.Address <= addr && addr < next.Address {
			return row, true
		}
		row = next
	}
	return row, false
}

// callSite returns where an inlined function was called.
func callSite(scope *dwarf.Entry, files []*dwarf.LineFile) (*dwarf.LineFile, int) {
	index, ok := scope.Val(dwarf.AttrCallFile).(int64)
	if !ok || index < 0 || index >= int64(len(files)) {
		return nil, 0
	}
	line, _ := scope.Val(dwarf.AttrCallLine).(int64)
	return files[index], int(line)
}

// scopes returns the package that holds addr, and in it the function and the inlined calls that do, outermost first.
func (t Table) scopes(addr uint64) (unit *dwarf.Entry, scopes []*dwarf.Entry) {
	if t.data == nil {
		return nil, nil
	}
	entries := t.data.Reader()
	unit, err := entries.SeekPC(addr)
	if err != nil {
		return nil, nil
	}
	for {
		entry, err := entries.Next()
		if err != nil || entry == nil || entry.Tag == dwarf.TagCompileUnit {
			return unit, scopes
		}
		isCall := entry.Tag == dwarf.TagSubprogram || entry.Tag == dwarf.TagInlinedSubroutine
		if isCall && t.holds(entry, addr) {
			scopes = append(scopes, entry)
		}
	}
}

func (t Table) holds(entry *dwarf.Entry, addr uint64) bool {
	ranges, _ := t.data.Ranges(entry) // with an error there are none
	return slices.ContainsFunc(ranges, func(r [2]uint64) bool { return r[0] <= addr && addr < r[1] })
}

// name returns a function's name. One that is ever inlined keeps it in an entry that all its copies share.
func (t Table) name(scope *dwarf.Entry) string {
	if shared, ok := scope.Val(dwarf.AttrAbstractOrigin).(dwarf.Offset); ok {
		entries := t.data.Reader()
		entries.Seek(shared)
		if entry, err := entries.Next(); err == nil && entry != nil {
			scope = entry
		}
	}
	name, _ := scope.Val(dwarf.AttrName).(string)
	name = withoutTypeArguments(name)
	return name[strings.LastIndex(name, "/")+1:]
}

func withoutTypeArguments(name string) string {
	start, end := strings.Index(name, "["), strings.LastIndex(name, "]")
	if start < 0 || end < start {
		return name
	}
	return name[:start] + name[end+1:]
}
