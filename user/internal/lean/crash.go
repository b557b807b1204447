//go:build linux

package lean

import (
	"bytes"
	"syscall"
	"unsafe"
)

// Go's runtime crashes with a long stack trace when it cannot create a thread or a mapping. This file replaces that trace with a
// one-line message. The crash can happen before any package's init has run, so we set the function variable through which the
// runtime writes its output. The linker initializes the variable, which is early enough. The Go team maintains this hook: see
// overrideWrite in package runtime.
//
// This code runs while the runtime is crashing, so it must not allocate.

// StatusOutOfResources is the exit status of a program whose Go runtime ran out of memory or threads.
const StatusOutOfResources = 126

//go:linkname runtimeWrite runtime.overrideWrite
var runtimeWrite = filterWrite

const (
	noThreads = ": cannot run: the machine has no more threads (a larger --mem allows more)\n"
	noMemory  = ": cannot run: out of memory (see free and ulimit -a)\n"
)

// shortages maps the runtime's messages to ours.
var shortages = [...]struct{ theirs, ours string }{
	{theirs: "failed to create new OS thread", ours: noThreads},
	{theirs: "out of memory", ours: noMemory},
	{theirs: "cannot allocate", ours: noMemory},
	{theirs: "failed to reserve", ours: noMemory},
	{theirs: "failed to allocate", ours: noMemory},
}

// The runtime prints a line in pieces, which are collected here. The runtime holds a lock while it prints.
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
			exitWithMessage(shortage.ours)
		}
	}
	write(uintptr(syscall.Stderr), line[:length])
	length = 0
}

// exitWithMessage prints the program's name and the reason, and exits.
func exitWithMessage(why string) {
	_, _, _ = syscall.RawSyscall(syscall.SYS_PRCTL, syscall.PR_GET_NAME, uintptr(unsafe.Pointer(&line)), 0)
	length = max(bytes.IndexByte(line[:], 0), 0)
	length += copy(line[length:], why)
	write(uintptr(syscall.Stderr), line[:length])
	_, _, _ = syscall.RawSyscall(syscall.SYS_EXIT_GROUP, StatusOutOfResources, 0, 0)
}

// write returns a count, or a negated errno, as the runtime expects.
func write(fd uintptr, text []byte) int32 {
	n, _, errno := syscall.RawSyscall(syscall.SYS_WRITE, fd, uintptr(unsafe.Pointer(unsafe.SliceData(text))), uintptr(len(text)))
	if errno != 0 {
		return -int32(errno)
	}
	return int32(n)
}
