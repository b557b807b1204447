package tests

import (
	"bufio"
	"fmt"
	"net"
	"os/exec"
	"regexp"
	"strings"
	"testing"
)

func TestDebugKernelAndCProgram(t *testing.T) {
	t.Parallel()
	listener, _ := net.Listen("tcp", "127.0.0.1:0")
	listener.Close()
	run := command(t, "run", fmt.Sprint("--gdb=", listener.Addr().(*net.TCPAddr).Port), cProgram(t, "guest/story", "-g", "-O0"))
	said, _ := run.StderrPipe()
	if err := run.Start(); err != nil {
		t.Fatal(err)
	}
	line, _ := bufio.NewReader(said).ReadString('\n')
	_, script, _ := strings.Cut(strings.TrimSpace(line), "gdb -q -x ")

	args := []string{"-nx", "-batch", "-x", script}
	for _, c := range []string{"break main", "continue", "list", "break tidemark/syscall.brk", "continue", "backtrace", "list", "procs", "walk main", "walk 0x10000 2", "delete", "detach"} {
		args = append(args, "-ex", c)
	}
	out := onHost(t, exec.CommandContext(t.Context(), "gdb", args...)).String()
	contains(t, out, "Breakpoint 1, main () at testdata/guest/story.c", "limit(RLIMIT_DATA, MIB);", "Breakpoint 2, tidemark/syscall.brk", "tidemark/proc.(*Thread).Run",
		"t.Process.Space.Brk(", "present user accessed", "is at physical address", "0x10000 has no page")
	if !regexp.MustCompile(`\n +2 +1 +0x[0-9a-f]+ +\d+ +0x[0-9a-f]+000 story\n`).MatchString(out) {
		t.Errorf("procs does not list the program:\n%s", out)
	}
	if err := run.Wait(); err != nil {
		t.Errorf("after gdb let go: %v", err)
	}
}

func TestMakeGDB(t *testing.T) {
	t.Parallel()
	cmd := exec.CommandContext(t.Context(), "make", "gdb")
	cmd.Dir, cmd.Stdin = "..", strings.NewReader("break main.laziness\ncontinue\nlist\nprocs\nquit\n")
	contains(t, onHost(t, cmd).String(), "status 0", "main.laziness () at tidemark/user/cmd/brkdemo/main.go", "Growing the heap only reserves", " brkdemo\n")
}
