package fs

import (
	"unicode/utf8"

	"tidemark/abi"
)

// press handles one key, as termios(3) describes.
func (t *Terminal) press(key byte) {
	switch input := t.mode.Input; {
	case key == '\r' && input&abi.IGNCR != 0:
		return
	case key == '\r' && input&abi.ICRNL != 0:
		key = '\n'
	case key == '\n' && input&abi.INLCR != 0:
		key = '\r'
	}
	is := func(mode uint32, char int) bool { return t.is(mode) && key != 0 && key == t.mode.Chars[char] }
	switch {
	case is(abi.ISIG, abi.VINTR):
		t.interrupt(key, abi.SIGINT)
	case is(abi.ISIG, abi.VQUIT):
		t.interrupt(key, abi.SIGQUIT)
	case is(abi.ISIG, abi.VSUSP):
		t.interrupt(key, abi.SIGTSTP)
	case is(abi.ICANON, abi.VERASE):
		t.erase(func(byte) bool { return false })
	case is(abi.ICANON, abi.VKILL):
		t.erase(func(byte) bool { return true })
	case is(abi.ICANON, abi.VWERASE):
		inWord := false
		t.erase(func(erased byte) bool {
			inWord = inWord || erased != ' '
			return !inWord || t.input[len(t.input)-1] != ' '
		})
	case is(abi.ICANON, abi.VEOF):
		t.lineEnds = append(t.lineEnds, len(t.input))
	case t.is(abi.ICANON) && key == '\n':
		t.input = append(t.input, key)
		t.lineEnds = append(t.lineEnds, len(t.input))
		t.echo(key)
	case len(t.input) < maxTyped:
		t.input = append(t.input, key)
		t.echo(key)
	}
}

// lineStart returns where the line being typed begins in t.input.
func (t *Terminal) lineStart() int {
	if len(t.lineEnds) == 0 {
		return 0
	}
	return t.lineEnds[len(t.lineEnds)-1]
}

func (t *Terminal) interrupt(key byte, sig abi.Signal) {
	if !t.is(abi.NOFLSH) {
		t.Flush()
	}
	t.echo(key)
	_ = t.jobs.SignalGroup(t.Foreground, sig) // there may be no such job
}

// erase removes the last character of the line being typed, and goes on while more says to.
func (t *Terminal) erase(more func(erased byte) bool) {
	for start := t.lineStart(); len(t.input) > start; {
		_, size := utf8.DecodeLastRune(t.input[start:])
		erased := t.input[len(t.input)-size]
		t.input = t.input[:len(t.input)-size]
		t.show("\b \b")
		if t.showsAsCaret(erased) {
			t.show("\b \b")
		}
		if len(t.input) == start || !more(erased) {
			return
		}
	}
}

func (t *Terminal) showsAsCaret(key byte) bool {
	return t.is(abi.ECHOCTL) && (key < ' ' && key != '\n' && key != '\t' || key == 0x7f)
}

func (t *Terminal) echo(key byte) {
	if t.showsAsCaret(key) {
		t.show(string([]byte{'^', key ^ 0x40}))
	} else {
		t.show(string([]byte{key}))
	}
}

func (t *Terminal) show(s string) {
	if t.is(abi.ECHO) {
		_, _ = t.Write([]byte(s)) // it cannot fail
	}
}
