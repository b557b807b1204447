package fs

import (
	"io"

	"tidemark/abi"
)

// A textWindow holds part of the computed text that was read last. Keeping one,
// and not one for each open file, bounds the memory. Keeping it on the kernel's
// heap means that /proc still works when programs have taken all the rest.
type textWindow struct {
	node     *Node
	start    int64
	bytes    []byte
	produced int64 // how much the generator has written, in the window or not
}

const windowSize = 64 << 10

func (w *textWindow) holds(n *Node, offset int64) bool {
	return w.node == n && w.start <= offset && offset-w.start < int64(len(w.bytes))
}

func (w *textWindow) Write(p []byte) (int, error) {
	skip := min(max(w.start-w.produced, 0), int64(len(p)))
	w.produced += int64(len(p))
	if len(w.bytes) >= windowSize {
		return 0, io.ErrShortWrite
	}
	w.bytes = append(w.bytes, p[skip:]...)
	return len(p), nil
}

// NewText returns a file whose text generate writes whenever it is read from
// the start. generate may stop once a write fails. store, if not nil, takes what is written to the file.
func (fs *FS) NewText(generate func(io.Writer), store func([]byte) error) *Node {
	n := fs.NewSpecial(abi.S_IFREG|0o444, Special{Store: store})
	if store != nil {
		n.Mode |= 0o200
	}
	const unknown = -1
	end := int64(unknown)
	n.special.ReadAt = func(p []byte, offset int64) (int, error) {
		w := &fs.text
		if offset > 0 && offset == end {
			return 0, nil
		}
		if offset == 0 || !w.holds(n, offset) {
			*w = textWindow{node: n, start: offset, bytes: w.bytes[:0]}
			generate(w)
			end = unknown
			if len(w.bytes) < windowSize {
				end = w.produced
			}
		}
		return copy(p, w.bytes[offset-w.start:]), nil
	}
	return n
}
