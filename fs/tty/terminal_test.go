package tty_test

import (
	"testing"
	"time"

	"tidemark/abi"
	"tidemark/abi/wire"
	. "tidemark/proc/proctest"
)

// The tests in proc cover job control.

const (
	ctrlC     = "\x03"
	ctrlD     = "\x04"
	ctrlU     = "\x15"
	ctrlW     = "\x17"
	backspace = "\x7f"
	rubOut    = "\b \b"
)

func withTerminal(t *testing.T) *System {
	s := New(t)
	s.Job.Terminal = [3]bool{true, true, true}
	s.Job.Size = abi.Winsize{Rows: 24, Columns: 80}
	return s
}

// changeMode is tcgetattr, then change, then tcsetattr.
func changeMode(p *Program, change func(*abi.Termios)) {
	var mode abi.Termios
	p.Must(SYS_IOCTL, 0, abi.TCGETS, &mode)
	change(&mode)
	p.Must(SYS_IOCTL, 0, abi.TCSETS, &mode)
}

func raw(mode *abi.Termios)       { mode.Local &^= abi.ICANON | abi.ECHO | abi.ISIG }
func canonical(mode *abi.Termios) { mode.Local |= abi.ICANON }

func TestATerminalGivesWholeLinesOneAtATime(t *testing.T) {
	s := withTerminal(t)
	s.Type(time.Second, "on")
	s.Type(2*time.Second, "e\rtwo\rthr")
	s.Run(func(p *Program) {
		Equal(t, p.Read(0, 100), "one\n")
		Equal(t, p.Now(), 2*time.Second)
		Equal(t, p.Unread(0), len("two\n"))
		Equal(t, p.Read(0, 2), "tw")
		Equal(t, p.Read(0, 100), "o\n")
		Equal(t, p.Poll(0), abi.POLLOUT)
	})
}

func TestATerminalEditsAndEchoes(t *testing.T) {
	cases := []struct{ name, keys, line, echo string }{
		{name: "erase", keys: "ab" + backspace + "c\r", line: "ac\n", echo: "ab" + rubOut + "c\r\n"},
		{name: "erase nothing", keys: backspace + "a\r", line: "a\n", echo: "a\r\n"},
		{name: "erase a control key", keys: "\x01" + backspace + "\r", line: "\n", echo: "^A" + rubOut + rubOut + "\r\n"},
		{name: "erase a word", keys: "a b " + ctrlW + "\r", line: "a \n", echo: "a b " + rubOut + rubOut + "\r\n"},
		{name: "erase the line", keys: "ab" + ctrlU + "c\r", line: "c\n", echo: "ab" + rubOut + rubOut + "c\r\n"},
		{name: "end a line early", keys: "ab" + ctrlD, line: "ab", echo: "ab"},
		{name: "end the file", keys: ctrlD, line: "", echo: ""},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			s := withTerminal(t)
			s.Type(time.Second, c.keys)
			s.Run(func(p *Program) { Equal(t, p.Read(0, 100), c.line) })
			Equal(t, s.Host.Stdout, c.echo)
		})
	}
}

func TestARawTerminalPassesEveryKeyAtOnce(t *testing.T) {
	s := withTerminal(t)
	s.Type(time.Second, "a"+backspace+ctrlC+ctrlD)
	s.Run(func(p *Program) {
		changeMode(p, raw)
		Equal(t, p.Read(0, 100), "a"+backspace+ctrlC+ctrlD)
	})
	Equal(t, s.Host.Stdout, "")
}

func TestATerminalTranslatesLineEndsAsItIsTold(t *testing.T) {
	for input, want := range map[uint32]string{0: "a\r\n", abi.ICRNL: "a\n\n", abi.IGNCR: "a\n", abi.INLCR: "a\r\r"} {
		s := withTerminal(t)
		s.Type(time.Second, "a\r\n")
		s.Run(func(p *Program) {
			changeMode(p, raw)
			changeMode(p, func(mode *abi.Termios) { mode.Input = input })
			Equal(t, p.Read(0, 100), want)
		})
	}
}

func TestATerminalAddsCarriageReturnsUnlessToldNotTo(t *testing.T) {
	s := withTerminal(t)
	s.Run(func(p *Program) {
		p.Write(1, "a\n")
		changeMode(p, func(mode *abi.Termios) { mode.Output &^= abi.OPOST })
		p.Write(2, "b\n")
	})
	Equal(t, s.Host.Stdout, "a\r\nb\n")
}

func TestARawReadGivesUpAfterVTIME(t *testing.T) {
	withTerminal(t).Run(func(p *Program) {
		changeMode(p, func(mode *abi.Termios) {
			raw(mode)
			mode.Chars[abi.VMIN] = 0
			mode.Chars[abi.VTIME] = 3 // tenths of a second
		})
		Equal(t, p.Read(0, 1), "")
		Equal(t, p.Now(), 300*time.Millisecond)
	})
}

func TestKeysTypedAheadSurviveAChangeOfMode(t *testing.T) {
	s := withTerminal(t)
	s.Type(time.Second, "abc\r")
	s.Run(func(p *Program) {
		Equal(t, p.Read(0, 1), "a")
		changeMode(p, raw)
		Equal(t, p.Read(0, 1), "b")
		changeMode(p, canonical)
		Equal(t, p.Read(0, 100), "c\n")
	})
}

func TestAFlushDropsWhatWasTyped(t *testing.T) {
	const flushInput = 0 // TCIFLUSH
	s := withTerminal(t)
	s.Type(time.Second, "lost\r")
	s.Type(3*time.Second, "kept\r")
	s.Run(func(p *Program) {
		p.Sleep(2 * time.Second)
		p.Must(SYS_IOCTL, 0, abi.TCFLSH, flushInput)
		Equal(t, p.Read(0, 100), "kept\n")
	})
}

func TestANewWindowSizeSendsSIGWINCH(t *testing.T) {
	s := withTerminal(t)
	wide := abi.Winsize{Rows: 24, Columns: 132}
	s.Send(time.Second, wire.Resize, abi.Bytes(&s.Job.Size)) // no change
	s.Send(2*time.Second, wire.Resize, abi.Bytes(&wide))
	s.Run(func(p *Program) {
		got := p.Record(0, abi.SIGWINCH)
		Pause(p)
		Equal(t, *got, []abi.SigInfo{{Signal: abi.SIGWINCH, Code: abi.SI_KERNEL}})
		var size abi.Winsize
		p.Must(SYS_IOCTL, 0, abi.TIOCGWINSZ, &size)
		Equal(t, size, wide)
	})
}

func TestATerminalThatHasGoneReadsAsEmpty(t *testing.T) {
	s := withTerminal(t)
	s.Type(time.Second, "")
	s.Run(func(p *Program) {
		Equal(t, p.Read(0, 1), "")
		Equal(t, p.Read(0, 1), "")
	})
}
