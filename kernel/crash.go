//go:build tidemark

package main

import (
	"unsafe"

	"tidemark/boot"
	"tidemark/boot/bare"
	"tidemark/mm"
)

// crash breaks one of the kernel's own protections, misuses a device, or hangs, so that a test can see how that is reported.
func crash(how string) {
	const text = boot.TextAddr + mm.PageSize
	switch how {
	case "write-text":
		*bare.At[byte](boot.KernelBase + text) = 0
	case "write-text-alias":
		*bare.At[byte](boot.DirectMap + text) = 0
	case "run-data":
		const ret = 0xc3
		code := &[]byte{ret}[0]
		closure := &code
		(*(*func())(unsafe.Pointer(&closure)))()
	case "misuse-device":
		const unusedRegister = boot.DirectMap + 0xfeb00000 + 0x0f0 // of the first virtio device
		bare.WriteRegister(bare.Register(unusedRegister), 1)
	case "loop":
		println("looping for ever")
		spin()
	}
}

// spin is a call with no frame, which is the hardest kind for a stack trace.
//
//go:noinline
func spin() {
	//lint:ignore SA5002 It is meant to spin.
	for {
	}
}
