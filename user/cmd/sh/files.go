//go:build linux

package main

import (
	"errors"
	"io"
	"os"
	"strconv"
	"syscall"

	"golang.org/x/sys/unix"
)

// Go's runtime has file descriptors of its own, so the shell cannot open files at whatever numbers a script asks for. The shell
// keeps a table from the script's numbers to real file descriptors, and applies the table in each child just before exec.

// File descriptor numbers, as the script sees them.
const (
	stdin  = 0
	stdout = 1
	stderr = 2

	firstPrivate = 10 // scripts keep below this, unless they ask the shell to choose
	maxFiles     = 256
)

// A descriptor is a real file descriptor, with close-on-exec set. It is not an os.File, which would make pipes non-blocking.
type descriptor int

const closed descriptor = -1

// files owns its descriptors: no two entries, in any tables, share one.
type files map[int]descriptor

// inheritFiles takes over the descriptors that this process started with.
func inheritFiles() files {
	inherited := files{}
	for _, number := range openNumbers() {
		flags, err := unix.FcntlInt(uintptr(number), unix.F_GETFD, 0)
		if err == nil && flags&unix.FD_CLOEXEC == 0 {
			syscall.CloseOnExec(number)
			inherited[number] = descriptor(number)
		}
	}
	return inherited
}

// openNumbers returns a list that includes every open file descriptor. It first fills the low numbers, so that the runtime's
// descriptors are not in the way of `exec PROGRAM`.
func openNumbers() []int {
	for {
		filler, err := open(os.DevNull, os.O_RDWR)
		if err != nil {
			break
		}
		if filler >= firstPrivate {
			filler.close()
			break
		}
	}
	numbers := []int{stdin, stdout, stderr}
	entries, _ := os.ReadDir("/proc/self/fd") // without it, only those three are passed on
	for _, entry := range entries {
		if number, err := strconv.Atoi(entry.Name()); err == nil {
			numbers = append(numbers, number)
		}
	}
	return numbers
}

func (f files) get(number int) descriptor {
	if d, ok := f[number]; ok {
		return d
	}
	return closed
}

// replace puts d at number, and closes what was there.
func (f files) replace(number int, d descriptor) {
	f.get(number).close()
	f[number] = d
}

// restore undoes redirections, given the entries that they displaced.
func (f files) restore(saved files) {
	for number, d := range saved {
		f.replace(number, d)
	}
}

func (f files) clone() (files, error) {
	result := files{}
	for number, d := range f {
		if d == closed {
			continue
		}
		copied, err := d.duplicate(firstPrivate)
		if err != nil {
			result.close()
			return nil, err
		}
		result[number] = copied
	}
	return result, nil
}

func (f files) close() {
	for number := range f {
		f.replace(number, closed)
	}
}

// unused returns a number that is free.
func (f files) unused() int {
	number := firstPrivate
	for f.get(number) != closed {
		number++
	}
	return number
}

// layout is the table in the form that syscall.ForkExec takes.
func (f files) layout() []uintptr {
	end := 0
	for number := range f {
		end = max(end, number+1)
	}
	list := make([]uintptr, end)
	for number := range list {
		list[number] = uintptr(f.get(number))
	}
	return list
}

func open(path string, flags int) (descriptor, error) {
	for {
		fd, err := syscall.Open(path, flags|syscall.O_CLOEXEC, 0o666)
		if err != syscall.EINTR {
			return descriptor(fd), err
		}
	}
}

func newPipe() (reader, writer descriptor, err error) {
	var ends [2]int
	if err := syscall.Pipe2(ends[:], syscall.O_CLOEXEC); err != nil {
		return closed, closed, cannotRun("pipe", err)
	}
	return descriptor(ends[0]), descriptor(ends[1]), nil
}

func (d descriptor) duplicate(lowest int) (descriptor, error) {
	fd, err := unix.FcntlInt(uintptr(d), unix.F_DUPFD_CLOEXEC, lowest)
	return descriptor(fd), err
}

// close closes d. If d has a low number, which must stay in use, it is replaced with /dev/null instead.
func (d descriptor) close() {
	if d == closed {
		return
	}
	if d >= firstPrivate {
		syscall.Close(int(d))
		return
	}
	if null, err := open(os.DevNull, os.O_RDWR); err == nil {
		_ = syscall.Dup3(int(null), int(d), syscall.O_CLOEXEC) // both are open
		syscall.Close(int(null))
	}
}

func (d descriptor) Read(p []byte) (int, error) {
	for {
		n, err := syscall.Read(int(d), p)
		if n == 0 {
			return 0, io.EOF
		}
		if err != syscall.EINTR {
			return max(n, 0), err
		}
	}
}

func (d descriptor) Write(p []byte) (written int, err error) {
	for written < len(p) {
		n, err := syscall.Write(int(d), p[written:])
		if err != nil && !errors.Is(err, syscall.EINTR) {
			return written, err
		}
		written += max(n, 0)
	}
	return written, nil
}
