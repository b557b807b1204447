// Package bulk clears and copies memory in the way that QEMU runs fastest. That is most of the work of a page fault. You can
// read its two functions as Go's clear and copy.
//
// Go's own versions use x86's string instructions, which take 1.5 times as long under QEMU as plain loads and stores. A loop
// in Go would be fast enough, unless the linker happened to place it across two pages of code: QEMU must then search for the
// other half twice in every iteration. Only assembly can control where a loop is placed.
package bulk

// blockSize is the number of bytes that one iteration handles.
const blockSize = 128

// Clear fills p with zeros.
func Clear(p []byte) {
	whole := inWholeBlocks(len(p))
	clearBlocks(p[:whole])
	clear(p[whole:])
}

// Copy copies as much as both slices hold, and returns how many bytes that is. If they overlap, the bytes may be garbled.
func Copy(to, from []byte) int {
	whole := inWholeBlocks(min(len(to), len(from)))
	copyBlocks(to[:whole], from[:whole])
	return whole + copy(to[whole:], from[whole:])
}

func inWholeBlocks(size int) int { return size - size%blockSize }
