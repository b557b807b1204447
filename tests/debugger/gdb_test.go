//go:build slow

package debugger

import (
	"bufio"
	"context"
	"fmt"
	"net"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	. "tidemark/tests/harness"
)

// waitingForGDB starts `tidemark run --gdb`, and returns the script that it names.
func waitingForGDB(t *testing.T, program string) (run *exec.Cmd, script string) {
	t.Helper()
	listener, _ := net.Listen("tcp", "127.0.0.1:0")
	listener.Close()
	run = Command(t, "run", fmt.Sprint("--gdb=", listener.Addr().(*net.TCPAddr).Port), program)
	said, _ := run.StderrPipe()
	if err := run.Start(); err != nil {
		t.Fatal(err)
	}
	line, _ := bufio.NewReader(said).ReadString('\n')
	_, script, _ = strings.Cut(strings.TrimSpace(line), "gdb -q -x ")
	return run, script
}

func batchGDB(t *testing.T, script string, commands ...string) string {
	t.Helper()
	args := []string{"-nx", "-batch", "-x", script}
	for _, c := range commands {
		args = append(args, "-ex", c)
	}
	ctx, cancel := context.WithTimeout(t.Context(), gdbPatience)
	defer cancel()
	return OnHost(t, exec.CommandContext(ctx, "gdb", args...)).String()
}

func TestDebugKernelAndCProgram(t *testing.T) {
	t.Parallel()
	run, script := waitingForGDB(t, CProgram(t, "guest/story", "-g", "-O0"))
	out := batchGDB(t, script, "break main", "continue", "list", "break tidemark/syscall.brk", "continue", "backtrace", "list",
		"procs", "walk main", "walk 0x10000 2", "delete", "detach")
	Contains(t, out, "Breakpoint 1, main () at testdata/guest/story.c", "limit(RLIMIT_DATA, MIB);", "Breakpoint 2, tidemark/syscall.brk", "tidemark/proc.(*Thread).Run",
		"t.Process.AddressSpace.Brk(", "present user accessed", "is at physical address", "0x10000 has no page")
	if !regexp.MustCompile(`\n +2 +1 +0x[0-9a-f]+ +\d+ +0x[0-9a-f]+000 story\n`).MatchString(out) {
		t.Errorf("procs does not list the program:\n%s", out)
	}
	if err := run.Wait(); err != nil {
		t.Errorf("after gdb detached: %v", err)
	}
}

func TestMakeGDB(t *testing.T) {
	t.Parallel()
	cmd := exec.CommandContext(t.Context(), "make", "gdb")
	cmd.Dir, cmd.Stdin = "..", strings.NewReader("set width 0\nbreak main.laziness\ncontinue\nlist\nprocs\nquit\n")
	Contains(t, OnHost(t, cmd).String(), "status 0", "main.laziness () at tidemark/user/cmd/brkdemo/main.go", "Growing the heap only reserves", " brkdemo\n")
}

func TestGDBInterruptsAndAttachesAgain(t *testing.T) {
	t.Parallel()
	run, script := waitingForGDB(t, debuggee(t, "spin", "-static"))
	const ctrlCOnResume = "python gdb.events.cont.connect(lambda _: gdb.post_event(lambda: gdb.execute('interrupt')))"
	Contains(t, batchGDB(t, script, "tbreak main", "continue", ctrlCOnResume, "continue", "detach"), "received signal SIGINT")
	out := batchGDB(t, script, "tbreak "+lineOf(t, "spin", "spin"), "continue", "set var status = 5", "continue")
	Contains(t, out, "exited with code 05")
	if err := run.Wait(); run.ProcessState.ExitCode() != 5 {
		t.Errorf("the command ended with %v; want the program's status, 5", err)
	}
}

func TestGDBShowsEachCPU(t *testing.T) {
	t.Parallel()
	program := Compile(t, "guest/shootdown", "gcc", "-g", "-O0", "-static", "-pthread")
	askGDB(t, []string{"--cpus", "3", program}, []exchange{
		{"break unmap", ""},
		{"continue", "Thread 2 hit Breakpoint 1, unmap"},
		{"info threads", "CPU#2"},
		{"cpus", "  1      2 in user mode"},
		{"break tidemark/mm/shootdown.(*TLBs).Invalidate", ""},
		{"continue", "Thread 2 hit Breakpoint 2"},
		{"cpus", "  1      2 in the kernel"},
		{"cpus", "  2      3 idle or waiting"},
		{"thread 1", "Switching to thread 1"},
		{"walk &laps", "has no page"},
		{"thread 3", "Switching to thread 3"},
		{"walk &laps", "is at physical address"},
		{"delete", ""},
		{"continue", "exited normally"},
	})
}
