package loader

import (
	"tidemark/abi"
	"tidemark/mm"
)

// MaxString is the longest argument or variable, with its NUL.
const MaxString = 128 << 10

const wordSize = 8

// Args are a program's arguments and its environment. They can be megabytes, so they are not on the kernel's heap.
type Args struct {
	Argc, Envc int // how many there are of each

	text  *mm.Object // the arguments and then the variables, each ending in NUL
	size  uint64     // of that
	limit uint64

	// A #! line puts words in the place of argv[0].
	front   []string
	dropped uint64 // bytes, from the start of text
	first   uint64 // the size of the first string in text, once it has ended
}

// NewArgs returns empty lists. As on Linux, they may take a quarter of the stack's limit, within bounds.
func NewArgs(mem *mm.Memory, stackLimit uint64) (*Args, error) {
	const least, most = 128 << 10, 6 << 20
	text, err := mem.NewObject(0)
	if err != nil {
		return nil, err
	}
	return &Args{text: text, limit: min(max(stackLimit/4, least), most)}, nil
}

// Release frees a.
func (a *Args) Release() { a.text.DecRef() }

// Append adds a piece of a string. The last piece ends in NUL, and then *count, which is a's Argc or Envc, goes up.
// It fails with E2BIG or ENOMEM.
func (a *Args) Append(piece []byte, count *int) error {
	if _, err := a.text.WriteAt(piece, a.size); err != nil {
		return abi.ENOMEM
	}
	a.size += uint64(len(piece))
	if piece[len(piece)-1] == 0 {
		*count++
		if a.first == 0 {
			a.first = a.size
		}
	}
	return a.checkSize()
}

// AppendAll is Append for whole strings, without their NULs.
func (a *Args) AppendAll(list []string, count *int) error {
	for _, s := range list {
		if err := a.Append([]byte(s+"\x00"), count); err != nil {
			return err
		}
	}
	return nil
}

// textSize returns the bytes that the strings take.
func (a *Args) textSize() uint64 {
	size := a.size - a.dropped
	for _, word := range a.front {
		size += uint64(len(word)) + 1
	}
	return size
}

func (a *Args) checkSize() error {
	if a.textSize()+wordSize*uint64(a.Argc+a.Envc) > a.limit {
		return abi.E2BIG
	}
	return nil
}

// replaceFirst puts words in the place of argv[0].
func (a *Args) replaceFirst(words []string) {
	if len(a.front) > 0 {
		a.front = a.front[1:]
	}
	a.dropped = a.first
	a.front = append(words, a.front...)
	a.Argc += len(words) - 1
}

// eachPiece calls take with all the text, a piece at a time.
func (a *Args) eachPiece(take func([]byte)) error {
	for _, word := range a.front {
		take([]byte(word + "\x00"))
	}
	buf := make([]byte, min(a.size, mm.PageSize))
	for offset := a.dropped; offset < a.size; {
		n, err := a.text.ReadAt(buf, offset)
		if err != nil {
			return err
		}
		take(buf[:n])
		offset += uint64(n)
	}
	return nil
}
