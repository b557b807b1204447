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

// Go's runtime has descriptors of its own, so the shell cannot put files at
// whatever numbers a script asks for. It keeps a table from the script's numbers
// to real descriptors, and lays that out in each child just before the exec.

// The script's numbers.
const (
	stdin  = 0
	stdout = 1
	stderr = 2

	firstPrivate = 10 // scripts keep below this, unless they ask the shell to choose
	mostFiles    = 256
)

// A descriptor is a real one, and is closed by exec. It is not an os.File, which would make pipes non-blocking.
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

// openNumbers returns at least the numbers that are open. First it fills the
// low ones, so that the runtime's descriptors are not in the way of `exec PROGRAM`.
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
	twin := files{}
	for number, d := range f {
		if d == closed {
			continue
		}
		copied, err := d.duplicate(firstPrivate)
		if err != nil {
			twin.close()
			return nil, err
		}
		twin[number] = copied
	}
	return twin, nil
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

// close leaves /dev/null at a low number, which must stay filled.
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
