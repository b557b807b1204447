package launcher

import (
	"crypto/rand"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	. "tidemark/tests/harness"
)

func TestRunsLikeALocalProgram(t *testing.T) {
	t.Parallel()
	data := make([]byte, 3<<20)
	rand.Read(data)
	args := []string{"", "two words", "--mem", "'\"\\\n\xff,"}
	cmd := exec.CommandContext(t.Context(), Script(t, "qemu.sh"), append([]string{"--mem=1GiB", "--swap", "64M", Busybox(t), "sh", "-c", `cat; printf '[%s]' "$@" >&2; exit 125`, "sh"}, args...)...)
	cmd.Stdin = strings.NewReader(string(data))
	r := OnHost(t, cmd)
	if r.Status != 125 || r.Stdout != string(data) || r.Stderr != "["+strings.Join(args, "][")+"]" {
		t.Errorf("status %d, %d of %d bytes on stdout, stderr %q", r.Status, len(r.Stdout), len(data), r.Stderr)
	}
}

func TestAddedFilesAndUnreadInput(t *testing.T) {
	t.Parallel()
	directory := filepath.Dir(filepath.Dir(Write(t, "a directory/in/file", "deep\n")))
	input, _ := os.Open(Write(t, "input", "left for the next command"))
	defer input.Close()
	cmd := Command(t, "run", "--add", directory+"/", "--add", Write(t, "one", "1\n"), "--env", "K=v", "sh", "-c", `cat one "a directory/in/file"; echo $K $PWD; echo more >>one; cat one`)
	cmd.Stdin = input
	r := OnHost(t, cmd)
	if rest, _ := io.ReadAll(input); r.Stdout != "1\ndeep\nv /job\n1\nmore\n" || r.Stderr != "" || len(rest) != 25 {
		t.Errorf("%v\n%d bytes of input are left", r, len(rest))
	}
}

func TestMistakesGetClearErrors(t *testing.T) {
	t.Parallel()
	fake := func(body string) string { return "TIDEMARK_QEMU=" + Write(t, "qemu", "#!/bin/sh\n"+body) }
	for _, c := range []struct {
		env, args string
		status    int
		want      string
	}{
		{"", "run --memory 1", 125, "unknown flag: --memory"},
		{"", "run --mem lots", 125, `"lots" is not a size`},
		{"", "run --mem 31", 125, "too little memory: the minimum is 32"},
		{"", "run --mem 0", 125, "too little memory"},
		{"", "run --swap -1", 125, "not negative"},
		{"", "run --mem 32 --swap 100G true", 125, "too much to keep track of"},
		{"", "run --dialect vms", 125, "choose from native, linux, freebsd, solaris, hpux, hpux500"},
		{"", "run --overcommit no", 125, "choose from heuristic, always, strict"},
		{"", "run --timeout soon", 125, "number of seconds"},
		{"", "run --add missing true", 125, "cannot add missing"},
		{"", "run --trace missing/t true", 125, "cannot write the trace"},
		{"", "run --trace " + Write(t, "prog", "#!/bin/sh\n"), 125, "would overwrite the program"},
		{"", "run ./missing", 127, "neither a file on the host nor a program in the guest"},
		{"", "run /dev/null", 126, "neither a regular file"},
		{"", "run --timeout 0.5 sleep 100", 124, "timed out after 500ms"},
		{"", "run --dry-run --swap 0", 0, "-machine microvm"},
		{"", "walk", 125, `unknown command "walk"`},
		{"", "run --help", 0, "--overcommit MODE"},
		{"TIDEMARK_QEMU=no-such-qemu", "run true", 125, "not found"},
		{fake("echo QEMU emulator version 4.2.1"), "run true", 125, "QEMU 4.2.1 is too old"},
		{fake(`[ "$1" = --version ] && echo QEMU emulator version 9.0.0 || { echo no such device >&2; exit 1; }`), "run true", 125, "Its log:\nno such device"},
		{fake(`[ "$1" = --version ] && echo QEMU emulator version 9.0.0 || sleep 100`), "run true", 125, "did not start within"},
	} {
		Parallel(t, c.args, func(t *testing.T) {
			cmd := Command(t, strings.Fields(c.args)...)
			cmd.Env = append(os.Environ(), c.env)
			if c.want == "did not start within" {
				cmd.Env = append(cmd.Env, "TIDEMARK_SLOW=0.1")
			}
			Contains(t, OnHost(t, cmd).String(), fmt.Sprintf("status %d\n", c.status), c.want)
		})
	}
}

func TestTooMuchForASmallMachine(t *testing.T) {
	t.Parallel()
	many := t.TempDir()
	for i := range 800 {
		Write(t, filepath.Join(many, fmt.Sprint(i)), "")
	}
	Contains(t, Tidemark(t, "run", "--mem", "32", "--add", many, "true").String(), "status 125", "too many files", "holds 768")
	count := []string{"run", "--mem", "32", Busybox(t), "sh", "-c", "echo $#", "sh"}
	Contains(t, Tidemark(t, append(count, make([]string, 58_000)...)...).String(), "status 0", "58000")
	Contains(t, Tidemark(t, append(count, make([]string, 59_000)...)...).String(), "status 125", "arguments are too long")
}

