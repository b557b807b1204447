package tests

import (
	"io"
	"os"
	"os/exec"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/creack/pty"
	"golang.org/x/sys/unix"
)

// A screen is a command on a pseudo-terminal.
type screen struct {
	*testing.T
	cmd         *exec.Cmd
	keys, tty   *os.File
	mode        *unix.Termios // before the command started
	mu          sync.Mutex
	shown, seen strings.Builder
}

func (s *screen) Write(p []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.shown.Write(p)
}

func onTerminal(t *testing.T, cmd *exec.Cmd) *screen {
	keys, tty, err := pty.Open()
	if err != nil {
		t.Fatal(err)
	}
	pty.Setsize(keys, &pty.Winsize{Rows: 30, Cols: 100})
	s := &screen{T: t, cmd: cmd, keys: keys, tty: tty}
	s.mode, _ = unix.IoctlGetTermios(int(tty.Fd()), unix.TCGETS)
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

// after types keys, and then waits for each text to appear in turn.
func (s *screen) after(keys string, texts ...string) {
	s.Helper()
	s.keys.WriteString(keys)
	for _, text := range texts {
		eventually(s, text, func() bool {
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

func (s *screen) ends(keys string, status int) {
	s.Helper()
	s.after(keys)
	s.cmd.Wait()
	if mode, _ := unix.IoctlGetTermios(int(s.tty.Fd()), unix.TCGETS); *mode != *s.mode || s.cmd.ProcessState.ExitCode() != status {
		s.Errorf("%v, leaving the terminal as %+v; want status %d and %+v", s.cmd.ProcessState, mode, status, s.mode)
	}
}

func TestMakeQemu(t *testing.T) {
	t.Parallel()
	const prompt = "tidemark$ "
	s := onTerminal(t, exec.CommandContext(t.Context(), "make", "-C", "..", "qemu"))
	s.after("", "To leave", prompt)
	s.after("echo $((6*7))\r", "42\r\n", prompt)
	s.after("\x1b[A\r", "42\r\n", prompt)
	s.after("half a line\x03", prompt)
	s.after("history\r", "1  echo", prompt)
	s.after("echo go$((1+1)); cat\r", "go2\r\n")
	s.after("wrong\x15one twx\x7fo three\x17é\x7f!\r", "\r\none two !\r\n")
	s.after("\x04", prompt)
	s.after("echo go$((1+1)); while true; do :; done\r", "go2\r\n")
	s.after("\x03", prompt)
	s.after("sh -c 'echo go$((1+1)); cat'\r", "go2\r\n")
	s.after("x\r", "x\r\nx\r\n")
	s.after("\x03", "^C", prompt)
	s.after("for i in 1 2\rdo echo n$i; done\r", "n2\r\n", prompt)
	s.after(`sh -c "kill -INT $$; echo se''nt" &`+"\r", "sent") // an interrupt between commands must not stop the next
	s.after("\r", prompt)
	s.after("sleep 0.1 && echo go$((1+2))\r", "go3\r\n", prompt)
	s.after("heap\r", "heap> ")
	s.after("sbrk 1M\r", "256 reserved", "heap> ")
	s.after("quit\r", prompt)
	s.ends("\x04", 0)
}

func TestBusyboxShellWithJobControl(t *testing.T) {
	t.Parallel()
	const prompt = "~ # "
	s := onTerminal(t, command(t, "run", busybox(t), "sh"))
	s.after("", prompt)
	s.after("stty size\r", "30 100", prompt)
	s.after("echo go$((1+1)); cat\r", "go2\r\n")
	s.after("x\r", "x\r\nx\r\n")
	s.after("\x1a", "Stopped", prompt)
	s.after("fg\r", "fg\r\n", "cat")
	s.after("y\r", "y\r\ny\r\n")
	s.after("\x03", prompt)
	s.after("echo status $?\r", "status 130", prompt)
	s.after("cat & until grep -q stopped /proc/$!/status; do :; done; jobs\r", "Stopped (tty input)", prompt)
	s.after("trap 'stty size' WINCH; echo go$((1+1)); while :; do :; done\r", "go2")
	pty.Setsize(s.keys, &pty.Winsize{Rows: 20, Cols: 60})
	s.after("", "20 60")
	s.ends("\x1d", 129)
}
