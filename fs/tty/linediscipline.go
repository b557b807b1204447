package tty

import (
	"bytes"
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
		t.eraseOne()
	case is(abi.ICANON, abi.VKILL):
		t.eraseLine()
	case is(abi.ICANON, abi.VWERASE):
		t.eraseWord()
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

// eraseOne removes the last character of the line being typed. It reports false if there is none.
func (t *Terminal) eraseOne() bool {
	line := t.input[t.lineStart():]
	if len(line) == 0 {
		return false
	}
	_, size := utf8.DecodeLastRune(line)
	erased := line[len(line)-size]
	t.input = t.input[:len(t.input)-size]
	t.show("\b \b")
	if t.showsAsCaret(erased) {
		t.show("\b \b")
	}
	return true
}

func (t *Terminal) eraseLine() {
	for t.eraseOne() {
	}
}

// eraseWord removes any spaces at the end of the line, and then the word before them.
func (t *Terminal) eraseWord() {
	endsInSpace := func() bool { return bytes.HasSuffix(t.input, []byte(" ")) }
	for endsInSpace() && t.eraseOne() {
	}
	for !endsInSpace() && t.eraseOne() {
	}
}

const (
	deleteKey  = 0x7f
	controlBit = 0x40 // the Ctrl key flips it: Ctrl-C is 'C' ^ controlBit
)

// showsAsCaret reports whether key is echoed as in ^C.
func (t *Terminal) showsAsCaret(key byte) bool {
	if !t.is(abi.ECHOCTL) || key == '\n' || key == '\t' {
		return false
	}
	return key < ' ' || key == deleteKey
}

func (t *Terminal) echo(key byte) {
	if t.showsAsCaret(key) {
		t.show(string([]byte{'^', key ^ controlBit}))
	} else {
		t.show(string([]byte{key}))
	}
}

func (t *Terminal) show(s string) {
	if t.is(abi.ECHO) {
		_, _ = t.Write([]byte(s)) // it cannot fail
	}
}