func TestSetupSaysWhatIsWrong(t *testing.T) {
	t.Parallel()
	oldGo := filepath.Dir(Write(t, "go", "#!/bin/sh\necho go1.19.8\n"))
	cmd := exec.Command(Script(t, "setup.sh"), "go")
	cmd.Env = append(os.Environ(), "PATH="+oldGo+":"+os.Getenv("PATH"))
	Contains(t, OnHost(t, cmd).String(), "status 1", "Go 1.19.8 is too old")

	// A package manager that only records what it was asked, for a user who is root.
	tools := filepath.Dir(Write(t, "apt-get", "#!/bin/sh\necho \"asked: $*\"\n"))
	Write(t, tools+"/id", "#!/bin/sh\necho 0\n")
	cmd = exec.Command(Script(t, "setup.sh"), "qemu")
	cmd.Env = append(os.Environ(), "PATH="+tools+":"+os.Getenv("PATH"), "TIDEMARK_QEMU=no-such-qemu")
	Contains(t, OnHost(t, cmd).String(), "status 1", "missing qemu. Installing with: apt-get", "asked: install -y -qq --no-install-recommends qemu-system-x86", "still missing")
}

func TestCRLFCheckoutIsNamed(t *testing.T) {
	t.Parallel()
	root := filepath.Join(t.TempDir(), "a checkout")
	for _, name := range []string{"Makefile", "scripts/qemu.sh"} {
		Write(t, filepath.Join(root, name), strings.ReplaceAll(Read(t, "../"+name), "\n", "\r\n"))
	}
	for _, cmd := range []*exec.Cmd{exec.Command("make", "qemu"), exec.Command(root + "/scripts/qemu.sh")} {
		cmd.Dir = root
		if r := OnHost(t, cmd); r.Status == 0 || !strings.Contains(r.Stderr, "CRLF") {
			t.Errorf("%v: %v", cmd.Args, r)
		}
	}
}

func TestNothingOutlivesTheCommand(t *testing.T) {
	t.Parallel()
	Tidemark(t, "run", "true") // so that no build uses the temporary directory below
	for name, stop := range map[string]func(*exec.Cmd, io.Closer) int{
		"SIGTERM":     func(cmd *exec.Cmd, _ io.Closer) int { cmd.Process.Signal(syscall.SIGTERM); return 143 },
		"SIGKILL":     func(cmd *exec.Cmd, _ io.Closer) int { cmd.Process.Kill(); return -1 },
		"closed pipe": func(_ *exec.Cmd, out io.Closer) int { out.Close(); return 141 },
	} {
		Parallel(t, name, func(t *testing.T) {
			temp := t.TempDir()
			cmd := Command(t, "run", Busybox(t), "yes")
			cmd.Env = append(os.Environ(), "TMPDIR="+temp)
			out, _ := cmd.StdoutPipe()
			if err := cmd.Start(); err != nil {
				t.Fatal(err)
			}
			io.CopyN(io.Discard, out, 100_000)
			var qemu string
			lists, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/children", cmd.Process.Pid))
			for _, list := range lists {
				qemu += strings.TrimSpace(Read(t, list))
			}
			want := stop(cmd, out)
			cmd.Wait()
			if left, _ := os.ReadDir(temp); cmd.ProcessState.ExitCode() != want || len(left) > 0 || qemu == "" {
				t.Errorf("%v, leaving %v; want status %d and no files (QEMU was process %q)", cmd.ProcessState, left, want, qemu)
			}
			Eventually(t, "QEMU to end", func() bool {
				line, _ := os.ReadFile("/proc/" + qemu + "/cmdline")
				return len(line) == 0
			})
		})
	}
}

func TestStrace(t *testing.T) {
	t.Parallel()
	r := Tidemark(t, "run", "--strace", "--mem", "32", "--swap", "0", CProgram(t, "guest/fill"), "100")
	Contains(t, r.Stderr, "[2] brk(NULL) = 0x", "(refused: RAM and swap are too small: ", `"/proc/self/exe", 0x`, "[2] rseq(...) = -1 ENOSYS (", ", PROT_READ) = 0\n", "[2] exit_group(3) = ?\n")
	for filter, want := range map[string]int{"brk": 2, "BRK,exit_group": 3, "false": 0} {
		cmd := Command(t, "run", "--strace="+filter, "heap")
		cmd.Stdin = strings.NewReader("sbrk 8K")
		if r := OnHost(t, cmd); strings.Count(r.Stderr, "\n") != want {
			t.Errorf("--strace=%s: %v; want %d calls", filter, r, want)
		}
	}
	Contains(t, Tidemark(t, "run", "--strace=sbrk", "true").String(), "status 125", `"sbrk" is not a system call`)
}
