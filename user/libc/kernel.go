//go:build linux

package libc

import (
	"sync"
	"syscall"
	"unsafe"

	"tidemark/abi"
)

var (
	mu      sync.Mutex // protects the variables below, and lets only one goroutine at a time move the break
	known   uintptr    // the cached break, or 0 if nothing is cached
	refused *Error     // the most recent refusal
)

// rawBrk makes the brk system call, which returns the resulting break: the new break on success, and the old break on failure.
// Address 0 always fails, so rawBrk(0) returns the current break.
func rawBrk(addr uintptr) uintptr {
	now, _, _ := syscall.RawSyscall(syscall.SYS_BRK, addr, 0, 0)
	return now
}

// ask makes a prctl request that only Tidemark has: see abi/brk.go. It returns false on Linux, where the request fails.
func ask(request uintptr, arg unsafe.Pointer) (uintptr, bool) {
	answer, _, errno := syscall.RawSyscall(syscall.SYS_PRCTL, abi.PR_TIDEMARK, request, uintptr(arg))
	return answer, errno == 0
}

// askWhy asks the kernel why this thread's last rawBrk, which requested addr, returned now. Linux cannot say, so on Linux the
// cause is Unknown.
func askWhy(addr, now uintptr) (why abi.Refusal) {
	if _, onTidemark := ask(abi.BrkWhy, unsafe.Pointer(&why)); onTidemark {
		return why
	}
	why = abi.Refusal{Cause: abi.Unknown, Asked: uint64(addr), Allowed: uint64(now)}
	if now < addr { // this is how glibc detects a failure
		why.Errno = uint32(syscall.ENOMEM)
	}
	return why
}
