// Package prompt reads lines at a terminal, with editing and history.
package prompt

import (
	"errors"
	"os"

	"golang.org/x/term"
)

const stdin = 0 // the descriptor

// A Prompt reads from the terminal on standard input.
type Prompt struct {
	*term.Terminal
	keys *keyboard
}

// ErrInterrupted is ReadLine's answer to Ctrl-C. Its answer to Ctrl-D is io.EOF.
var ErrInterrupted = errors.New("interrupted")

// New returns a Prompt, or nil if standard input is not a terminal.
func New() *Prompt {
	if !term.IsTerminal(stdin) {
		return nil
	}
	keys := new(keyboard)
	return &Prompt{Terminal: term.NewTerminal(keys, ""), keys: keys}
}

// ReadLine shows text, and returns the line that is typed after it.
func (p *Prompt) ReadLine(text string) (string, error) {
	saved, err := term.MakeRaw(stdin)
	if err != nil {
		return "", err
	}
	defer term.Restore(stdin, saved)
	if columns, rows, err := term.GetSize(stdin); err == nil && columns > 0 {
		_ = p.SetSize(columns, rows) // it only redraws
	}
	p.SetPrompt(text)
	p.keys.interrupted = false
	line, err := p.Terminal.ReadLine()
	if p.keys.interrupted {
		return "", ErrInterrupted
	}
	return line, err
}

// Keys, as a terminal sends them.
const (
	ctrlC     = '\x03'
	goToEnd   = "\x05" // Ctrl-E
	eraseLine = "\x15" // Ctrl-U
	enter     = "\r"
)

// A keyboard reads one byte at a time, so that what is typed ahead stays for the next program.
type keyboard struct{ interrupted bool }

func (k *keyboard) Read(p []byte) (int, error) {
	n, err := os.Stdin.Read(p[:1])
	if n == 1 && p[0] == ctrlC { // package term would take it for the end of input
		k.interrupted = true
		return copy(p, goToEnd+eraseLine+enter), nil
	}
	return n, err
}

func (*keyboard) Write(p []byte) (int, error) { return os.Stderr.Write(p) }
