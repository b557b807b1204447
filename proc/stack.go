package proc

import (
	"bytes"
	"slices"
	"strings"
	"unsafe"

	"tidemark/abi"
	"tidemark/abi/wire"
	"tidemark/mm"
)

const (
	maxArgBytes  = wire.MaxArgBytes
	maxOneString = 128 << 10
)

// execArgs are a program's arguments and then its environment, each ending in NUL.
type execArgs struct {
	text       []byte
	argc, envc int
}

func (a *execArgs) size() int { return len(a.text) + 8*(a.argc+a.envc) }

// replaceFirst puts words in the place of argv[0].
func (a *execArgs) replaceFirst(words []string) {
	a.text = slices.Replace(a.text, 0, bytes.IndexByte(a.text, 0), []byte(strings.Join(words, "\x00"))...)
	a.argc += len(words) - 1
}

// readArgs copies the two vectors from t's memory. The result is good until t next waits.
func (t *Thread) readArgs(argv, envp mm.Addr) (a execArgs, err error) {
	k := t.Kernel
	if k.execText == nil {
		k.execText = make([]byte, maxArgBytes) // only the pages that get used take memory
	}
	a.text = k.execText[:0]
	err = a.readVector(t, argv, &a.argc)
	if err != nil {
		return a, err
	}
	if a.argc == 0 {
		a.text = append(a.text, 0)
		a.argc = 1
	}
	err = a.readVector(t, envp, &a.envc)
	return a, err
}

func (a *execArgs) readVector(t *Thread, vector mm.Addr, count *int) error {
	for ; vector != 0; vector += 8 {
		addr, err := Load[mm.Addr](t, vector)
		if err != nil || addr == 0 {
			return err
		}
		used := len(a.text)
		s, err := t.CopyString(addr, a.text[used:used+min(max(maxArgBytes-a.size(), 0), maxOneString)])
		if err == abi.ENAMETOOLONG {
			return abi.E2BIG
		}
		if err != nil {
			return err
		}
		a.text = append(a.text[:used+len(s)], 0)
		*count++
	}
	return nil
}

type stackLayout struct {
	sp   mm.Addr
	args [3]mm.Addr // see Process.args
}

// buildStack makes the stack that a program starts with (x86-64 ABI, section 3.4.1). From the top down:
//
//	the program's path
//	the strings of the arguments and the environment
//	16 random bytes
//	the auxiliary vector
//	envp, argv and argc    <- the stack pointer
func (k *Kernel) buildStack(space *mm.Space, prog *program, name string, a execArgs) (l stackLayout, err error) {
	if a.size() > maxArgBytes {
		return l, abi.E2BIG
	}
	nameAddr := mm.UserTop - 8 - mm.Addr(len(name)+1)
	textAddr := nameAddr - mm.Addr(len(a.text))
	randomAddr := (textAddr - 16) &^ 15
	aux := [...]uint64{
		abi.AT_PHDR, prog.table, abi.AT_PHENT, uint64(unsafe.Sizeof(elfSegment{})), abi.AT_PHNUM, uint64(prog.rows),
		abi.AT_PAGESZ, mm.PageSize, abi.AT_BASE, 0, abi.AT_ENTRY, prog.entry, abi.AT_CLKTCK, 100,
		abi.AT_UID, 0, abi.AT_EUID, 0, abi.AT_GID, 0, abi.AT_EGID, 0, abi.AT_SECURE, 0,
		abi.AT_RANDOM, uint64(randomAddr), abi.AT_EXECFN, uint64(nameAddr), 0, 0,
	}
	l.sp = (randomAddr - mm.Addr(8*(a.argc+a.envc+3+len(aux)))) &^ 15
	if err := space.MapStack(uint64(mm.UserTop-l.sp), prog.stackPerm); err != nil {
		return l, err
	}

	put := func(addr mm.Addr, p []byte) {
		if err == nil {
			_, err = space.CopyOut(addr, p)
		}
	}
	next := l.sp
	push := func(word mm.Addr) { put(next, abi.Bytes(&word)); next += 8 }
	push(mm.Addr(a.argc))
	offset := 0
	for i, count := range [...]int{a.argc, a.envc} {
		l.args[i] = textAddr + mm.Addr(offset)
		for range count {
			push(textAddr + mm.Addr(offset))
			offset += bytes.IndexByte(a.text[offset:], 0) + 1
		}
		push(0)
	}
	l.args[2] = nameAddr
	put(next, abi.Bytes(&aux))
	k.Random(k.Scratch[:16])
	put(randomAddr, k.Scratch[:16])
	put(textAddr, a.text)
	put(nameAddr, []byte(name))
	return l, err
}
