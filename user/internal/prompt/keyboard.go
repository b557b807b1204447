//go:build linux

package prompt

import (
	"io"
	"os"
	"sync"

	"golang.org/x/sys/unix"
)

// A keyboard passes the keys of one line to liner, through a pipe. Left to
// itself, liner would also swallow what is typed ahead for the next program.
type keyboard struct {
	typed   *os.File // liner's end
	feed    *os.File
	running sync.WaitGroup
}

const (
	ctrlC  = "\x03"
	escape = '\x1b'
)

// controlKeys has a one-byte twin for the keys that send a sequence. liner gives
// a sequence 50 ms to arrive, and an emulated machine can stall for longer.
var controlKeys = map[string]string{
	"\x1b[A": "\x10", "\x1bOA": "\x10", // up is Ctrl-P
	"\x1b[B": "\x0e", "\x1bOB": "\x0e", // down is Ctrl-N
	"\x1b[C": "\x06", "\x1bOC": "\x06", // right is Ctrl-F
	"\x1b[D": "\x02", "\x1bOD": "\x02", // left is Ctrl-B
	"\x1b[H": "\x01", "\x1bOH": "\x01", "\x1b[1~": "\x01", "\x1b[7~": "\x01", // Home is Ctrl-A
	"\x1b[F": "\x05", "\x1bOF": "\x05", "\x1b[4~": "\x05", "\x1b[8~": "\x05", // End is Ctrl-E
}

func newKeyboard() (*keyboard, error) {
	typed, feed, err := os.Pipe()
	return &keyboard{typed: typed, feed: feed}, err
}

func (k *keyboard) start() { k.running.Go(k.passLine) }

func (k *keyboard) close() {
	k.typed.Close() // which passLine notices, if Ctrl-D has left it waiting
	k.running.Wait()
	k.feed.Close()
}

func (k *keyboard) passLine() {
	defer k.feed.Close()
	for {
		key, err := k.readKey()
		if err != nil {
			return
		}
		if twin, ok := controlKeys[key]; ok {
			key = twin
		}
		_, err = k.feed.WriteString(key)
		if err != nil || endsLine(key) {
			return
		}
	}
}

func endsLine(key string) bool { return key == "\r" || key == "\n" || key == ctrlC }

// readKey returns one byte, or a whole escape sequence.
func (k *keyboard) readKey() (string, error) {
	var key []byte
	for !isWhole(key) {
		if err := k.awaitByte(); err != nil {
			return "", err
		}
		b, err := readByte()
		if err != nil {
			return "", err
		}
		if endsLine(string(b)) {
			key = nil // these count even after a stray Escape
		}
		key = append(key, b)
	}
	return string(key), nil
}

// isWhole follows ECMA-48: after "ESC [" come digits and punctuation, and then a final byte from @ up.
func isWhole(key []byte) bool {
	switch len(key) {
	case 0:
		return false
	case 1:
		return key[0] != escape
	case 2:
		return key[1] != '[' && key[1] != 'O'
	}
	return key[len(key)-1] >= '@'
}

// awaitByte waits for the terminal. It fails once liner's end of the pipe is closed.
func (k *keyboard) awaitByte() error {
	terminal := unix.PollFd{Fd: stdin, Events: unix.POLLIN}
	pipe := unix.PollFd{Fd: int32(k.feed.Fd())} // an error is reported without being asked for
	watched := []unix.PollFd{terminal, pipe}
	for {
		_, err := unix.Poll(watched, -1)
		if err == unix.EINTR {
			continue
		}
		if watched[1].Revents != 0 {
			return io.ErrClosedPipe
		}
		return err
	}
}

func readByte() (byte, error) {
	var one [1]byte
	_, err := os.Stdin.Read(one[:])
	return one[0], err
}
