package libraries

import (
	"bytes"
	"debug/elf"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math/bits"
	"os"
	"syscall"

	"tidemark/abi"
)

// An object is what an ELF file tells the dynamic loader.
//
// We read only what the loader does, which is the segments. elf.NewFile goes by
// the sections, which a file that runs well may lack, or have wrong.
type object struct {
	shared         bool // it could be a library
	interpreter    string
	soname         string
	needed         []string
	rpath, runpath string
	cpuLevel       int // the N of x86-64-vN that it says it needs, or 0
}

var (
	errNotELF  = errors.New("it is not an ELF file")
	errForeign = errors.New("it is not for x86-64")
	errHeaders = errors.New("it is damaged: its headers are truncated or invalid")
)

// maxDynamic is far more than any linker writes. It bounds what a damaged file can make us read.
const maxDynamic = 64 << 10

// An elfFile is an ELF file that is being read.
type elfFile struct {
	file     io.ReaderAt
	size     uint64
	segments []elf.Prog64
}

func readObject(path string) (*object, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	if !info.Mode().IsRegular() { // opening a device can have side effects
		return nil, errNotELF
	}
	f, err := os.OpenFile(path, os.O_RDONLY|syscall.O_NONBLOCK, 0)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	return parse(f, uint64(info.Size()))
}

func parse(file io.ReaderAt, size uint64) (*object, error) {
	f := &elfFile{file: file, size: size}
	kind, err := f.readHeaders()
	if err != nil {
		return nil, err
	}
	o := &object{shared: kind == elf.ET_DYN}
	for _, s := range f.segments {
		switch elf.ProgType(s.Type) {
		case elf.PT_INTERP:
			o.interpreter, err = f.stringAt(s.Off)
		case elf.PT_DYNAMIC:
			err = f.readDynamic(s, o)
		case elf.PT_GNU_PROPERTY:
			o.cpuLevel = f.readCPULevel(s)
		case elf.PT_LOAD:
			if s.Filesz > 0 && (s.Off > size || s.Filesz > size-s.Off) {
				err = errors.New("a segment goes past the end of the file")
			}
		}
		if err != nil {
			return nil, &damage{cause: err, isProgram: f.hasInterpreter()}
		}
	}
	return o, nil
}

// A damage is an error in a file whose headers are valid.
type damage struct {
	cause     error
	isProgram bool // and a dynamic one
}

func (d *damage) Error() string { return "it is damaged: " + d.cause.Error() }

func (f *elfFile) hasInterpreter() bool {
	for _, s := range f.segments {
		if elf.ProgType(s.Type) == elf.PT_INTERP {
			return true
		}
	}
	return false
}

func (f *elfFile) readHeaders() (elf.Type, error) {
	var magic [len(elf.ELFMAG)]byte
	if f.read(0, &magic) != nil || string(magic[:]) != elf.ELFMAG {
		return 0, errNotELF
	}
	var header elf.Header64
	if f.read(0, &header) != nil {
		return 0, errHeaders
	}
	if elf.Class(header.Ident[elf.EI_CLASS]) != elf.ELFCLASS64 || elf.Machine(header.Machine) != elf.EM_X86_64 {
		return 0, errForeign
	}
	f.segments = make([]elf.Prog64, header.Phnum)
	if int(header.Phentsize) != binary.Size(elf.Prog64{}) || f.read(header.Phoff, f.segments) != nil {
		return 0, errHeaders
	}
	return elf.Type(header.Type), nil
}

func (f *elfFile) readDynamic(segment elf.Prog64, o *object) error {
	entries := make([]elf.Dyn64, min(segment.Filesz, maxDynamic)/uint64(binary.Size(elf.Dyn64{})))
	if f.read(segment.Off, entries) != nil {
		return errors.New("its dynamic segment goes past the end of the file")
	}
	var table uint64 // the address of the strings
	for i, e := range entries {
		if elf.DynTag(e.Tag) == elf.DT_NULL {
			entries = entries[:i]
			break
		}
		if elf.DynTag(e.Tag) == elf.DT_STRTAB {
			table = e.Val
		}
	}

	for _, e := range entries {
		var err error
		switch elf.DynTag(e.Tag) {
		case elf.DT_NEEDED:
			var name string
			name, err = f.stringAtAddress(table + e.Val)
			o.needed = append(o.needed, name)
		case elf.DT_SONAME:
			o.soname, err = f.stringAtAddress(table + e.Val)
		case elf.DT_RPATH:
			o.rpath, err = f.stringAtAddress(table + e.Val)
		case elf.DT_RUNPATH:
			o.runpath, err = f.stringAtAddress(table + e.Val)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// readCPULevel finds GNU_PROPERTY_X86_ISA_1_NEEDED in a note: see the x86-64 psABI, "Program Property".
func (f *elfFile) readCPULevel(segment elf.Prog64) int {
	const noteHeaderSize, isaNeeded, alignment = 16, 0xc0008002, 8
	at := uint64(noteHeaderSize)
	for at < min(segment.Filesz, maxDynamic) {
		var property struct{ Type, Size, Value uint32 }
		if f.read(segment.Off+at, &property) != nil {
			break
		}
		if property.Type == isaNeeded {
			return bits.Len32(property.Value) // it has one bit for each level
		}
		at += alignment + (uint64(property.Size)+alignment-1)/alignment*alignment
	}
	return 0
}

func (f *elfFile) stringAtAddress(address uint64) (string, error) {
	for _, s := range f.segments {
		if elf.ProgType(s.Type) == elf.PT_LOAD && address >= s.Vaddr && address-s.Vaddr < s.Filesz {
			return f.stringAt(s.Off + address - s.Vaddr)
		}
	}
	return "", fmt.Errorf("the name at address %#x is in no segment", address)
}

func (f *elfFile) stringAt(offset uint64) (string, error) {
	// Most are short, but a search path can be many paths long.
	for _, room := range []uint64{abi.NAME_MAX, maxDynamic} {
		buf := make([]byte, min(room, f.size-min(offset, f.size)))
		if f.read(offset, buf) != nil {
			break
		}
		if text, _, ends := bytes.Cut(buf, []byte{0}); ends {
			return string(text), nil
		}
	}
	return "", fmt.Errorf("the name at offset %#x has no end", offset)
}

func (f *elfFile) read(offset uint64, into any) error {
	if offset > f.size {
		return io.ErrUnexpectedEOF
	}
	return binary.Read(io.NewSectionReader(f.file, int64(offset), int64(f.size-offset)), binary.LittleEndian, into)
}
