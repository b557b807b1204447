// Package tty is the terminal: its modes, its foreground job and its line editing. Linux has this in drivers/tty, and xv6 has it in console.c.
package tty

import (
	"bytes"
	"cmp"
	"time"

	"tidemark/abi"
	"tidemark/abi/wire"
	"tidemark/fs"
)

// Jobs is what a terminal needs to know of processes.
type Jobs interface {
	SignalGroup(group int, sig abi.Signal) error
	// MayRead says whether the running process may read from a terminal with
	// this foreground group. It fails with EAGAIN if it has stopped the process.
	MayRead(foreground int) error
	// MayWrite is the same for changing the terminal, or for writing to one that is in TOSTOP mode.
	MayWrite(foreground int) error
}

// A Terminal is the machine's one tty. How it edits lines is in linediscipline.go.
type Terminal struct {
	fs.Notifier
	Size       abi.Winsize
	Foreground int // a process group

	host fs.Host
	jobs Jobs
	mode abi.Termios2

	backlog  []byte // from the launcher, with no room for it yet
	input    []byte // finished lines, then the line being typed
	lineEnds []int  // where each finished line ends in input
	asked    bool
	awaited  bool // a program has found nothing to read since the last key
	hungUp   bool
}

const maxTyped = 4096

// New returns a terminal in the usual line-by-line mode.
func New(files *fs.FS, host fs.Host, jobs Jobs, size abi.Winsize) *Terminal {
	mode := abi.Termios{
		Input:   abi.ICRNL | abi.IUTF8,
		Output:  abi.OPOST | abi.ONLCR,
		Control: abi.B38400 | abi.CS8 | abi.CREAD,
		Local:   abi.ISIG | abi.ICANON | abi.ECHO | abi.ECHOE | abi.ECHOK | abi.ECHOCTL | abi.IEXTEN,
	}
	mode.Chars[abi.VINTR] = 'C' ^ controlBit
	mode.Chars[abi.VQUIT] = '\\' ^ controlBit
	mode.Chars[abi.VSUSP] = 'Z' ^ controlBit
	mode.Chars[abi.VEOF] = 'D' ^ controlBit
	mode.Chars[abi.VKILL] = 'U' ^ controlBit
	mode.Chars[abi.VWERASE] = 'W' ^ controlBit
	mode.Chars[abi.VERASE] = deleteKey
	mode.Chars[abi.VMIN] = 1
	return &Terminal{Notifier: files.NewNotifier(), Size: size, host: host, jobs: jobs, mode: withSpeeds(abi.Termios2{Termios: mode})}
}

func (t *Terminal) is(localMode uint32) bool { return t.mode.Local&localMode != 0 }

// Mode returns the terminal's settings.
func (t *Terminal) Mode() abi.Termios2 { return t.mode }

// SetMode changes the settings. What was typed ahead is kept.
func (t *Terminal) SetMode(mode abi.Termios2) {
	wasCanonical := t.is(abi.ICANON)
	t.mode = withSpeeds(mode)
	if !t.is(abi.ICANON) {
		t.lineEnds = t.lineEnds[:0]
	} else if !wasCanonical {
		t.findLines()
	}
	t.Notify()
}

// speeds are the meanings of the codes from B0 to B38400, and then from B57600 to B4000000.
var speeds = [...]uint32{
	0, 50, 75, 110, 134, 150, 200, 300, 600, 1200, 1800, 2400, 4800, 9600, 19200, 38400,
	57600, 115200, 230400, 460800, 500000, 576000, 921600, 1000000, 1152000, 1500000, 2000000, 2500000, 3000000, 3500000, 4000000,
}

// withSpeeds makes the speeds in mode agree with the codes in its control flags. A speed is only remembered, and has no effect.
func withSpeeds(mode abi.Termios2) abi.Termios2 {
	decode := func(code, other uint32) uint32 {
		switch {
		case code == abi.BOTHER:
			return other
		case code > abi.BOTHER:
			return speeds[code-abi.BOTHER+abi.B38400]
		}
		return speeds[code]
	}
	mode.OutputSpeed = decode(mode.Control&abi.CBAUD, mode.OutputSpeed)
	mode.InputSpeed = cmp.Or(decode(mode.Control>>abi.IBSHIFT&abi.CBAUD, mode.InputSpeed), mode.OutputSpeed)
	return mode
}

