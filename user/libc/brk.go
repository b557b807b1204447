//go:build linux

package libc

import (
	"runtime"
	"syscall"

	"tidemark/abi"
)

// Failed is the address that Sbrk returns when it fails. It is C's (void *)-1.
const Failed = ^uintptr(0)

// Brk moves the break, which is the end of the heap, to addr. It returns 0 on success, or -1 and an error on failure.
// The error is a pointer to an [Error].
func Brk(addr uintptr) (int, error) {
	mu.Lock()
	defer mu.Unlock()
	if err := move(addr); err != nil {
		return -1, err
	}
	return 0, nil
}

// Sbrk moves the break by incr bytes and returns the old break. If the heap grew, the old break is the start of the new memory.
// On failure, Sbrk returns [Failed] and an error, like Brk. The package caches the break, so Sbrk(0) makes a system call only if the
// break is not cached yet.
func Sbrk(incr int) (uintptr, error) {
	mu.Lock()
	defer mu.Unlock()
	old := currentBreak()
	if incr == 0 {
		return old, nil
	}
	addr := old + uintptr(incr) // a positive incr cannot overflow, because the break is far below 2⁶³
	if incr < -int(old) {
		return Failed, belowZero(addr)
	}
	if err := move(addr); err != nil {
		return Failed, err
	}
	return old, nil
}

// currentBreak returns the cached break, or asks the kernel if nothing is cached. The caller must hold mu.
func currentBreak() uintptr {
	if known == 0 {
		known = rawBrk(0)
	}
	return known
}

// move asks the kernel to move the break to addr, and caches the resulting break. The caller must hold mu.
func move(addr uintptr) error {
	// The kernel stores the cause of a refusal per thread. Keep this goroutine on one thread, so that askWhy runs on the thread
	// that called brk.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	known = rawBrk(addr)
	if known == addr {
		return nil
	}
	// The brk system call returns the resulting break, and never an error number. The break differs from addr, so either the
	// kernel refused, or the process's dialect rounded addr. Ask the kernel which of the two happened.
	return record(askWhy(addr, known))
}

// belowZero returns the error for an Sbrk that would make the break negative. The kernel would read a negative addr as a huge
// address. So belowZero requests address 0, which is always below the heap, to learn which errno the process's dialect gives for
// an address that is too low. The caller must hold mu.
func belowZero(addr uintptr) error {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	why := askWhy(0, rawBrk(0))
	why.Asked = uint64(addr)
	if why.Errno == 0 {
		// The linux dialect has no errno for an address that is too low, because glibc's brk reports success for one.
		// But glibc's sbrk fails with ENOMEM.
		why.Errno = uint32(syscall.ENOMEM)
	}
	return record(why)
}

// record takes the kernel's answer to askWhy, and returns the error that Brk or Sbrk must report. It saves a refusal for
// LastRefusal. The caller must hold mu.
func record(why abi.Refusal) error {
	if why.Cause == abi.Granted { // nothing was refused
		return nil
	}
	refused = &Error{Errno: syscall.Errno(why.Errno), Cause: why.Cause, Asked: why.Asked, Allowed: why.Allowed}
	if why.Errno == 0 { // glibc's brk returns 0 when a shrink is refused, so the linux dialect gives no errno for that
		return nil
	}
	return refused
}
