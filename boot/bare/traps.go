//go:build tidemark

package bare

//lint:file-ignore U1000 The entry code, in assembly, uses what Go does not.

import (
	"fmt"
	"unsafe"

	"tidemark/boot"
)

// Descriptor formats: Intel SDM volume 3A, sections 3.4.5, 7.14.1 and 9.7.
const (
	Vectors     = 48
	pageFault   = 14
	tssSelector = 0x40
)

var (
	gdt        [10]uint64
	tss        [26]uint32
	idt        [Vectors][2]uint64
	gdtr, idtr [5]uint16
)

//go:nosplit
func loadTables() {
	t := uint64(uintptr(unsafe.Pointer(&tss)))
	gdt[boot.KernelCS/8] = 0x00209a0000000000
	gdt[boot.KernelCS/8+1] = 0x0000920000000000
	gdt[boot.UserSS/8] = 0x0000f20000000000
	gdt[boot.UserCS/8] = 0x0020fa0000000000
	gdt[tssSelector/8] = uint64(unsafe.Sizeof(tss)-1) | t&0xffffff<<16 | 0x89<<40 | t>>24&0xff<<56
	gdt[tssSelector/8+1] = t >> 32

	// Every trap switches to one stack, because a goroutine's own has no room to spare.
	top := (uint64(uintptr(unsafe.Pointer(&trapStack))) + uint64(len(trapStack))) &^ 15
	tss[9] = uint32(top)
	tss[10] = uint32(top >> 32)
	tss[25] = 0xffff << 16 // no I/O bitmap: ring 3 may use no port
	SetGate(pageFault, pageFaultAddr(), 0)

	describe(&gdtr, unsafe.Pointer(&gdt), unsafe.Sizeof(gdt))
	describe(&idtr, unsafe.Pointer(&idt), unsafe.Sizeof(idt))
	loadDescriptors(&gdtr, &idtr, tssSelector)
}

//go:nosplit
func describe(operand *[5]uint16, table unsafe.Pointer, size uintptr) {
	a := uintptr(table)
	*operand = [5]uint16{uint16(size - 1), uint16(a), uint16(a >> 16), uint16(a >> 32), uint16(a >> 48)}
}

// SetGate sends a vector to the code at entry. INT may raise it from the given ring or below.
//
//go:nosplit
func SetGate(vector int, entry, ring uint64) {
	const onTrapStack, interruptGate = 1 << 32, 0x8e << 40
	idt[vector][0] = entry&0xffff | boot.KernelCS<<16 | onTrapStack | interruptGate | ring<<45 | entry>>16&0xffff<<48
	idt[vector][1] = entry >> 32
}

// A trapFrame is what the CPU and the entry stub push.
type trapFrame struct{ vector, code, ip, cs, flags, sp, ss uint64 }

var (
	frameAddr, faultAddr, crashAddr uint64
	trapped                         regs
	crashed                         struct{ vector, ip, addr uint64 }
)

// trap handles an exception in the kernel.
//
//go:nosplit
func trap() {
	f := (*trapFrame)(unsafe.Add(nil, frameAddr))
	const wasPresent = 1
	if f.vector == pageFault && f.code&wasPresent == 0 && reserved(faultAddr) {
		back(faultAddr)
		return
	}
	if crashed.ip != 0 {
		die("panic: the kernel trapped again while reporting a trap\n")
	}
	// A bug. Resume as if the faulting instruction had called crash, so that Go can print the stack.
	crashed.vector = f.vector
	crashed.ip = f.ip | 1
	crashed.addr = faultAddr
	if f.ip != faultAddr { // after a wild call the return address is already there
		f.sp -= 8
		*word(f.sp) = f.ip + 1
	}
	f.ip = crashAddr
}

func crash() {
	if crashed.vector == pageFault {
		panic(fmt.Sprintf("page fault in the kernel at address %#x", crashed.addr))
	}
	panic(fmt.Sprintf("CPU exception %d in the kernel", crashed.vector))
}
