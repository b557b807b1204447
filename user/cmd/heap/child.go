//go:build linux

package main

import (
	"syscall"
	"unsafe"

	"tidemark/abi"
)

// fork copies only the calling thread, and Go's runtime cannot work without its other threads. So a child process runs only the
// code in this file, which never calls the runtime: go:nosplit removes the stack checks, nothing here allocates, and every signal
// is blocked.

// An operation is something that a process can be asked to do.
type operation int

const (
	systemCall operation = iota // make the system call given by number and args
	load                        // load the byte at address args[0]
	store                       // store args[1] at address args[0]
	fill                        // store args[2] in each page from args[0] up to args[1]
	forkChild                   // fork. The child opens the two paths in data
)

// message holds a request, and then its reply. It is at the same address in every process.
var message struct {
	op     operation
	number uintptr
	args   [3]uintptr
	data   [512]byte // a buffer that a system call can read or write

	result uintptr
	errno  syscall.Errno
	faults int64 // the number of page faults that a load or a store caused
}

// The offsets of forkChild's two paths in message.data.
const requestsPath, repliesPath = 0, 256

//go:nosplit
func dataAddr() uintptr { return uintptr(unsafe.Pointer(&message.data)) }

//go:nosplit
func raw(number, a, b, c uintptr) (uintptr, syscall.Errno) {
	const sizeOfAMask = 8 // only rt_sigprocmask uses this argument
	result, _, errno := syscall.RawSyscall6(number, a, b, c, sizeOfAMask, 0, 0)
	return result, errno
}

// performHere calls perform in the first process. In a newly forked child, it does not return.
//
//go:nosplit
func performHere() {
	if message.op != forkChild {
		perform()
		return
	}
	all, before := ^uint64(0), uint64(0)
	raw(syscall.SYS_RT_SIGPROCMASK, abi.SIG_SETMASK, uintptr(unsafe.Pointer(&all)), uintptr(unsafe.Pointer(&before)))
	if perform() {
		serve()
	}
	raw(syscall.SYS_RT_SIGPROCMASK, abi.SIG_SETMASK, uintptr(unsafe.Pointer(&before)), 0)
}

// serve is a child's main loop. It performs requests until the request pipe is closed.
//
//go:nosplit
func serve() {
	requests, replies := openPipes()
	for {
		if n, _ := raw(syscall.SYS_READ, requests, uintptr(unsafe.Pointer(&message)), unsafe.Sizeof(message)); n != unsafe.Sizeof(message) {
			raw(syscall.SYS_EXIT_GROUP, 0, 0, 0)
		}
		if perform() {
			requests, replies = openPipes()
		} else {
			raw(syscall.SYS_WRITE, replies, uintptr(unsafe.Pointer(&message)), unsafe.Sizeof(message))
		}
	}
}

// openPipes opens a new child's pipes. It first closes the inherited file descriptors. Otherwise the child would keep its own
// request pipe open for writing, and would never read end-of-file.
//
//go:nosplit
func openPipes() (requests, replies uintptr) {
	const firstFD, lastFD = 3, 127
	for fd := uintptr(firstFD); fd <= lastFD; fd++ {
		raw(syscall.SYS_CLOSE, fd, 0, 0)
	}
	requests, _ = raw(syscall.SYS_OPEN, dataAddr()+requestsPath, syscall.O_RDONLY, 0)
	replies, _ = raw(syscall.SYS_OPEN, dataAddr()+repliesPath, syscall.O_WRONLY, 0)
	return requests, replies
}

// perform carries out the request in message. It returns true only in a child that the request has just forked.
//
//go:nosplit
func perform() (isNew bool) {
	a := &message.args
	switch message.op {
	case systemCall:
		message.result, message.errno = raw(message.number, a[0], a[1], a[2])
	case forkChild:
		message.result, message.errno = raw(syscall.SYS_FORK, 0, 0, 0)
		return message.result == 0
	case fill:
		for addr := a[0]; addr < a[1]; addr += page {
			*(*byte)(unsafe.Add(nil, addr)) = byte(a[2])
		}
	case load, store:
		place := (*byte)(unsafe.Add(nil, a[0]))
		before := faultsSoFar()
		if message.op == store {
			*place = byte(a[1])
		}
		value := *place
		message.faults = faultsSoFar() - before
		message.result = uintptr(value)
	}
	return false
}

var usage syscall.Rusage

//go:nosplit
func faultsSoFar() int64 {
	raw(syscall.SYS_GETRUSAGE, syscall.RUSAGE_THREAD, uintptr(unsafe.Pointer(&usage)), 0)
	return usage.Minflt + usage.Majflt
}
