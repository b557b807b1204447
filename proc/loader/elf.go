package loader

import (
	"math/bits"
	"strings"
	"unsafe"

	"tidemark/abi"
	"tidemark/mm"
)

// The parts of ELF that loading needs: the System V ABI, chapters 4 and 5.

type elfHeader struct {
	Magic         [4]byte
	_             [12]byte // the class and the byte order, which Linux does not look at either
	Type, Machine uint16
	_             uint32
	Entry         uint64
	TableOffset   uint64 // of the table of segments
	_             [14]byte
	RowSize, Rows uint16 // of that table
	_             [6]byte
}

type elfSegment struct {
	Type, Flags       uint32
	Offset, Addr      uint64
	_                 uint64
	FileSize, MemSize uint64
	Align             uint64
}

const (
	elfMagic     = "\x7fELF"
	machine386   = 3
	machineAMD64 = 62

	typeFixed = 2
	typePIE   = 3 // position-independent: it can be loaded anywhere

	segmentLoad        = 1
	segmentInterpreter = 3
	segmentStack       = 0x6474e551

	flagExec  = 1
	flagWrite = 2
	flagRead  = 4

	segmentSize = uint64(unsafe.Sizeof(elfSegment{}))
	maxSegments = (64 << 10) / segmentSize // as on Linux
)

func (s *elfSegment) perm() (p mm.Perm) {
	if s.Flags&flagRead != 0 {
		p |= mm.Read
	}
	if s.Flags&flagWrite != 0 {
		p |= mm.Write
	}
	if s.Flags&flagExec != 0 {
		p |= mm.Exec
	}
	return p
}

// A Program is an ELF file that has passed every check.
type Program struct {
	file      *mm.Object
	header    elfHeader
	segments  []elfSegment // those to load, at the file's own addresses
	span      mm.Range     // from the lowest of them to the highest
	align     mm.Addr      // the most that any of them asks for
	table     uint64       // where the table of segments will be, in memory
	stackPerm mm.Perm

	// A dynamic program names another, which starts first and loads its libraries.
	interpreterPath string
	interpreter     *Program
}

// parseELF checks file, which begins with elfMagic.
func parseELF(file *mm.Object) (*Program, error) {
	p := &Program{file: file, span: mm.Range{Start: mm.UserTop}, align: mm.PageSize, stackPerm: mm.Read | mm.Write}
	if err := p.readHeader(); err != nil {
		return nil, err
	}
	for i := range uint64(p.header.Rows) {
		var s elfSegment
		err := p.read(abi.Bytes(&s), p.header.TableOffset+i*segmentSize)
		switch {
		case err != nil:
		case s.Type == segmentInterpreter && p.interpreterPath == "":
			err = p.readInterpreterPath(s)
		case s.Type == segmentStack:
			p.stackPerm |= s.perm() & mm.Exec
		case s.Type == segmentLoad && s.MemSize > 0:
			err = p.addSegment(s, i)
		}
		if err != nil {
			return nil, err
		}
	}
	if len(p.segments) == 0 {
		return nil, notRunnable("it has nothing to load")
	}
	return p, nil
}

func (p *Program) readInterpreterPath(s elfSegment) error {
	if s.FileSize < 2 || s.FileSize > abi.PATH_MAX {
		return notRunnable("the name of its interpreter is damaged")
	}
	text := make([]byte, s.FileSize)
	if err := p.read(text, s.Offset); err != nil {
		return err
	}
	if text[0] == 0 || text[len(text)-1] != 0 {
		return notRunnable("the name of its interpreter is damaged")
	}
	p.interpreterPath, _, _ = strings.Cut(string(text), "\x00")
	return nil
}

func (p *Program) read(into []byte, offset uint64) error {
	n, err := p.file.ReadAt(into, offset)
	if err == nil && n < len(into) {
		return notRunnable("it is truncated: its headers do not fit in its %d bytes", p.file.Size())
	}
	return err
}

func (p *Program) readHeader() error {
	h := &p.header
	if err := p.read(abi.Bytes(h), 0); err != nil {
		return err
	}
	switch {
	case h.Machine == machine386:
		return notRunnable("it is a 32-bit program, and Tidemark runs only x86-64 ones (for Go, set GOARCH=amd64)")
	case h.Machine != machineAMD64:
		return notRunnable("it is built for another CPU, not x86-64 (for Go, set GOARCH=amd64)")
	case h.Type != typeFixed && h.Type != typePIE:
		return notRunnable("it is an ELF file, but not a linked program")
	case uint64(h.RowSize) != segmentSize || uint64(h.Rows) > maxSegments || h.TableOffset > p.file.Size():
		return notRunnable("it is truncated, or its table of segments is damaged")
	}
	return nil
}

// checkSegment checks row number i of the table. Any value in it may be hostile, so each is checked
// before it is added to another.
func (p *Program) checkSegment(s elfSegment, i uint64) error {
	if s.FileSize > 0 {
		size := uint64(mm.Addr(p.file.Size()).PageUp()) // the rest of the last page reads as zeros
		if s.Offset > size || s.FileSize > size-s.Offset {
			return notRunnable("it is truncated: segment %d ends past the file's %d bytes", i, p.file.Size())
		}
		if s.FileSize > s.MemSize || s.Addr%mm.PageSize != s.Offset%mm.PageSize {
			return notRunnable("segment %d is damaged", i)
		}
	}
	const top = uint64(mm.UserTop)
	tooLow := p.header.Type == typeFixed && s.Addr < uint64(mm.UserBottom)
	if tooLow || s.Addr > top || s.MemSize > top-s.Addr {
		return notRunnable("segment %d is outside user space", i)
	}
	return nil
}

func (p *Program) addSegment(s elfSegment, i uint64) error {
	if err := p.checkSegment(s, i); err != nil {
		return err
	}
	if offset := p.header.TableOffset; s.Offset <= offset && offset-s.Offset < s.FileSize {
		p.table = s.Addr + offset - s.Offset
	}
	if bits.OnesCount64(s.Align) == 1 { // any other is meaningless
		p.align = max(p.align, mm.Addr(s.Align))
	}
	p.span.Start = min(p.span.Start, mm.Addr(s.Addr).PageDown())
	p.span.End = max(p.span.End, mm.Addr(s.Addr+s.MemSize).PageUp())
	p.segments = append(p.segments, s)
	return nil
}