// findLines divides into lines the input that was typed outside canonical mode.
func (t *Terminal) findLines() {
	for i, c := range t.input {
		if c == '\n' || c == '\r' && t.mode.Input&abi.ICRNL != 0 {
			t.input[i] = '\n'
			t.lineEnds = append(t.lineEnds, i+1)
		}
	}
}

// Flush drops what was typed and not read.
func (t *Terminal) Flush() {
	t.input = t.input[:0]
	t.lineEnds = t.lineEnds[:0]
}

// Resize records the window's size, and tells the foreground job.
func (t *Terminal) Resize(size abi.Winsize) {
	if size != t.Size {
		t.Size = size
		_ = t.jobs.SignalGroup(t.Foreground, abi.SIGWINCH) // there may be no such job
	}
}

// Receive takes keys from the launcher. No bytes means that the terminal has gone.
func (t *Terminal) Receive(p []byte) {
	t.backlog = append(t.backlog, p...)
	t.asked = false
	t.awaited = false
	t.hungUp = len(p) == 0
	t.Listen()
	t.Notify()
}

// Listen processes as many keys as there is room for, and asks the launcher for more. So Ctrl-C works even
// while no program is reading.
func (t *Terminal) Listen() {
	for len(t.backlog) > 0 && t.takesKeys() {
		key := t.backlog[0]
		t.backlog = t.backlog[1:]
		t.press(key)
	}
	if len(t.backlog) == 0 && !t.asked && !t.hungUp {
		t.asked = true
		t.host.Send(wire.WantInput, nil)
	}
}

// takesKeys reports whether there is room for a key. If no line is finished, it always accepts one, because only a key can
// finish or erase the line.
func (t *Terminal) takesKeys() bool {
	if t.is(abi.ICANON) && len(t.lineEnds) == 0 {
		return true
	}
	return len(t.input)+len(t.lineEnds) < maxTyped
}

// Unread returns how many bytes reads could take.
func (t *Terminal) Unread() int {
	if t.is(abi.ICANON) {
		return t.lineStart()
	}
	return len(t.input)
}

// ReadTimeout returns how long a read waits before it returns nothing, if it ever does.
func (t *Terminal) ReadTimeout() (wait time.Duration, limited bool) {
	const tenthOfASecond = 100 * time.Millisecond
	wait = time.Duration(t.mode.Chars[abi.VTIME]) * tenthOfASecond
	return wait, !t.is(abi.ICANON) && t.mode.Chars[abi.VMIN] == 0
}

// Ready reports whether there is a line or, outside canonical mode, a byte.
func (t *Terminal) Ready() uint32 {
	t.Listen()
	if len(t.lineEnds) > 0 || t.Unread() > 0 || t.hungUp {
		return abi.POLLIN | abi.POLLOUT
	}
	t.awaited = true
	return abi.POLLOUT
}

// Awaited reports whether a program may be waiting for a key.
func (t *Terminal) Awaited() bool { return t.awaited }

func (t *Terminal) Read(p []byte) (int, error) {
	if err := t.jobs.MayRead(t.Foreground); err != nil {
		return 0, err
	}
	if t.Ready()&abi.POLLIN == 0 {
		return 0, abi.EAGAIN
	}
	end := t.Unread()
	if len(t.lineEnds) > 0 {
		end = t.lineEnds[0]
	}
	n := copy(p, t.input[:end])
	t.input = t.input[n:]
	if len(t.lineEnds) > 0 && n == end {
		t.lineEnds = t.lineEnds[1:]
	}
	for i := range t.lineEnds {
		t.lineEnds[i] -= n
	}
	t.Listen()
	return n, nil
}

func (t *Terminal) Write(p []byte) (int, error) {
	if t.is(abi.TOSTOP) {
		if err := t.jobs.MayWrite(t.Foreground); err != nil {
			return 0, err
		}
	}
	out := p
	if both := uint32(abi.OPOST | abi.ONLCR); t.mode.Output&both == both {
		out = bytes.ReplaceAll(p, []byte("\n"), []byte("\r\n"))
	}
	t.host.Send(wire.Stdout, out)
	return len(p), nil
}

// Close does nothing: the terminal outlives its descriptors.
func (*Terminal) Close() {}
