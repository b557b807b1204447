//go:build tidemark

package bare

import (
	"iter"
	"unsafe"

	"tidemark/boot"
)

// What the boot loader tells us: Multiboot 0.6.96, section 3.3.
type bootInfo struct {
	_           [4]uint32
	commandLine uint32
	_           [6]uint32
	mapLength   uint32
	mapAddr     uint32
}

var infoAddr uint32 // set by the entry code

//go:nosplit
func info() *bootInfo { return (*bootInfo)(unsafe.Add(nil, boot.DirectMap+uint64(infoAddr))) }

// CommandLine returns the kernel's command line.
//
//go:nosplit
func CommandLine() string {
	text := unsafe.Add(nil, boot.DirectMap+uint64(info().commandLine))
	n := 0
	for *(*byte)(unsafe.Add(text, n)) != 0 {
		n++
	}
	return unsafe.String((*byte)(text), n)
}

// mapEntry decodes the memory map's entry at offset. What is not RAM has no length.
//
//go:nosplit
func mapEntry(offset uint32) (start, length uint64, next uint32) {
	const ram = 1
	at := boot.DirectMap + uint64(info().mapAddr+offset)
	if uint32(*word(at + 20)) == ram {
		start = *word(at + 4)
		length = *word(at + 12)
	}
	return start, length, offset + 4 + uint32(*word(at))
}

// RAMSize returns the bytes of RAM in the machine.
//
//go:nosplit
func RAMSize() (total uint64) {
	for offset, length := uint32(0), uint64(0); offset < info().mapLength; total += length {
		_, length, offset = mapEntry(offset)
	}
	return total
}

// FreeRAM yields the start and end of each stretch of RAM that neither the kernel's image nor its pool uses.
func FreeRAM() iter.Seq2[uint64, uint64] {
	return func(yield func(start, end uint64) bool) {
		for offset := uint32(0); offset < info().mapLength; {
			start, length, next := mapEntry(offset)
			from := max(start, poolEnd)
			to := min(start+length, boot.DirectMapSize)
			if from < to && !yield(from, to) {
				return
			}
			offset = next
		}
	}
}
