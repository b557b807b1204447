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
	// An entry is packed, so no Go struct fits it. Its first field is the size of the others.
	const startField, lengthField, typeField = 4, 12, 20
	const ram = 1
	at := boot.DirectMap + uint64(info().mapAddr+offset)
	next = offset + startField + *Register(at)
	if *Register(at + typeField) != ram {
		return 0, 0, next
	}
	return *word(at + startField), *word(at + lengthField), next
}

// RAMSize returns the bytes of RAM in the machine.
//
//go:nosplit
func RAMSize() (total uint64) {
	var offset uint32
	for offset < info().mapLength {
		_, length, next := mapEntry(offset)
		total += length
		offset = next
	}
	return total
}

// FreeRAM yields the start and end of each stretch of RAM that neither the kernel's image nor its pool uses.
func FreeRAM() iter.Seq2[uint64, uint64] {
	return func(yield func(start, end uint64) bool) {
		var offset uint32
		for offset < info().mapLength {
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
