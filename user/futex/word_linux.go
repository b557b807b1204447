package futex

import (
	"sync/atomic"
	"syscall"
	"unsafe"

	"tidemark/abi"
)

// At returns the Word at p.
func At(p *uint32) Word { return (*word)(unsafe.Pointer(p)) }

type word struct{ atomic.Uint32 }

// Wait ignores the system call's errors, which are EAGAIN and EINTR. In both cases, the caller checks the word again.
func (w *word) Wait(value uint32) {
	syscall.Syscall6(syscall.SYS_FUTEX, uintptr(unsafe.Pointer(w)), abi.FUTEX_WAIT, uintptr(value), 0, 0, 0)
}

func (w *word) Wake(n int) {
	syscall.Syscall6(syscall.SYS_FUTEX, uintptr(unsafe.Pointer(w)), abi.FUTEX_WAKE, uintptr(n), 0, 0, 0)
}
