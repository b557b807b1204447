// Package abi holds the numbers and layouts that the kernel and user programs
// share. Apart from brk.go they are Linux's, for x86-64, under Linux's names.
package abi

import "unsafe"

// Bytes returns the memory of *v, which must hold no pointers.
func Bytes[T any](v *T) []byte { return unsafe.Slice((*byte)(unsafe.Pointer(v)), unsafe.Sizeof(*v)) }
