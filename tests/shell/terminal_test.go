package shell

import (
	"os/exec"
	"testing"

	"github.com/creack/pty"

	. "tidemark/tests/harness"
)

func TestMakeQemu(t *testing.T) {
	t.Parallel()
	const prompt = "tidemark$ "
	s := OnTerminal(t, exec.CommandContext(t.Context(), "make", "-C", "..", "qemu"))
	s.After("", "To leave", prompt)
	s.After("echo $((6*7))\r", "42\r\n", prompt)
	s.After("\x1b[A\r", "42\r\n", prompt)
	s.After("half a line\x03", prompt)
	s.After("history\r", "1  echo", prompt)
	s.After("echo go$((1+1)); cat\r", "go2\r\n")
	s.After("wrong\x15one twx\x7fo three\x17é\x7f!\r", "\r\none two !\r\n")
	s.After("\x04", prompt)
	s.After("echo go$((1+1)); while true; do :; done\r", "go2\r\n")
	s.After("\x03", prompt)
	s.After("sh -c 'echo go$((1+1)); cat'\r", "go2\r\n")
	s.After("x\r", "x\r\nx\r\n")
	s.After("\x03", "^C", prompt)
	s.After("for i in 1 2\rdo echo n$i; done\r", "n2\r\n", prompt)
	s.After(`sh -c "kill -INT $$; echo se''nt" &`+"\r", "sent") // an interrupt between commands must not stop the next
	s.After("\r", prompt)
	s.After("sleep 0.1 && echo go$((1+2))\r", "go3\r\n", prompt)
	s.After("heap\r", "heap> ")
	s.After("sbrk 1M\r", "256 reserved", "heap> ")
	s.After("quit\r", prompt)
	s.Ends("\x04", 0)
}

func TestBusyboxShellWithJobControl(t *testing.T) {
	t.Parallel()
	const prompt = "~ # "
	s := OnTerminal(t, Command(t, "run", Busybox(t), "sh"))
	s.After("", prompt)
	s.After("stty size\r", "30 100", prompt)
	s.After("echo go$((1+1)); cat\r", "go2\r\n")
	s.After("x\r", "x\r\nx\r\n")
	s.After("\x1a", "Stopped", prompt)
	s.After("fg\r", "fg\r\n", "cat")
	s.After("y\r", "y\r\ny\r\n")
	s.After("\x03", prompt)
	s.After("echo status $?\r", "status 130", prompt)
	s.After("cat & until grep -q stopped /proc/$!/status; do :; done; jobs\r", "Stopped (tty input)", prompt)
	s.After("trap 'stty size' WINCH; echo go$((1+1)); while :; do :; done\r", "go2")
	pty.Setsize(s.Keys, &pty.Winsize{Rows: 20, Cols: 60})
	s.After("", "20 60")
	s.Ends("\x1d", 129)
}
