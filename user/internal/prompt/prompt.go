//go:build linux

// Package prompt reads lines at a terminal, with editing, history and completion.
package prompt

import (
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/peterh/liner"
	"golang.org/x/sys/unix"
	"golang.org/x/term"
)

// Descriptors.
const (
	stdin  = 0
	stdout = 1
)

// A Prompt reads from the terminal on standard input.
type Prompt struct {
	History []string // the oldest line comes first

	// Complete is given the text before the cursor. It returns where the last
	// word starts, and the sorted words that could take its place. It may be nil.
	Complete func(text string) (start int, choices []string)

	keys *keyboard // nil if there was no memory for one
}

// ErrInterrupted is the error that ReadLine returns for Ctrl-C. For Ctrl-D, it returns io.EOF.
var ErrInterrupted = liner.ErrPromptAborted

// New returns a Prompt, or nil if standard input is not a terminal.
func New() *Prompt {
	if !term.IsTerminal(stdin) {
		return nil
	}
	if os.Getenv("TERM") == "" {
		os.Setenv("TERM", "vt100") // otherwise liner would disable editing, which every modern terminal supports
	}
	if columns, _, err := term.GetSize(stdin); err == nil && columns == 0 {
		_ = unix.IoctlSetWinsize(stdin, unix.TIOCSWINSZ, &unix.Winsize{Row: 24, Col: 80}) // editing needs a size
	}
	keys, _ := newKeyboard() // we can read lines without it
	return &Prompt{keys: keys}
}

// ReadLine shows sign, and returns the line that is typed after it.
func (p *Prompt) ReadLine(sign string) (string, error) {
	read := readPlainly
	if p.keys != nil && canEdit(sign) {
		read = p.edit
	}
	line, err := read(sign)
	if err == nil && strings.TrimSpace(line) != "" {
		p.History = append(p.History, line)
		p.History = p.History[max(len(p.History)-liner.HistoryLimit, 0):]
	}
	return line, err
}

func canEdit(sign string) bool {
	const minColumns = 10 // columns that liner wants after the sign
	columns, _, err := term.GetSize(stdout)
	return err == nil && columns >= len(sign)+minColumns && liner.TerminalSupported()
}

// readPlainly leaves the editing to the terminal's driver.
func readPlainly(sign string) (string, error) {
	fmt.Fprint(os.Stderr, sign)
	var line []byte
	for {
		key, err := readByte()
		if err != nil {
			return "", io.EOF
		}
		if key == '\n' {
			return string(line), nil
		}
		line = append(line, key)
	}
}

// edit creates a new editor for each line, because an editor keeps the terminal in raw mode until it is closed.
func (p *Prompt) edit(sign string) (string, error) {
	saved, err := unix.IoctlGetTermios(stdin, unix.TCGETS)
	if err != nil {
		return "", err
	}
	defer unix.IoctlSetTermios(stdin, unix.TCSETS, saved)
	quiet := *saved
	quiet.Lflag &^= unix.ISIG // liner does this only after it shows the prompt, which is too late for a quick Ctrl-C
	if err := unix.IoctlSetTermios(stdin, unix.TCSETS, &quiet); err != nil {
		return "", err
	}

	editor := newEditor(p.keys.typed)
	defer editor.Close()
	editor.SetWordCompleter(p.completeWord)
	for _, line := range p.History {
		editor.AppendHistory(line)
	}
	p.keys.start()
	defer p.keys.stop()
	return editor.Prompt(sign)
}

func newEditor(input *os.File) *liner.State {
	terminal := os.Stdin
	os.Stdin = input // liner has no other way to be told where to read
	editor := liner.NewLiner()
	os.Stdin = terminal
	editor.SetCtrlCAborts(true)
	editor.SetTabCompletionStyle(liner.TabPrints)
	return editor
}

func (p *Prompt) completeWord(line string, cursor int) (head string, choices []string, tail string) {
	if p.Complete == nil {
		return "", nil, ""
	}
	letters := []rune(line)
	text := string(letters[:cursor])
	start, choices := p.Complete(text)
	const maxListed = 100 // with more choices liner asks a question, and keyboard would treat the answer's Enter as the end of the line
	if len(choices) > maxListed {
		choices = []string{commonStart(choices[0], choices[len(choices)-1])}
	}
	return text[:start], choices, string(letters[cursor:])
}

func commonStart(a, b string) string {
	letters := []rune(a)
	for !strings.HasPrefix(b, string(letters)) {
		letters = letters[:len(letters)-1]
	}
	return string(letters)
}
