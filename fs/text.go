package fs

import (
	"io"

	"tidemark/abi"
	"tidemark/mm"
)

// NewText returns a file of computed text, for /proc. generate writes the text whenever the file is read from the start, and
// may stop when a write fails. store, if it is not nil, receives what is written to the file.
func (fs *FS) NewText(generate func(io.Writer), store func([]byte) error) *Inode {
	t := &text{fs: fs, generate: generate}
	n := fs.NewSpecial(abi.S_IFREG|0o444, Special{ReadAt: t.readAt, Store: store, Closed: t.forget})
	if store != nil {
		n.Mode |= 0o200
	}
	return n
}

// A text is the state of such a file. If one read does not reach the end, the text is saved, so that later reads
// get the rest of the same text. If there is no memory to save it, they compute it again. So /proc still works
// when programs have used all memory.
type text struct {
	fs       *FS
	generate func(io.Writer)
	saved    *mm.Object
	end      int64 // its length, if one read did finish it
}

func (t *text) forget() {
	if t.saved != nil {
		t.saved.DecRef()
		t.saved = nil
	}
	t.end = 0
}

func (t *text) readAt(p []byte, offset int64) (int, error) {
	switch {
	case offset == 0:
		t.forget()
	case offset == t.end:
		return 0, nil
	}
	if t.saved != nil {
		return t.saved.ReadAt(p, uint64(offset))
	}

	e := excerpt{text: t, into: p, skip: offset, maySave: offset == 0}
	t.generate(&e)
	if e.err != nil {
		t.forget()
	} else if t.saved == nil {
		t.end = offset + int64(e.n)
	}
	return e.n, nil
}

// An excerpt keeps, for one read, the part of what is written to it that starts at skip.
type excerpt struct {
	*text
	into    []byte
	skip    int64
	maySave bool
	n       int
	err     error // there is more, and it cannot be saved
}

func (e *excerpt) Write(p []byte) (int, error) {
	skipped := min(e.skip, int64(len(p)))
	e.skip -= skipped
	copied := copy(e.into[e.n:], p[skipped:])
	e.n += copied
	if rest := p[int(skipped)+copied:]; len(rest) > 0 && e.err == nil {
		e.err = e.save(rest)
	}
	return len(p), e.err
}

// save keeps more of the text, for which this read has no room.
func (e *excerpt) save(more []byte) error {
	if !e.maySave {
		return io.ErrShortWrite
	}
	if e.saved == nil {
		object, err := e.fs.Memory.NewObject(0)
		if err != nil {
			return err
		}
		e.saved = object
		if _, err := object.WriteAt(e.into, 0); err != nil {
			return err
		}
	}
	_, err := e.saved.WriteAt(more, e.saved.Size())
	return err
}
