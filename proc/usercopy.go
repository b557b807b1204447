package proc

import (
	"tidemark/abi"
	"tidemark/mm"
)

// What a program passes to the kernel: registers, and pointers into its memory.

// An Arg is an argument of a system call.
type Arg uint64

// Args are the arguments of a system call.
type Args [6]Arg

// Int reads a as a C int, which is only the low half of its register.
func (a Arg) Int() int { return int(int32(a)) }

// Addr reads a as a pointer.
func (a Arg) Addr() mm.Addr { return mm.Addr(a) }

// CopyIn fills p from t's memory, and returns how many bytes it copied. It fails with EFAULT.
func (t *Thread) CopyIn(addr mm.Addr, p []byte) (int, error) {
	for {
		n, err := t.Process.AddressSpace.CopyIn(addr, p)
		if err == nil {
			return n, nil
		}
		if !t.shouldRetry(err) {
			return n, abi.EFAULT
		}
	}
}

// CopyOut stores p in t's memory, and returns how many bytes it copied. It fails with EFAULT.
func (t *Thread) CopyOut(addr mm.Addr, p []byte) (int, error) {
	for {
		n, err := t.Process.AddressSpace.CopyOut(addr, p)
		if err == nil {
			return n, nil
		}
		if !t.shouldRetry(err) {
			return n, abi.EFAULT
		}
	}
}

// CopyString copies a C string into buf. It fails with EFAULT or ENAMETOOLONG.
func (t *Thread) CopyString(addr mm.Addr, buf []byte) ([]byte, error) {
	for {
		s, err := t.Process.AddressSpace.CopyString(addr, buf)
		if err == nil || err == abi.ENAMETOOLONG {
			return s, err
		}
		if !t.shouldRetry(err) {
			return nil, abi.EFAULT
		}
	}
}

// shouldRetry handles a copy that failed for lack of memory, and reports whether t should try the copy again.
func (t *Thread) shouldRetry(err error) bool {
	if err == mm.ErrCommitLimit {
		t.killAtCommitLimit()
	}
	return err == mm.ErrNoFrames && t.outOfMemory()
}

// Load reads a T from t's memory.
func Load[T any](t *Thread, addr mm.Addr) (v T, err error) {
	_, err = t.CopyIn(addr, abi.Bytes(&v))
	return v, err
}

// Store writes v to t's memory.
func Store[T any](t *Thread, addr mm.Addr, v T) error {
	_, err := t.CopyOut(addr, abi.Bytes(&v))
	return err
}

// StoreOptional is Store, unless addr is NULL.
func StoreOptional[T any](t *Thread, addr mm.Addr, v T) error {
	if addr == 0 {
		return nil
	}
	return Store(t, addr, v)
}
