package loader

import (
	"bytes"

	"tidemark/abi"
	"tidemark/mm"
)

const (
	stackAlign = 16
	platform   = "x86_64\x00"
)

// A Start is what a program is told as it starts, beside what its own file says.
type Start struct {
	Path        string // that it was run by
	Args        *Args
	Random      [16]byte
	Features    uint32     // of the CPU: EDX from CPUID's leaf 1
	SignalFrame uint64     // the most that a signal's frame takes of a stack
	VDSO        *mm.Object // may be nil
}

// A Layout says where a program starts, and where things are on its first stack.
type Layout struct {
	IP        mm.Addr // the first instruction: the interpreter's, if there is one
	SP        mm.Addr // the first stack pointer
	ArgsStart mm.Addr // of the arguments' strings
	EnvStart  mm.Addr // of the environment's, which follow them
	EnvEnd    mm.Addr
}

// An auxEntry is one fact in the auxiliary vector, which tells a C library about its program and the machine.
type auxEntry struct{ key, value uint64 }

// buildStack makes the stack that a program starts with (x86-64 ABI, section 3.4.1). From the top down:
//
//	the program's path
//	the strings of the arguments and the environment
//	the platform's name, and the random bytes
//	the auxiliary vector
//	envp, argv and argc    <- the stack pointer
func (p *Program) buildStack(space *mm.AddressSpace, start *Start, base, interpreterBase, vdso mm.Addr) (Layout, error) {
	const mayUseFSGSBASE = 1 << 1
	args := start.Args
	if err := args.checkSize(); err != nil {
		return Layout{}, err
	}
	pathAddr := mm.UserTop - wordSize - mm.Addr(len(start.Path)+1)
	textAddr := pathAddr - mm.Addr(args.textSize())
	platformAddr := textAddr - mm.Addr(len(platform))
	randomAddr := (platformAddr - mm.Addr(len(start.Random))).RoundDown(stackAlign)
	aux := [...]auxEntry{
		{key: abi.AT_SYSINFO_EHDR, value: uint64(vdso)},
		{key: abi.AT_MINSIGSTKSZ, value: start.SignalFrame},
		{key: abi.AT_HWCAP, value: uint64(start.Features)},
		{key: abi.AT_PAGESZ, value: mm.PageSize},
		{key: abi.AT_CLKTCK, value: 100},
		{key: abi.AT_PHDR, value: uint64(base) + p.table},
		{key: abi.AT_PHENT, value: segmentSize},
		{key: abi.AT_PHNUM, value: uint64(p.header.Rows)},
		{key: abi.AT_BASE, value: uint64(interpreterBase)},
		{key: abi.AT_FLAGS},
		{key: abi.AT_ENTRY, value: uint64(base) + p.header.Entry},
		{key: abi.AT_UID},
		{key: abi.AT_EUID},
		{key: abi.AT_GID},
		{key: abi.AT_EGID},
		{key: abi.AT_SECURE},
		{key: abi.AT_RANDOM, value: uint64(randomAddr)},
		{key: abi.AT_HWCAP2, value: mayUseFSGSBASE},
		{key: abi.AT_EXECFN, value: uint64(pathAddr)},
		{key: abi.AT_PLATFORM, value: uint64(platformAddr)},
		{}, // the end
	}
	words := 1 + (args.Argc + 1) + (args.Envc + 1) // argc, and two lists that end in NULL
	sp := (randomAddr - mm.Addr(words*wordSize+len(abi.Bytes(&aux)))).RoundDown(stackAlign)
	if err := space.MapStack(uint64(mm.UserTop-sp), p.stackPerm); err != nil {
		return Layout{}, err
	}

	w := stackWriter{space: space, next: sp}
	envAddr := w.putArgs(args, textAddr)
	w.put(w.next, abi.Bytes(&aux))
	w.put(randomAddr, start.Random[:])
	w.put(platformAddr, []byte(platform))
	w.put(pathAddr, []byte(start.Path))
	return Layout{SP: sp, ArgsStart: textAddr, EnvStart: envAddr, EnvEnd: pathAddr}, w.err
}

// A stackWriter fills in a new stack. It remembers its first error, and does nothing after it.
type stackWriter struct {
	space *mm.AddressSpace
	next  mm.Addr // where the next word goes
	err   error
}

func (w *stackWriter) put(addr mm.Addr, p []byte) {
	if w.err == nil {
		_, w.err = w.space.CopyOut(addr, p)
	}
}

func (w *stackWriter) appendWord(word mm.Addr) {
	w.put(w.next, abi.Bytes(&word))
	w.next += wordSize
}

// putArgs puts the strings at addr, and appends argc, argv and envp. It returns where the environment's strings start.
func (w *stackWriter) putArgs(args *Args, addr mm.Addr) (envAddr mm.Addr) {
	w.appendWord(mm.Addr(args.Argc))
	start := addr // of the string that has not yet ended
	ended := 0
	err := args.eachPiece(func(piece []byte) {
		w.put(addr, piece)
		for part := range bytes.SplitAfterSeq(piece, []byte{0}) {
			addr += mm.Addr(len(part))
			if !bytes.HasSuffix(part, []byte{0}) {
				break
			}
			w.appendWord(start)
			start = addr
			ended++
			if ended == args.Argc {
				w.appendWord(0)
				envAddr = addr
			}
		}
	})
	w.appendWord(0)
	if w.err == nil {
		w.err = err
	}
	return envAddr
}
