package proc

import (
	"fmt"
	"unsafe"

	"tidemark/abi"
	"tidemark/boot"
	"tidemark/mm"
)

// The parts of ELF that a static program needs: the System V ABI, chapters 4 and 5.

type elfHeader struct {
	Magic                     [4]byte
	Class, ByteOrder          uint8
	_                         [10]byte
	Type, Machine             uint16
	_                         uint32
	Entry, TableOffset, _     uint64
	_                         uint32
	_, RowSize, Rows, _, _, _ uint16
}

type elfSegment struct {
	Type, Flags              uint32
	Offset, Addr, _          uint64
	FileSize, MemSize, Align uint64
}

const (
	elfMagic                            = "\x7fELF"
	class64, littleEndian, machineAMD64 = 2, 1, 62
	typeFixed, typePIE                  = 2, 3

	segmentLoad, segmentInterpreter, segmentStack = 1, 3, 0x6474e551

	maxSegments = 64
)

func (s *elfSegment) perm() (p mm.Perm) {
	for bit, perm := range [...]mm.Perm{mm.Exec, mm.Write, mm.Read} {
		if s.Flags>>bit&1 != 0 {
			p |= perm
		}
	}
	return p
}

// A program is an ELF file that has passed every check. Its addresses are final.
type program struct {
	file         *mm.Object
	segments     []elfSegment // those to load, in order
	entry, table uint64       // the first instruction; the table of segments, in memory
	rows         uint16
	stackPerm    mm.Perm
}

func notRunnable(format string, args ...any) error {
	return &ExecError{Errno: abi.ENOEXEC, Why: fmt.Sprintf(format, args...)}
}

// parseELF checks file, which begins with elfMagic.
func parseELF(file *mm.Object) (*program, error) {
	size := file.Size()
	read := func(p []byte, offset uint64) error {
		n, err := file.ReadAt(p, offset)
		if err == nil && n < len(p) {
			return notRunnable("it is truncated: its headers do not fit in its %d bytes", size)
		}
		return err
	}
	var h elfHeader
	if err := read(abi.Bytes(&h), 0); err != nil {
		return nil, err
	}
	switch {
	case h.Class != class64 || h.ByteOrder != littleEndian || h.Machine != machineAMD64:
		return nil, notRunnable("it is built for another CPU, not x86-64 (for Go, set GOARCH=amd64)")
	case h.Type != typeFixed && h.Type != typePIE:
		return nil, notRunnable("it is an ELF file, but not a linked program")
	case uintptr(h.RowSize) != unsafe.Sizeof(elfSegment{}) || h.Rows > maxSegments || h.TableOffset > size:
		return nil, notRunnable("it is truncated, or its table of segments is damaged")
	}

	var base, end uint64
	if h.Type == typePIE {
		base = boot.PIEBase
	}
	p := &program{file: file, entry: base + h.Entry, rows: h.Rows, stackPerm: mm.Read | mm.Write}
	for i := range uint64(h.Rows) {
		var s elfSegment
		if err := read(abi.Bytes(&s), h.TableOffset+i*uint64(h.RowSize)); err != nil {
			return nil, err
		}
		switch top := uint64(mm.UserTop) - base; {
		case s.Type == segmentInterpreter:
			return nil, &ExecError{Errno: abi.ENOENT, Why: "it is dynamically linked: build it with gcc -static, or for Go with CGO_ENABLED=0 and no -buildmode=pie"}
		case s.Type == segmentStack:
			p.stackPerm |= s.perm() & mm.Exec
		case s.Type != segmentLoad || s.MemSize == 0:
		case s.FileSize > 0 && (s.Offset > size || s.FileSize > size-s.Offset):
			return nil, notRunnable("it is truncated: segment %d ends past the file's %d bytes", i, size)
		case s.FileSize > s.MemSize || s.FileSize > 0 && (s.Addr-s.Offset)%mm.PageSize != 0:
			return nil, notRunnable("segment %d is damaged", i)
		case s.Addr > top || s.MemSize > top-s.Addr || base+s.Addr < max(end, uint64(mm.UserBottom)):
			return nil, notRunnable("segment %d is out of order, or outside user space", i)
		default:
			s.Addr += base
			if s.Offset <= h.TableOffset && h.TableOffset-s.Offset < s.FileSize {
				p.table = s.Addr + h.TableOffset - s.Offset
			}
			p.segments = append(p.segments, s)
			end = s.Addr + s.MemSize
		}
	}
	if len(p.segments) == 0 {
		return nil, notRunnable("it has nothing to load")
	}
	return p, nil
}

// load maps p into an empty space. It reads nothing: pages come from the file when touched.
func (p *program) load(space *mm.Space) error {
	var image mm.Image
	for _, s := range p.segments {
		if err := p.loadSegment(space, s); err != nil {
			return err
		}
		image.End = mm.Addr(s.Addr + s.MemSize)
		image.DataSize = s.FileSize
		if s.perm()&mm.Exec != 0 {
			image.TextEnd = image.End
		}
		if s.perm()&mm.Write == 0 {
			image.End = image.End.PageUp()
		}
	}
	space.SetImage(image)
	return nil
}

var zeros [mm.PageSize]byte

func (p *program) loadSegment(space *mm.Space, s elfSegment) error {
	start := mm.Addr(s.Addr).PageDown()
	fileEnd := mm.Addr(s.Addr + s.FileSize)
	end := mm.Addr(s.Addr + s.MemSize)
	m := mm.Mapping{Addr: start, Placement: mm.Replace, Perm: s.perm()}
	if s.FileSize > 0 {
		m.Size, m.Object, m.Offset = uint64(fileEnd-start), p.file, mm.Addr(s.Offset).PageDown()
		if _, err := space.Map(m); err != nil {
			return err
		}
		// The rest of the last page shows more of the file, where the program expects zeros.
		if m.Perm&mm.Write != 0 {
			if _, err := space.CopyOut(fileEnd, zeros[:fileEnd.PageUp()-fileEnd]); err != nil {
				return err
			}
		}
		start = fileEnd.PageUp()
	}
	if start >= end {
		return nil
	}
	_, err := space.Map(mm.Mapping{Addr: start, Size: uint64(end - start), Placement: mm.Replace, Perm: m.Perm})
	return err
}
