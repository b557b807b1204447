//go:build linux

package libc

import (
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

// rawBrk makes the system call, which returns the break.
func rawBrk(addr uintptr) uintptr {
	now, _, _ := syscall.RawSyscall(syscall.SYS_BRK, addr, 0, 0)
	return now
}

// ask makes one of Tidemark's own requests. It reports false on Linux.
func ask(request uintptr, arg unsafe.Pointer) (uintptr, bool) {
	answer, _, errno := syscall.RawSyscall(syscall.SYS_PRCTL, abi.PR_TIDEMARK, request, uintptr(arg))
	return answer, errno == 0
}

// askWhy returns the kernel's account of this thread's last rawBrk, which asked for addr and got now.
func askWhy(addr, now uintptr) (why abi.Refusal) {
	if _, onTidemark := ask(abi.BrkWhy, unsafe.Pointer(&why)); onTidemark {
		return why
	}
	why = abi.Refusal{Cause: abi.Unknown, Asked: uint64(addr), Allowed: uint64(now)}
	if now < addr { // glibc's test
		why.Errno = uint32(syscall.ENOMEM)
	}
	return why
}
