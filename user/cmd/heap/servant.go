//go:build linux

package main

import (
	"syscall"
	"unsafe"

	"tidemark/abi"
)

// fork copies only the thread that calls it, and Go's runtime cannot do without its others.
// So a copy runs nothing but this file, which never calls the runtime: nosplit leaves out
// the checks of the stack, nothing here allocates, and every signal is blocked.

// An operation is something that a process can be asked to do.
type operation int

const (
	systemCall operation = iota // with number and args
	load                        // the byte at args[0]
	store                       // args[1] there
	fill                        // store args[2] in each page from args[0] up to args[1]
	split                       // fork. The child opens the two paths in data
)

// message is a request, and then its reply. It is at the same address in every process.
var message struct {
	op     operation
	number uintptr
	args   [3]uintptr
	data   [512]byte // for a call to read or write

	result uintptr
	errno  syscall.Errno
	faults int64 // that a load or a store took
}

// Where split's paths are in message.data.
const requestsPath, repliesPath = 0, 256

//go:nosplit
func dataAddr() uintptr { return uintptr(unsafe.Pointer(&message.data)) }

//go:nosplit
func raw(number, a, b, c uintptr) (uintptr, syscall.Errno) {
	const sizeOfAMask = 8 // which only rt_sigprocmask looks at
	result, _, errno := syscall.RawSyscall6(number, a, b, c, sizeOfAMask, 0, 0)
	return result, errno
}

// performHere is perform for the first process. In a new copy, it does not return.
//
//go:nosplit
func performHere() {
	if message.op != split {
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

// serve is the life of a copy.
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

// openPipes first closes those that a new copy has inherited, or it would never see the end of its requests.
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

// perform does what message asks, and reports whether this process is a copy that it has just made.
//
//go:nosplit
func perform() (isNew bool) {
	a := &message.args
	switch message.op {
	case systemCall:
		message.result, message.errno = raw(message.number, a[0], a[1], a[2])
	case split:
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
