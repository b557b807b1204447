//go:build linux

package libc

import (
	"runtime"
	"syscall"

	"tidemark/abi"
)

// Failed is what Sbrk returns with an error: C's (void *)-1.
const Failed = ^uintptr(0)

// Brk moves the break to addr. It returns 0, or -1 and an *[Error].
func Brk(addr uintptr) (int, error) {
	mu.Lock()
	defer mu.Unlock()
	if err := move(addr); err != nil {
		return -1, err
	}
	return 0, nil
}

// Sbrk moves the break by incr bytes, and returns where it was: after growth,
// that is the start of the new memory. If it fails it returns [Failed] and an
// *[Error]. It remembers the break, so Sbrk(0) makes no system call after the first.
func Sbrk(incr int) (uintptr, error) {
	mu.Lock()
	defer mu.Unlock()
	old := currentBreak()
	if incr == 0 {
		return old, nil
	}
	addr := old + uintptr(incr) // it cannot wrap upwards, as the break is far below 2⁶³
	if incr < -int(old) {
		return Failed, belowZero(addr)
	}
	if err := move(addr); err != nil {
		return Failed, err
	}
	return old, nil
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
	return record(askWhy(addr, known))
}

// belowZero is the error for an Sbrk to a negative addr, which the kernel would take for a
// huge one. Asking for 0, which is always too low, gets the dialect's answer. The caller holds mu.
func belowZero(addr uintptr) error {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	why := askWhy(0, rawBrk(0))
	why.Asked = uint64(addr)
	if why.Errno == 0 { // linux would let it pass, but glibc does not
		why.Errno = uint32(syscall.ENOMEM)
	}
	return record(why)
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
