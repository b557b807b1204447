package tests

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"tidemark/kerneltest"
)

// agree runs one static binary on Linux and on Tidemark. Both must succeed, with the same output.
func agree(t *testing.T, m machine, args ...string) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute) // so that a case which hangs there says so
	defer cancel()
	cmd := exec.CommandContext(ctx, args[0], args[1:]...)
	cmd.WaitDelay = time.Second
	linux := onHost(t, cmd)
	if linux.Status != 0 || linux.Stdout == "" {
		t.Fatalf("on Linux, the oracle: %v", linux)
	}
	m.Dialect = "linux"
	ours := kerneltest.Run(t, m, args...)
	a, b := strings.Split(linux.String(), "\n"), strings.Split((&kerneltest.Result{Status: ours.Status, Stdout: ours.Stdout, Stderr: ours.Stderr}).String(), "\n")
	for i := range max(len(a), len(b)) {
		if i >= len(a) || i >= len(b) || a[i] != b[i] {
			around := func(lines []string) string {
				return strings.Join(lines[min(max(i-3, 0), len(lines)):min(i+12, len(lines))], "\n")
			}
			t.Fatalf("they differ at line %d.\nLinux:\n%s\n\nTidemark:\n%s", i, around(a), around(b))
		}
	}
}

func TestSameAsLinux(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"raw_brk", "mappings", "processes", "signals", "files", "flags", "loading", "jobs", "streams", "quick"} {
		parallel(t, name, func(t *testing.T) { agree(t, machine{}, cProgram(t, "both/"+name)) })
	}
}

func TestRandomSequencesSameAsLinux(t *testing.T) {
	t.Parallel()
	for seed := range 6 {
		parallel(t, fmt.Sprint(seed), func(t *testing.T) {
			agree(t, machine{Mem: 32, Swap: 32}, cProgram(t, "both/sequence"), fmt.Sprint(seed), "4000")
		})
	}
}

func TestEveryKindOfStaticProgram(t *testing.T) {
	t.Parallel()
	for name, command := range map[string][]string{"glibc": {"gcc", "-static"}, "glibc PIE": {"gcc", "-static-pie"}, "musl": {"musl-gcc", "-static"}} {
		parallel(t, name, func(t *testing.T) {
			agree(t, machine{Mem: 32, Swap: noSwap}, compile(t, "both/ordinary", append(command, "-pthread")...), "an argument")
		})
	}
	parallel(t, "Go", func(t *testing.T) { agree(t, machine{}, goProgram(t, "outside", "./hello"), "an argument") })
}

func busybox(t testing.TB) string {
	t.Helper()
	path, err := exec.LookPath("busybox")
	if err != nil {
		t.Fatalf("%v (`make test` installs busybox-static)", err)
	}
	return path
}

func TestBusyboxSameAsLinux(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"text", "files", "processes"} {
		parallel(t, name, func(t *testing.T) {
			const setUp = `mkdir bin work; "$(readlink /proc/$$/exe)" --install -s bin; export PATH="$PWD/bin" LC_ALL=C TZ=UTC; cd work; umask 022; `
			agree(t, machine{}, busybox(t), "sh", "-c", setUp+read(t, "testdata/scripts/"+name+".sh"))
		})
	}
}

// Packages of Go's standard library, and the tests of each that are left out. docs/our-tests.md says why.
var standardPackages = map[string]string{
	"bufio": "", "bytes": "", "container/list": "", "context": "ExampleAfterFunc_connection", "encoding/binary": "", "errors": "",
	"io": "", "sort": "", "strings": "", "sync": "", "sync/atomic": "", "time": "",
}

func TestGoStandardLibrary(t *testing.T) {
	t.Parallel()
	goroot := strings.TrimSpace(onHost(t, exec.Command("go", "env", "GOROOT")).Stdout)
	for pkg, skip := range standardPackages {
		parallel(t, pkg, func(t *testing.T) {
			// They expect to run among their sources, with the time zones under ../../lib.
			program := kerneltest.BuildGoTest(t, pkg)
			m := machine{Add: []string{program, goroot + "/lib/time/zoneinfo.zip"}, Env: []string{"GOROOT=/"}, Timeout: 4 * time.Minute}
			dir := filepath.Join(goroot, "src", pkg)
			entries, _ := os.ReadDir(dir)
			for _, e := range entries {
				if !e.IsDir() || e.Name() == "testdata" {
					m.Add = append(m.Add, filepath.Join(dir, e.Name()))
				}
			}
			out := succeed(t, m, busybox(t), "sh", "-c", `mkdir -p /lib/time; mv zoneinfo.zip /lib/time; exec "$@"`, "sh",
				filepath.Base(program), "-test.short", "-test.v", "-test.skip", "^("+cmp.Or(skip, "none")+")$")
			contains(t, out, "\n--- PASS: Test", "\nPASS\n")
		})
	}
}

func TestAnswersThatTheHostCannotGive(t *testing.T) {
	t.Parallel()
	program := cProgram(t, "guest/answers")
	contains(t, succeed(t, machine{Dialect: "linux", Overcommit: "heuristic"}, program), "4 passed, 0 failed")
	contains(t, kerneltest.Run(t, machine{}, program, "--int80").String(), "status 139", "use `syscall`")
	contains(t, kerneltest.Run(t, machine{}, program, "--refused").String(),
		"ended with status 3 after an mmap of 1048576 KiB was refused", "try a larger --swap, or --overcommit heuristic")
}
