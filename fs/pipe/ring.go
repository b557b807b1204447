package pipe

import (
	"tidemark/abi"
	"tidemark/mm"
)

// A ring is a ring buffer of bytes, for a pipe or a socket. It is charged in full when it is created, so a
// write never lacks memory.
//
//	| ...the rest |     room     | the oldest bytes... |
//	                             ^ start
type ring struct {
	bytes               *mm.Object
	size, start, length int
}

// DefaultSize is how many bytes a new pipe holds.
const DefaultSize = 64 << 10

func newRing(mem *mm.Memory, size int) (ring, error) {
	bytes, err := mem.NewObject(uint64(size))
	return ring{bytes: bytes, size: size}, err
}

func (r *ring) room() int { return r.size - r.length }

// hasRoom reports whether a small write would go through at once.
func (r *ring) hasRoom() bool { return r.room() >= abi.PIPE_BUF }

// peek copies the oldest bytes into p.
func (r *ring) peek(p []byte) (int, error) {
	return r.around(p[:min(len(p), r.length)], r.start, (*mm.Object).ReadAt)
}

// take is peek, and removes them.
func (r *ring) take(p []byte) (int, error) {
	n, err := r.peek(p)
	r.drop(n)
	return n, err
}

// drop removes the n oldest bytes.
func (r *ring) drop(n int) {
	r.start = (r.start + n) % r.size
	r.length -= n
	if r.length == 0 {
		r.start = 0 // so that a lightly used pipe touches only one page
	}
}

// put adds as much of p as fits, or fails with EAGAIN. A small write is never split.
func (r *ring) put(p []byte) (int, error) {
	if r.room() == 0 || len(p) <= abi.PIPE_BUF && len(p) > r.room() {
		return 0, abi.EAGAIN
	}
	end := (r.start + r.length) % r.size
	n, err := r.around(p[:min(len(p), r.room())], end, (*mm.Object).WriteAt)
	r.length += n
	return n, err
}

// around copies p to or from the ring at offset, in two pieces if it wraps.
func (r *ring) around(p []byte, offset int, move func(*mm.Object, []byte, uint64) (int, error)) (int, error) {
	n, err := move(r.bytes, p[:min(len(p), r.size-offset)], uint64(offset))
	if err != nil || n == len(p) {
		return n, err
	}
	more, err := move(r.bytes, p[n:], 0)
	return n + more, err
}

// copyTo puts all of r's bytes in other, which has room for them. buf is a scratch buffer.
func (r ring) copyTo(other *ring, buf []byte) error {
	for r.length > 0 { // r is a copy, so the caller's still has them
		n, err := r.take(buf)
		if err != nil {
			return err
		}
		if _, err := other.put(buf[:n]); err != nil {
			return err
		}
	}
	return nil
}
