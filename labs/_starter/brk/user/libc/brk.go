//go:build linux

package libc

import "syscall"

// This is the stand-in for the brk lab: see labs/brk.md. It asks the kernel
// where the break is every time, takes no lock, and calls every refusal ENOMEM.

// Failed is what Sbrk returns with an error: C's (void *)-1.
const Failed = ^uintptr(0)

// Brk moves the break to addr. It returns 0, or -1 and an *[Error].
func Brk(addr uintptr) (int, error) {
	now := rawBrk(addr)
	if now != addr {
		refused = &Error{Errno: syscall.ENOMEM, Cause: Unknown, Asked: uint64(addr), Allowed: uint64(now)}
		return -1, refused
	}
	return 0, nil
}

// Sbrk moves the break by incr bytes, and returns where it was: after growth,
// that is the start of the new memory. If it fails it returns [Failed] and an *[Error].
func Sbrk(incr int) (uintptr, error) {
	before := rawBrk(0)
	if _, err := Brk(before + uintptr(incr)); err != nil {
		return Failed, err
	}
	return before, nil
}
