// Package bulk clears and copies memory in the way that QEMU runs fastest. A
// fault does little else. You can read its two functions as Go's clear and copy.
//
// Go's own use x86's string instructions, and QEMU takes half as long again over
// those as over plain loads and stores. A loop in Go would do, unless the linker
// happens to put it across two pages of code: QEMU must then search for the other
// half twice in every round. Only assembly can say where a loop goes.
package bulk

// blockSize is the bytes that one round of a loop deals with.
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
