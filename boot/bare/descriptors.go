//go:build tidemark

package bare

import (
	"unsafe"

	"tidemark/boot"
)

// The three tables that x86 wants before it will take a trap or enter ring 3.
// Their formats: Intel SDM volume 3A, sections 3.4.5, 7.14.1 and 9.7.

// Vectors is how many kinds of trap there are.
const Vectors = 80

// In 64-bit mode a segment's descriptor says little but its ring.
//
// The stack's still has a bit for its size, which SYSCALL and SYSRET set. It means nothing, but QEMU
// translates code anew for each value of it. So it is set here too, and SS is never left null.
const (
	kernelCode = 0x00209a0000000000
	kernelData = 0x00cf93000000ffff
	userCode   = 0x0020fa0000000000
	userData   = 0x00cff3000000ffff

	descriptorSize = 8
	tssSelector    = 0x40
)

// A systemDescriptor points to the task state.
type systemDescriptor struct {
	limit, addr0 uint16
	addr16, kind uint8
	_, addr24    uint8
	addr32, _    uint32
}

// A gate says where a vector goes.
type gate struct {
	addr0, selector uint16
	stack, kind     uint8
	addr16          uint16
	addr32, _       uint32
}

// A taskState has, in 64-bit mode, only the stacks that traps switch to.
type taskState struct {
	_                   [9]uint32
	stackLow, stackHigh uint32 // stack number 1
	_                   [29]uint16
	ioBitmap            uint16
}

// A tablePointer is the operand of LGDT and LIDT.
type tablePointer struct{ limit, addr0, addr16, addr32, addr48 uint16 }

// Tables are those that a CPU cannot share with another, because they say where its traps go.
type Tables struct {
	gdt struct {
		segments [tssSelector / descriptorSize]uint64
		tss      systemDescriptor
	}
	tss        taskState
	gdtr, idtr tablePointer
	trapStack  [0x800]byte
}

var (
	firstTables Tables // the boot CPU's
	idt         [Vectors]gate
)

// Load fills t in, and makes this CPU use it.
//
//go:nosplit
func (t *Tables) Load() {
	t.gdt.segments[boot.KernelCS/descriptorSize] = kernelCode
	t.gdt.segments[boot.KernelSS/descriptorSize] = kernelData
	t.gdt.segments[boot.UserSS/descriptorSize] = userData
	t.gdt.segments[boot.UserCS/descriptorSize] = userCode

	const availableTSS = 0x89
	addr := uintptr(unsafe.Pointer(&t.tss))
	t.gdt.tss = systemDescriptor{
		limit: uint16(unsafe.Sizeof(t.tss) - 1), kind: availableTSS,
		addr0: uint16(addr), addr16: uint8(addr >> 16), addr24: uint8(addr >> 24), addr32: uint32(addr >> 32),
	}

	// Every trap switches to one stack, because a goroutine's own has no room to spare.
	const stackAlign = 16
	top := (uintptr(unsafe.Pointer(&t.trapStack)) + uintptr(len(t.trapStack))) / stackAlign * stackAlign
	t.tss.stackLow = uint32(top)
	t.tss.stackHigh = uint32(top >> 32)
	t.tss.ioBitmap = 0xffff // past the end, so there is none: ring 3 may use no port

	t.gdtr = pointTo(unsafe.Pointer(&t.gdt), unsafe.Sizeof(t.gdt))
	t.idtr = pointTo(unsafe.Pointer(&idt), unsafe.Sizeof(idt))
	loadDescriptors(&t.gdtr, &t.idtr, tssSelector)
}

//go:nosplit
func pointTo(table unsafe.Pointer, size uintptr) tablePointer {
	addr := uintptr(table)
	return tablePointer{
		limit: uint16(size - 1),
		addr0: uint16(addr), addr16: uint16(addr >> 16), addr32: uint16(addr >> 32), addr48: uint16(addr >> 48),
	}
}

// SetGate sends a vector to the code at entry. INT may raise it from the given ring or below.
//
//go:nosplit
func SetGate(vector int, entry uint64, ring uint8) {
	const interruptGate, ringShift = 0x8e, 5
	idt[vector] = gate{
		selector: boot.KernelCS, stack: 1, kind: interruptGate | ring<<ringShift,
		addr0: uint16(entry), addr16: uint16(entry >> 16), addr32: uint32(entry >> 32),
	}
}
