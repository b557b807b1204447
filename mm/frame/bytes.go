package frame

import "unsafe"

// Go clears and copies a whole page with x86's string instructions. QEMU takes
// half as long again over those as over plain stores, and a fault does little else.

// Clear fills f with zeros.
func (ram RAM) Clear(f Number) { clearAnySize(ram.Bytes(f)[:]) }

// clearAnySize hides the size from the compiler, which then calls Go's own loop of stores.
//
//go:noinline
func clearAnySize(p []byte) { clear(p) }

// Copy is Go's copy, but always forwards.
func Copy(to, from []byte) int {
	type block [8]uint64
	const blockSize = int(unsafe.Sizeof(block{}))
	size := min(len(to), len(from))
	done := 0
	for ; done+blockSize <= size; done += blockSize {
		t := (*block)(unsafe.Add(unsafe.Pointer(unsafe.SliceData(to)), done))
		f := (*block)(unsafe.Add(unsafe.Pointer(unsafe.SliceData(from)), done))
		t[0] = f[0]
		t[1] = f[1]
		t[2] = f[2]
		t[3] = f[3]
		t[4] = f[4]
		t[5] = f[5]
		t[6] = f[6]
		t[7] = f[7]
	}
	return done + copy(to[done:], from[done:])
}
