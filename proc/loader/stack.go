package loader

import (
	"bytes"

	"tidemark/abi"
	"tidemark/mm"
)

// RandomSize is how many random bytes a program starts with.
const RandomSize = 16

const stackAlign = 16

// A Layout says where things are on a program's first stack.
type Layout struct {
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
//	the random bytes
//	the auxiliary vector
//	envp, argv and argc    <- the stack pointer
func (p *Program) buildStack(space *mm.Space, name string, args Args, random []byte) (Layout, error) {
	if args.Size() > MaxArgBytes {
		return Layout{}, abi.E2BIG
	}
	nameAddr := mm.UserTop - wordSize - mm.Addr(len(name)+1)
	textAddr := nameAddr - mm.Addr(len(args.Text))
	randomAddr := (textAddr - RandomSize).RoundDown(stackAlign)
	aux := [...]auxEntry{
		{key: abi.AT_PHDR, value: p.table},
		{key: abi.AT_PHENT, value: segmentSize},
		{key: abi.AT_PHNUM, value: uint64(p.header.Rows)},
		{key: abi.AT_PAGESZ, value: mm.PageSize},
		{key: abi.AT_BASE},
		{key: abi.AT_ENTRY, value: p.Entry},
		{key: abi.AT_CLKTCK, value: 100},
		{key: abi.AT_UID},
		{key: abi.AT_EUID},
		{key: abi.AT_GID},
		{key: abi.AT_EGID},
		{key: abi.AT_SECURE},
		{key: abi.AT_RANDOM, value: uint64(randomAddr)},
		{key: abi.AT_EXECFN, value: uint64(nameAddr)},
		{}, // the end
	}
	words := 1 + (args.Argc + 1) + (args.Envc + 1) // argc, and two lists that end in NULL
	sp := (randomAddr - mm.Addr(words*wordSize+len(abi.Bytes(&aux)))).RoundDown(stackAlign)
	if err := space.MapStack(uint64(mm.UserTop-sp), p.stackPerm); err != nil {
		return Layout{}, err
	}

	w := stackWriter{space: space, next: sp}
	w.appendWord(mm.Addr(args.Argc))
	envAddr := w.appendPointers(textAddr, args.Text, args.Argc)
	w.appendPointers(envAddr, args.Text[envAddr-textAddr:], args.Envc)
	w.put(w.next, abi.Bytes(&aux))
	w.put(randomAddr, random)
	w.put(textAddr, args.Text)
	w.put(nameAddr, []byte(name))
	return Layout{SP: sp, ArgsStart: textAddr, EnvStart: envAddr, EnvEnd: nameAddr}, w.err
}

// A stackWriter fills in a new stack. It remembers its first error, and does nothing after it.
type stackWriter struct {
	space *mm.Space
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

// appendPointers points to each of the first n strings in text, which will be at
// addr, and ends the list with NULL. It returns the address after those strings.
func (w *stackWriter) appendPointers(addr mm.Addr, text []byte, n int) mm.Addr {
	for range n {
		w.appendWord(addr)
		size := bytes.IndexByte(text, 0) + 1
		text = text[size:]
		addr += mm.Addr(size)
	}
	w.appendWord(0)
	return addr
}
