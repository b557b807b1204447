//go:build linux

package libc

import "runtime"

var spare []byte

// init sets aside some memory for Go's runtime. A program that grows its heap until EAGAIN leaves no memory for the runtime,
// which crashes if it cannot map more. The runtime starts allocating at a random offset in its first 4 MiB, so it would sometimes
// crash just by printing the error. Allocating 1 MiB and freeing it leaves at least that much mapped and unused.
func init() {
	spare = make([]byte, 1<<20)
	runtime.KeepAlive(spare)
	spare = nil
	runtime.GC()
}
