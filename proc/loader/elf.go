package loader

import (
	"unsafe"

	"tidemark/abi"
	"tidemark/boot"
	"tidemark/mm"
)

// The parts of ELF that a static program needs: the System V ABI, chapters 4 and 5.

type elfHeader struct {
	Magic            [4]byte
	Class, ByteOrder uint8
	_                [10]byte
	Type, Machine    uint16
	_                uint32
	Entry            uint64
	TableOffset      uint64 // of the table of segments
	_                [14]byte
	RowSize, Rows    uint16 // of that table
	_                [6]byte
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
	class64      = 2
	littleEndian = 1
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
	maxSegments = 64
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

// A Program is an ELF file that has passed every check. Its addresses are final.
type Program struct {
	Entry uint64 // the first instruction

	file      *mm.Object
	header    elfHeader
	base      uint64       // what was added to the file's addresses
	segments  []elfSegment // those to load, in order
	end       uint64       // of the last of them
	table     uint64       // where the table of segments will be, in memory
	stackPerm mm.Perm
}

// parseELF checks file, which begins with elfMagic.
func parseELF(file *mm.Object) (*Program, error) {
	p := &Program{file: file, end: uint64(mm.UserBottom), stackPerm: mm.Read | mm.Write}
	if err := p.readHeader(); err != nil {
		return nil, err
	}
	if p.header.Type == typePIE {
		p.base = boot.PIEBase
	}
	p.Entry = p.base + p.header.Entry

	for i := range uint64(p.header.Rows) {
		var s elfSegment
		if err := p.read(abi.Bytes(&s), p.header.TableOffset+i*segmentSize); err != nil {
			return nil, err
		}
		switch {
		case s.Type == segmentInterpreter:
			const why = "it is dynamically linked: build it with gcc -static, or for Go with CGO_ENABLED=0 and no -buildmode=pie"
			return nil, &Error{Errno: abi.ENOENT, Why: why}
		case s.Type == segmentStack:
			p.stackPerm |= s.perm() & mm.Exec
		case s.Type == segmentLoad && s.MemSize > 0:
			if err := p.checkSegment(s, i); err != nil {
				return nil, err
			}
			p.addSegment(s)
		}
	}
	if len(p.segments) == 0 {
		return nil, notRunnable("it has nothing to load")
	}
	return p, nil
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
	case h.Class != class64 || h.ByteOrder != littleEndian || h.Machine != machineAMD64:
		return notRunnable("it is built for another CPU, not x86-64 (for Go, set GOARCH=amd64)")
	case h.Type != typeFixed && h.Type != typePIE:
		return notRunnable("it is an ELF file, but not a linked program")
	case uint64(h.RowSize) != segmentSize || h.Rows > maxSegments || h.TableOffset > p.file.Size():
		return notRunnable("it is truncated, or its table of segments is damaged")
	}
	return nil
}

// checkSegment checks row number i of the table. Any figure in it may be hostile, so no sum may come before its test.
func (p *Program) checkSegment(s elfSegment, i uint64) error {
	if s.FileSize > 0 {
		size := p.file.Size()
		if s.Offset > size || s.FileSize > size-s.Offset {
			return notRunnable("it is truncated: segment %d ends past the file's %d bytes", i, size)
		}
		if s.FileSize > s.MemSize || s.Addr%mm.PageSize != s.Offset%mm.PageSize {
			return notRunnable("segment %d is damaged", i)
		}
	}
	top := uint64(mm.UserTop) - p.base
	if s.Addr > top || s.MemSize > top-s.Addr || p.base+s.Addr < p.end {
		return notRunnable("segment %d is out of order, or outside user space", i)
	}
	return nil
}

func (p *Program) addSegment(s elfSegment) {
	s.Addr += p.base
	if offset := p.header.TableOffset; s.Offset <= offset && offset-s.Offset < s.FileSize {
		p.table = s.Addr + offset - s.Offset
	}
	p.segments = append(p.segments, s)
	p.end = s.Addr + s.MemSize
}
