package release1

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"tidemark/trace"
)

func tidemark(t *testing.T, status int, args ...string) (stdout, stderr string) {
	t.Helper()
	return expect(t, status, filepath.Join(root(t), "scripts", "tidemark.sh"), args...)
}

func qemuScript(t *testing.T, status int, args ...string) (stdout, stderr string) {
	t.Helper()
	return expect(t, status, filepath.Join(root(t), "scripts", "qemu.sh"), args...)
}

// Flags are parsed in order, so --help succeeds only if all before it are good.
func TestEveryFlagParses(t *testing.T) {
	t.Parallel()
	const machine = " --mem 64 --mem=1GiB --swap 0 --swap 64M --timeout 1.5 --timeout 2m --add a --add b --env A=1 --env B=2" +
		" --dialect linux --overcommit always --trace t.jsonl --strace"
	for _, line := range []string{
		"run" + machine + " --gdb --gdb=4321 --dry-run",
		"debug" + machine,
		"view --output p.html -o p.html --open",
		"grade --lab brk --test Name --slow 1.5 --jobs 2 -j 2 --output d -o d --single",
		"doctor",
		"handout",
		"autograder",
	} {
		tidemark(t, 0, strings.Fields(line+" --help")...)
		tidemark(t, 125, strings.Fields(line+" --no-such-flag --help")...)
	}
	for _, line := range []string{"help", "-h", "--help", "help run", "run -h", "version", "--version"} {
		tidemark(t, 0, strings.Fields(line)...)
	}
}

func TestDryRun(t *testing.T) {
	t.Parallel()
	for _, line := range []string{
		"--mem 32", "--mem 32G", "--swap 0", "--swap 256G", "--gdb", "--gdb=4321",
		"--dialect native", "--dialect linux", "--dialect freebsd", "--dialect solaris", "--dialect hpux", "--dialect hpux500",
		"--overcommit strict", "--overcommit heuristic", "--overcommit always",
	} {
		if out, _ := qemuScript(t, 0, strings.Fields("--dry-run "+line)...); out == "" {
			t.Errorf("--dry-run %s printed nothing", line)
		}
	}
}

func TestRunAndView(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	traceFile := filepath.Join(dir, "run.jsonl")
	const script = `cat added /proc/sys/vm/overcommit_memory; dialect; echo $NAME "$@"; exit 7`
	out, errs := qemuScript(t, 7, "--mem", "96", "--swap", "64M", "--timeout", "600", "--add", writeFile(t, "added", "a file\n"),
		"--env", "NAME=value", "--dialect", "solaris", "--overcommit", "heuristic", "--trace", traceFile, "--strace",
		"sh", "-c", script, "sh", "--mem")
	if out != "a file\n0\nsolaris\nvalue --mem\n" || !strings.Contains(errs, "exit_group") {
		t.Errorf("got %q, and on standard error:\n%s", out, errs)
	}

	f, err := os.Open(traceFile)
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	read, err := trace.Read(f)
	if err != nil {
		t.Fatal(err)
	}
	last := read.Events[len(read.Events)-1]
	if read.Frames > 96*mib/page || read.Slots > 64*mib/page || last.Kind != "end" || last.Status != 7 {
		t.Errorf("the trace starts with %+v, and ends with %+v", read.Header, last)
	}

	tidemark(t, 0, "view", traceFile)
	exists(t, filepath.Join(dir, "run.html"))
	tidemark(t, 0, "view", "-o", filepath.Join(dir, "old.html"), writeFile(t, "old.jsonl", everyKey))
	exists(t, filepath.Join(dir, "old.html"))
}

func TestExitStatuses(t *testing.T) {
	t.Parallel()
	tidemark(t, 0, "run", "true")
	qemuScript(t, 0) // the shell, with no input
	qemuScript(t, 1, "false")
	qemuScript(t, 128+9, "sh", "-c", "kill -9 $$; sleep 1000")
	qemuScript(t, 124, "--timeout", "0.1", "sleep", "1000")
	qemuScript(t, 125, "--dialect", "vms", "true")
	qemuScript(t, 126, writeFile(t, "text", "no program"))
	qemuScript(t, 127, "./missing")

	tidemark(t, 0, "doctor")
	tidemark(t, 125)
	tidemark(t, 125, "no-such-command")
	tidemark(t, 125, "view", "missing.jsonl")
	tidemark(t, 125, "grade", "--lab", "no-such-lab")
}

func TestLabs(t *testing.T) {
	t.Parallel()
	for _, lab := range []string{"frames", "pagetable", "brk", "lazy", "limits", "cow", "swap", "malloc"} {
		dir := filepath.Join(t.TempDir(), lab)
		tidemark(t, 0, "handout", lab, dir)
		exists(t, dir)
	}
	archive := filepath.Join(t.TempDir(), "brk.zip")
	tidemark(t, 0, "autograder", "brk", archive)
	exists(t, archive)
}

// Each target has something to do, and uses the variables that it is given.
func TestMakeTargets(t *testing.T) {
	t.Setenv("MAKEFLAGS", "") // of a make that may be running us
	for _, line := range []string{
		"help", "qemu ARGS=some-args", "view", "gdb ARGS=some-args", "test", "test-slow", "lint", "soak", "bench",
		"handout LAB=some-lab OUT=some-dir", "grade LAB=some-lab TEST=some-test", "autograder LAB=some-lab",
		"install PREFIX=some-prefix DESTDIR=some-dir", "dist", "clean",
	} {
		words := strings.Fields(line)
		out, _ := expect(t, 0, "make", append([]string{"-n", "-s", "-C", root(t)}, words...)...)
		if out == "" {
			t.Errorf("make %s would do nothing", line)
		}
		for _, setting := range words[1:] {
			if _, value, _ := strings.Cut(setting, "="); !strings.Contains(out, value) {
				t.Errorf("make %s would not use %s:\n%s", words[0], setting, out)
			}
		}
	}
}
