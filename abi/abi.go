// Package abi holds the application binary interface (ABI): the constants and structure layouts that the kernel and user programs
// share. Most are those of Linux on x86-64, and have Linux's names. Tidemark's own additions are in brk.go and quota.go.
package abi

import "unsafe"

// Bytes returns the memory of *v, which must hold no pointers.
func Bytes[T any](v *T) []byte { return unsafe.Slice((*byte)(unsafe.Pointer(v)), unsafe.Sizeof(*v)) }
