package proctest

import (
	"debug/elf"
	"slices"
	"unsafe"

	"tidemark/abi"
	"tidemark/mm"
)

// Every program has a page of text, and then a page of data.
const (
	textStart = 0x400000

	Text mm.Addr = textStart          // readable and executable
	Data mm.Addr = Text + mm.PageSize // for global variables; it starts as zeros
)

const pointerSize = 8

// ELF returns a real program file, whose entry point leads to main. The file holds nothing but its headers.
func (s *System) ELF(main func(*Program)) []byte {
	entry := s.cpu.link(func(p *Program) {
		argv := mm.Addr(p.Regs.SP) + pointerSize // above argc
		p.Args = p.loadVector(argv)
		p.Env = p.loadVector(argv + mm.Addr(len(p.Args)+1)*pointerSize)
		main(p)
		p.Exit(0)
	})

	var header elf.Header64
	var segments [2]elf.Prog64
	size := uint64(unsafe.Sizeof(header) + unsafe.Sizeof(segments))
	header = elf.Header64{
		Type:      uint16(elf.ET_EXEC),
		Machine:   uint16(elf.EM_X86_64),
		Version:   uint32(elf.EV_CURRENT),
		Entry:     entry,
		Phoff:     uint64(unsafe.Sizeof(header)),
		Ehsize:    uint16(unsafe.Sizeof(header)),
		Phentsize: uint16(unsafe.Sizeof(segments[0])),
		Phnum:     uint16(len(segments)),
	}
	copy(header.Ident[:], elf.ELFMAG)
	header.Ident[elf.EI_CLASS] = byte(elf.ELFCLASS64)
	header.Ident[elf.EI_DATA] = byte(elf.ELFDATA2LSB)
	header.Ident[elf.EI_VERSION] = byte(elf.EV_CURRENT)

	const load = uint32(elf.PT_LOAD)
	segments[0] = elf.Prog64{Type: load, Flags: uint32(elf.PF_R | elf.PF_X), Vaddr: uint64(Text), Filesz: size, Memsz: size}
	segments[1] = elf.Prog64{Type: load, Flags: uint32(elf.PF_R | elf.PF_W), Vaddr: uint64(Data), Memsz: mm.PageSize}
	return slices.Concat(abi.Bytes(&header), abi.Bytes(&segments))
}

// loadVector reads an array of strings that ends with NULL, such as argv.
func (p *Program) loadVector(addr mm.Addr) []string {
	var list []string
	for p.loadPointer(addr) != 0 {
		list = append(list, p.loadString(p.loadPointer(addr)))
		addr += pointerSize
	}
	return list
}

// pushVector puts such an array on the stack, and returns its address.
func (p *Program) pushVector(list []string) uint64 {
	var pointers []uint64
	for _, s := range list {
		pointers = append(pointers, p.pass(s))
	}
	return p.pass(append(pointers, 0))
}

// Install writes a program file that runs main.
func (p *Program) Install(path string, main func(*Program)) {
	p.t.Helper()
	p.WriteProgram(path, string(p.system.ELF(main)))
}

// WriteProgram is WriteFile for a file that is executable.
func (p *Program) WriteProgram(path, contents string) {
	p.t.Helper()
	p.WriteFile(path, contents)
	p.Must(SYS_CHMOD, path, 0o755)
}

// Exec is execve. It returns only if it fails.
func (p *Program) Exec(path string, args, env []string) error {
	sp := p.Regs.SP
	_, err := p.Call(SYS_EXECVE, path, p.pushVector(args), p.pushVector(env))
	p.Regs.SP = sp
	return err
}
