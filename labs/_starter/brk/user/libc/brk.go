//go:build linux

package libc

import "syscall"

// This is the starter code for the brk lab: see labs/brk.md. It asks the kernel for the current break on every call, takes no
// lock, and reports every failure as ENOMEM.

// Failed is the address that Sbrk returns when it fails. It is C's (void *)-1.
const Failed = ^uintptr(0)

// Brk moves the break, which is the end of the heap, to addr. It returns 0 on success, or -1 and an *[Error] on failure.
func Brk(addr uintptr) (int, error) {
	now := rawBrk(addr)
	if now != addr {
		refused = &Error{Errno: syscall.ENOMEM, Cause: Unknown, Asked: uint64(addr), Allowed: uint64(now)}
		return -1, refused
	}
	return 0, nil
}

// Sbrk moves the break by incr bytes and returns the old break. If the heap grew, the old break is the start of the new memory.
// On failure, Sbrk returns [Failed] and an *[Error].
func Sbrk(incr int) (uintptr, error) {
	before := rawBrk(0)
	if _, err := Brk(before + uintptr(incr)); err != nil {
		return Failed, err
	}
	return before, nil
}
