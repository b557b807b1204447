//go:build linux

package libc

import (
	"runtime"
	"sync"
	"syscall"
	"unsafe"

	"tidemark/abi"
)

var (
	mu      sync.Mutex // guards the rest, and so the break itself
	known   uintptr    // the break, or 0 until we have asked
	refused *Error     // the last refusal
)

func rawBrk(addr uintptr) uintptr {
	now, _, _ := syscall.RawSyscall(syscall.SYS_BRK, addr, 0, 0)
	return now
}

// ask makes one of Tidemark's own requests. It reports false on Linux.
func ask(request uintptr, arg unsafe.Pointer) (uintptr, bool) {
	answer, _, errno := syscall.RawSyscall(syscall.SYS_PRCTL, abi.PR_TIDEMARK, request, uintptr(arg))
	return answer, errno == 0
}

// currentBreak returns the break. The caller holds mu.
func currentBreak() uintptr {
	if known == 0 {
		known = rawBrk(0)
	}
	return known
}

// move asks the kernel for a break at addr. The caller holds mu.
func move(addr uintptr) error {
	// The kernel keeps its reason with the thread, so the question must come from the same one.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	known = rawBrk(addr)
	if known == addr {
		return nil
	}

	// The call returns only the break, so a different answer is a refusal, or else a dialect's rounding.
	var why abi.Refusal
	_, onTidemark := ask(abi.BrkWhy, unsafe.Pointer(&why))
	if !onTidemark {
		why = abi.Refusal{Cause: abi.Unknown, Asked: uint64(addr), Allowed: uint64(known)}
		if known < addr { // glibc's test
			why.Errno = uint32(syscall.ENOMEM)
		}
	}
	return record(why)
}

// wrapped is the error for an Sbrk that would carry the break round the address space to addr. The caller holds mu.
func wrapped(addr uintptr) error {
	const largestHeap = 1 << 40 // 1 TiB
	return record(abi.Refusal{Cause: abi.TooLarge, Errno: uint32(syscall.ENOMEM), Asked: uint64(addr), Allowed: largestHeap})
}

// record remembers a refusal, and returns it unless the dialect reports it as success. The caller holds mu.
func record(why abi.Refusal) error {
	if why.Cause == abi.Granted {
		return nil
	}
	refused = &Error{Errno: syscall.Errno(why.Errno), Cause: why.Cause, Asked: why.Asked, Allowed: why.Allowed}
	if why.Errno == 0 {
		return nil
	}
	return refused
}
