package linux

import (
	"os/exec"
	"path/filepath"
	"testing"

	"tidemark/internal/testhost"
	"tidemark/kerneltest"
	. "tidemark/tests/harness"
)

func TestMakeAndGCCInTheGuest(t *testing.T) {
	t.Parallel()
	testhost.NeedsLinux(t)
	project := filepath.Dir(Write(t, "project/Makefile", "run: answer\n\t@./answer\n"))
	Write(t, project+"/answer.c", "#include <stdio.h>\nint main(void) { printf(\"%d\\n\", 6 * 7); }\n")
	Contains(t, Tidemark(t, "run", "--tools", "--add", project, "make", "-C", "project").String(), "status 0", "answer.c", "\n42\n")
	Prints(t, "total 0\n", Machine{Tools: true}, "ls", "-l")
}

func TestMissingToolsAreExplained(t *testing.T) {
	t.Parallel()
	Contains(t, kerneltest.Run(t, Machine{}, "sh", "-c", "gcc").Stderr, "gcc: command not found", "--tools")
	Contains(t, Succeed(t, Machine{}, "sh", "-c", "help"), "--tools")
	Contains(t, Tidemark(t, "run", "gcc").String(), "status 127", "--tools")
}

func TestAMissingCallIsNamed(t *testing.T) {
	t.Parallel()
	program := CProgram(t, "guest/answers")
	const ptrace, mount, rseq = "101", "165", "334"
	Contains(t, kerneltest.Run(t, Machine{}, program, "--call", ptrace, "1").String(), "after ptrace failed with ENOSYS", "--strace", "make gdb")
	Contains(t, kerneltest.Run(t, Machine{}, program, "--call", mount, "1").String(), "ended with status 1 after mount failed with ENOSYS")
	Contains(t, kerneltest.Run(t, Machine{}, program, "--call", "9999", "1").String(), "system call 9999, which does not exist")
	Lacks(t, kerneltest.Run(t, Machine{}, program, "--call", mount, "0").String(), "ENOSYS")
	Lacks(t, kerneltest.Run(t, Machine{}, program, "--call", rseq, "1").String(), "ENOSYS")
}

func TestTermios2SameAsLinux(t *testing.T) {
	t.Parallel()
	program := CProgram(t, "both/termios2")
	for _, cmd := range []*exec.Cmd{exec.Command(program), Command(t, "run", program)} {
		s := OnTerminal(t, cmd)
		s.After("", "[0 38400 38400 1][0 12345 12345 0][0 9600 115200 0][0 38400 38400 1]")
		s.Ends("", 0)
	}
}
