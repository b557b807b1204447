package bulk

import (
	"bytes"
	"slices"
	"testing"
)

func numbered(size, first int) []byte {
	p := make([]byte, size)
	for i := range p {
		p[i] = byte((first+i)%251 + 1)
	}
	return p
}

var sizes = []int{0, 1, blockSize - 1, blockSize, blockSize + 1, 3*blockSize + 77, 4096}

func TestClearTouchesOnlyItsBytes(t *testing.T) {
	for _, size := range sizes {
		for start := range 9 {
			got := numbered(start+size+blockSize, 0)
			want := slices.Clone(got)
			Clear(got[start : start+size])
			clear(want[start : start+size])
			if !bytes.Equal(got, want) {
				t.Fatalf("%d bytes at %d: got %v, want %v", size, start, got, want)
			}
		}
	}
}

func TestCopyIsGosCopy(t *testing.T) {
	for _, room := range sizes {
		for _, size := range sizes {
			from := numbered(size+3, 100)[3:]
			got := numbered(1+room+blockSize, 0)
			want := slices.Clone(got)
			n := Copy(got[1:1+room], from)
			if wantN := copy(want[1:1+room], from); n != wantN || !bytes.Equal(got, want) {
				t.Fatalf("%d bytes into %d: got %d and %v, want %d and %v", size, room, n, got, wantN, want)
			}
		}
	}
}
