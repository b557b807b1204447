package harness

import (
	"io"
	"os"
	"os/exec"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/creack/pty"
	"golang.org/x/term"
)

// A Screen is a command on a pseudo-terminal.
type Screen struct {
	*testing.T
	cmd         *exec.Cmd
	Keys, tty   *os.File
	mode        *term.State // before the command started
	mu          sync.Mutex
	shown, seen strings.Builder
}

func (s *Screen) Write(p []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.shown.Write(p)
}

func OnTerminal(t *testing.T, cmd *exec.Cmd) *Screen {
	keys, tty, err := pty.Open()
	if err != nil {
		t.Fatal(err)
	}
	pty.Setsize(keys, &pty.Winsize{Rows: 30, Cols: 100})
	s := &Screen{T: t, cmd: cmd, Keys: keys, tty: tty}
	s.mode, _ = term.GetState(int(tty.Fd()))
	cmd.Stdin, cmd.Stdout, cmd.Stderr, cmd.SysProcAttr = tty, tty, tty, &syscall.SysProcAttr{Setsid: true, Setctty: true}
	cmd.Env = append(cmd.Environ(), "TERM=xterm")
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	go io.Copy(s, keys)
	t.Cleanup(func() {
		keys.Close()
		tty.Close()
		if s.mu.Lock(); t.Failed() {
			t.Logf("the screen:\n%s", strings.ReplaceAll(s.shown.String(), "\x1b", "^["))
		}
		s.mu.Unlock()
	})
	return s
}

// After types keys, and then waits for each text to appear in turn.
func (s *Screen) After(keys string, texts ...string) {
	s.Helper()
	s.Keys.WriteString(keys)
	for _, text := range texts {
		Eventually(s, text, func() bool {
			s.mu.Lock()
			defer s.mu.Unlock()
			before, _, found := strings.Cut(s.shown.String()[s.seen.Len():], text)
			if found {
				s.seen.WriteString(before + text)
			}
			return found
		})
	}
}

func (s *Screen) Ends(keys string, status int) {
	s.Helper()
	s.After(keys)
	s.cmd.Wait()
	if mode, _ := term.GetState(int(s.tty.Fd())); *mode != *s.mode || s.cmd.ProcessState.ExitCode() != status {
		s.Errorf("%v, leaving the terminal as %+v; want status %d and %+v", s.cmd.ProcessState, mode, status, s.mode)
	}
}
