//go:build tidemark

package bare

//lint:file-ignore U1000 The entry code, in assembly, uses what Go does not.

import (
	"unsafe"

	"tidemark/boot"
)

// Every CPU except the first starts as an 8086 would, in 16-bit mode at the start of a page below 1 MiB: Intel SDM volume 3A,
// section 10.4.4. A trampoline switches it to 32-bit mode and jumps to start, as the boot loader did for the first CPU. Go's
// assembler has no 16-bit mode, so the code is written as bytes.
type trampoline struct {
	code     [32]byte
	gdt      [3]uint64
	target   uint32 // with selector, the operand of the jump
	selector uint16
	gdtr     tablePointer
}

// laterEntry is where such a CPU goes once it is in 64-bit mode. It has no stack.
var laterEntry uint64

// WriteTrampoline fills the page at phys with code that leads a CPU to entry. Only one CPU may take it at a time.
func WriteTrampoline(phys, entry uint64) {
	const code32, codeSelector = 0x00cf9a000000ffff, 1 * descriptorSize
	const dataSelector = 2 * descriptorSize
	t := At[trampoline](boot.DirectMap + phys)
	copy(t.code[:], []byte{
		0x2e, 0x0f, 0x01, 0x16, byte(unsafe.Offsetof(t.gdtr)), 0, // LGDT CS:gdtr
		0xb8, 1, 0, // MOV $1, AX
		0x0f, 0x01, 0xf0, // LMSW AX, which turns protected mode on
		0xb8, dataSelector, 0, // MOV $dataSelector, AX
		0x8e, 0xd8, // MOV AX, DS
		0x8e, 0xd0, // MOV AX, SS
		0x2e, 0x66, 0xff, 0x2e, byte(unsafe.Offsetof(t.target)), 0, // a far JMP through CS:target
	})
	t.gdt = [...]uint64{0, code32, kernelData}
	t.gdtr = pointTo(unsafe.Add(nil, phys+uint64(unsafe.Offsetof(t.gdt))), unsafe.Sizeof(t.gdt))
	t.target = uint32(startAddr() - boot.KernelBase)
	t.selector = codeSelector
	laterEntry = entry
}
