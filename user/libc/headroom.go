//go:build linux

package libc

import "runtime"

var spare []byte

// A program that grows its heap until EAGAIN leaves nothing for Go's runtime,
// which dies if it cannot map more. The runtime starts at a random place in its
// first 4 MiB, so now and then it would die just printing the error. Allocating
// a megabyte and dropping it leaves at least that much mapped and free.
func init() {
	spare = make([]byte, 1<<20)
	runtime.KeepAlive(spare)
	spare = nil
	runtime.GC()
}
