//go:build tidemark

package bare

//lint:file-ignore U1000 The entry code, in assembly, uses what Go does not.

import (
	"fmt"
	"unsafe"
)

const pageFault = 14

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
