//go:build linux

package prompt

import (
	"encoding/binary"
	"errors"
	"os"
	"sync"

	"golang.org/x/sys/unix"
)

// A keyboard passes the keys of one line to liner, the line-editing library, through a pipe. If liner read the terminal directly,
// it would also consume input that was typed ahead for the next program.
type keyboard struct {
	typed     *os.File // liner's end
	feed      *os.File
	stopEvent int // an eventfd, which tells passLine that liner needs no more input
	running   sync.WaitGroup
}

const (
	ctrlC  = "\x03"
	escape = '\x1b'
)

// controlKeys maps keys that send an escape sequence to equivalent one-byte keys. liner waits only 50 ms for the rest of a
// sequence, and an emulated machine can stall for longer.
var controlKeys = map[string]string{
	"\x1b[A": "\x10", "\x1bOA": "\x10", // up is Ctrl-P
	"\x1b[B": "\x0e", "\x1bOB": "\x0e", // down is Ctrl-N
	"\x1b[C": "\x06", "\x1bOC": "\x06", // right is Ctrl-F
	"\x1b[D": "\x02", "\x1bOD": "\x02", // left is Ctrl-B
	"\x1b[H": "\x01", "\x1bOH": "\x01", "\x1b[1~": "\x01", "\x1b[7~": "\x01", // Home is Ctrl-A
	"\x1b[F": "\x05", "\x1bOF": "\x05", "\x1b[4~": "\x05", "\x1b[8~": "\x05", // End is Ctrl-E
}

// newKeyboard is called once, since later there may be no memory for a pipe.
func newKeyboard() (*keyboard, error) {
	stopEvent, err := unix.Eventfd(0, unix.EFD_CLOEXEC)
	if err != nil {
		return nil, err
	}
	typed, feed, err := os.Pipe()
	if err != nil {
		unix.Close(stopEvent)
		return nil, err
	}
	return &keyboard{typed: typed, feed: feed, stopEvent: stopEvent}, nil
}

func (k *keyboard) start() { k.running.Go(k.passLine) }

// stop is needed after Ctrl-D, as only liner knows whether that ended the line.
func (k *keyboard) stop() {
	count := binary.NativeEndian.AppendUint64(nil, 1)
	_, _ = unix.Write(k.stopEvent, count) // neither call can fail on a count of 1
	k.running.Wait()
	_, _ = unix.Read(k.stopEvent, count)
}

var errStopped = errors.New("stopped")

func (k *keyboard) passLine() {
	for {
		key, err := k.readKey()
		if err == errStopped {
			return
		}
		if err != nil { // the terminal has gone
			k.feed.Close()
			return
		}
		if control, ok := controlKeys[key]; ok {
			key = control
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

// awaitByte waits for input from the terminal. It fails if stop is called.
func (k *keyboard) awaitByte() error {
	terminal := unix.PollFd{Fd: stdin, Events: unix.POLLIN}
	stopEvent := unix.PollFd{Fd: int32(k.stopEvent), Events: unix.POLLIN}
	watched := []unix.PollFd{terminal, stopEvent}
	for {
		_, err := unix.Poll(watched, -1)
		if err == unix.EINTR {
			continue
		}
		if watched[1].Revents != 0 {
			return errStopped
		}
		return err
	}
}

func readByte() (byte, error) {
	var one [1]byte
	_, err := os.Stdin.Read(one[:])
	return one[0], err
}
