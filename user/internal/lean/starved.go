//go:build linux

package lean

import (
	"bytes"
	"syscall"
	"unsafe"
)

// Go's runtime dies, with pages of stack trace, when it is refused a thread or a
// mapping. That can happen before any package's init has run. So we take over the
// variable through which the runtime writes: the linker fills it in, which is
// early enough. The Go team keeps this hook: see overrideWrite in package runtime.
//
// The code here runs inside a dying runtime, so it must not allocate.

// StatusStarved is the exit status of a program that Go's runtime could not keep going.
const StatusStarved = 126

//go:linkname runtimeWrite runtime.overrideWrite
var runtimeWrite = filterWrite

const (
	noThreads = ": cannot run: the machine has no more threads (a larger --mem allows more)\n"
	noMemory  = ": cannot run: out of memory (see free and ulimit -a)\n"
)

// shortages pair the runtime's words with ours.
var shortages = [...]struct{ theirs, ours string }{
	{theirs: "failed to create new OS thread", ours: noThreads},
	{theirs: "out of memory", ours: noMemory},
	{theirs: "cannot allocate", ours: noMemory},
	{theirs: "failed to reserve", ours: noMemory},
	{theirs: "failed to allocate", ours: noMemory},
}

// The runtime prints a line in pieces, and holds a lock meanwhile.
var (
	line   [256]byte
	length int
)

func filterWrite(fd uintptr, p unsafe.Pointer, n int32) int32 {
	text := unsafe.Slice((*byte)(p), n)
	if fd != uintptr(syscall.Stderr) {
		return write(fd, text)
	}
	for _, b := range text {
		line[length] = b
		length++
		if b == '\n' || length == len(line) {
			endLine()
		}
	}
	return n
}

func endLine() {
	for _, shortage := range &shortages {
		theirs := unsafe.Slice(unsafe.StringData(shortage.theirs), len(shortage.theirs))
		if bytes.Contains(line[:length], theirs) {
			starve(shortage.ours)
		}
	}
	write(uintptr(syscall.Stderr), line[:length])
	length = 0
}

// starve prints the program's name and why, and exits.
func starve(why string) {
	_, _, _ = syscall.RawSyscall(syscall.SYS_PRCTL, syscall.PR_GET_NAME, uintptr(unsafe.Pointer(&line)), 0)
	length = max(bytes.IndexByte(line[:], 0), 0)
	length += copy(line[length:], why)
	write(uintptr(syscall.Stderr), line[:length])
	_, _, _ = syscall.RawSyscall(syscall.SYS_EXIT_GROUP, StatusStarved, 0, 0)
}

// write returns a count, or a negated errno, as the runtime expects.
func write(fd uintptr, text []byte) int32 {
	n, _, errno := syscall.RawSyscall(syscall.SYS_WRITE, fd, uintptr(unsafe.Pointer(unsafe.SliceData(text))), uintptr(len(text)))
	if errno != 0 {
		return -int32(errno)
	}
	return int32(n)
}
