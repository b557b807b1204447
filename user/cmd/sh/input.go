//go:build linux

package main

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"syscall"
	"time"
	"unicode/utf8"

	"golang.org/x/sys/unix"
)

// An input is read a byte at a time, so that what follows is left for the next command.
type input struct {
	from      descriptor
	delimiter byte
	raw       bool      // a backslash is not special
	maxChars  int       // the maximum number of characters in a line
	deadline  time.Time // zero for none
}

// inputFor applies the options -d, -n, -r, -t and -u.
func (s *shell) inputFor(f flags) (input, error) {
	in := input{delimiter: '\n', raw: f.has('r'), maxChars: math.MaxInt}
	number, err := parseDescriptor(cmp.Or(f['u'], "0"))
	if err != nil {
		return in, err
	}
	in.from = s.files.get(number)
	if f.has('d') {
		in.delimiter = (f['d'] + "\x00")[0]
	}
	if f.has('t') {
		seconds, err := strconv.ParseFloat(f['t'], 64)
		if err != nil || seconds < 0 {
			return in, fmt.Errorf("%q is not a number of seconds", f['t'])
		}
		in.deadline = time.Now().Add(time.Duration(seconds * float64(time.Second)))
	}
	if f.has('n') {
		in.maxChars, err = parseInteger(f['n'])
	}
	return in, err
}

// line returns the next line, without its delimiter. After an error, it also returns the text that it has read so far.
func (in input) line() (string, error) {
	var text []byte
	escaped := false
	for len(text) < in.maxChars || utf8.RuneCount(text) < in.maxChars || endsMidLetter(text) {
		b, err := in.nextByte()
		switch {
		case err != nil:
			return string(text), err
		case escaped && b == '\n':
			text = text[:len(text)-1]
		case !escaped && b == in.delimiter:
			return string(text), nil
		case b != 0:
			text = append(text, b)
		}
		escaped = !escaped && !in.raw && b == '\\'
	}
	return string(text), nil
}

func endsMidLetter(text []byte) bool {
	for i := len(text) - 1; i >= 0; i-- {
		if utf8.RuneStart(text[i]) {
			return !utf8.FullRune(text[i:])
		}
	}
	return false
}

func (in input) nextByte() (byte, error) {
	if err := in.await(); err != nil {
		return 0, err
	}
	var one [1]byte
	_, err := in.from.Read(one[:])
	return one[0], err
}

// await waits for a byte, if a signal or the deadline might come first.
func (in input) await() error {
	mayBlock := len(catching) == 0 && in.deadline.IsZero()
	if mayBlock || in.from == closed || readable(in.from, closed, time.Now()) {
		return nil
	}
	cancelled, cancel, err := newPipe()
	if err != nil {
		return err
	}
	defer cancelled.close()
	defer cancel.close()
	ready := false
	err = interruptibly(
		func() { ready = readable(in.from, cancelled, in.deadline) },
		func() { fmt.Fprintln(cancel) },
	)
	if err == nil && !ready {
		return quietly(statusSignaled + int(syscall.SIGALRM))
	}
	return err
}

// readable waits until either descriptor can be read, and reports false if the deadline comes first.
func readable(a, b descriptor, deadline time.Time) bool {
	watched := []unix.PollFd{{Fd: int32(a), Events: unix.POLLIN}, {Fd: int32(b), Events: unix.POLLIN}}
	for {
		milliseconds := -1
		if !deadline.IsZero() {
			milliseconds = int(max(time.Until(deadline).Milliseconds(), 0))
		}
		n, err := unix.Poll(watched, milliseconds)
		if err != unix.EINTR {
			return n != 0
		}
	}
}

// adjustTerminal turns off echo for -s, and line editing for -n and -d. It returns a function that restores the terminal.
func (in input) adjustTerminal(f flags) (undo func()) {
	saved, err := unix.IoctlGetTermios(int(in.from), unix.TCGETS)
	if err != nil {
		return func() {}
	}
	mode := *saved
	if f.has('s') {
		mode.Lflag &^= unix.ECHO
	}
	if f.has('n') || f.has('d') {
		mode.Lflag &^= unix.ICANON
	}
	_ = unix.IoctlSetTermios(int(in.from), unix.TCSETS, &mode) // if the terminal has gone, the read will say so
	return func() { _ = unix.IoctlSetTermios(int(in.from), unix.TCSETS, saved) }
}
