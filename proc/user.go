package proc

import (
	"tidemark/abi"
	"tidemark/mm"
)

// CopyIn fills p from t's memory, and returns how far it got. It fails with EFAULT.
func (t *Thread) CopyIn(addr mm.Addr, p []byte) (int, error) {
	for {
		n, err := t.Process.Space.CopyIn(addr, p)
		if err == nil || !t.madeRoom(err) {
			return n, efault(err)
		}
	}
}

// CopyOut stores p in t's memory, and returns how far it got. It fails with EFAULT.
func (t *Thread) CopyOut(addr mm.Addr, p []byte) (int, error) {
	for {
		n, err := t.Process.Space.CopyOut(addr, p)
		if err == nil || !t.madeRoom(err) {
			return n, efault(err)
		}
	}
}

// CopyString copies a C string into buf. It fails with EFAULT or ENAMETOOLONG.
func (t *Thread) CopyString(addr mm.Addr, buf []byte) ([]byte, error) {
	for {
		s, err := t.Process.Space.CopyString(addr, buf)
		if err == nil || err == abi.ENAMETOOLONG {
			return s, err
		}
		if !t.madeRoom(err) {
			return nil, abi.EFAULT
		}
	}
}

func efault(err error) error {
	if err != nil {
		return abi.EFAULT
	}
	return nil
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
