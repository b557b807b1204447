package harness

import (
	"cmp"
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"tidemark/internal/testhost"
	"tidemark/kerneltest"
)

// Agree runs one static binary on Linux and on Tidemark. Both must succeed, with the same output.
func Agree(t *testing.T, m Machine, args ...string) {
	t.Helper()
	testhost.NeedsLinux(t)
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute) // so that a case which hangs there says so
	defer cancel()
	cmd := exec.CommandContext(ctx, args[0], args[1:]...)
	cmd.WaitDelay = time.Second
	linux := OnHost(t, cmd)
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

func Busybox(t testing.TB) string {
	t.Helper()
	testhost.NeedsLinux(t)
	path, err := exec.LookPath("busybox")
	if err != nil {
		t.Fatalf("%v (`make test` installs busybox-static)", err)
	}
	return path
}

// Prints runs a program that must succeed, and print want and nothing else.
func Prints(t *testing.T, want string, m Machine, args ...string) {
	t.Helper()
	if r := kerneltest.Run(t, m, args...); r.Status != 0 || r.Stdout != want || r.Stderr != "" {
		t.Errorf("got %v\nwant just %q", r, want)
	}
}

// RunStandardPackage runs the short tests of one of Go's packages in the guest, apart from those that skip matches.
func RunStandardPackage(t *testing.T, pkg, skip string) {
	goroot := strings.TrimSpace(OnHost(t, exec.Command("go", "env", "GOROOT")).Stdout)
	busybox := Busybox(t)
	// They expect to run among their sources, with the time zones under ../../lib.
	program := kerneltest.BuildGoTest(t, pkg)
	m := Machine{Add: []string{program, goroot + "/lib/time/zoneinfo.zip"}, Env: []string{"GOROOT=/"}, Timeout: 4 * time.Minute}
	dir := filepath.Join(goroot, "src", pkg)
	entries, _ := os.ReadDir(dir)
	for _, e := range entries {
		if !e.IsDir() || e.Name() == "testdata" {
			m.Add = append(m.Add, filepath.Join(dir, e.Name()))
		}
	}
	out := Succeed(t, m, busybox, "sh", "-c", `mkdir -p /lib/time; mv zoneinfo.zip /lib/time; exec "$@"`, "sh",
		filepath.Base(program), "-test.short", "-test.v", "-test.skip", "^("+cmp.Or(skip, "none")+")$")
	Contains(t, out, "\n--- PASS: Test", "\nPASS\n")
}

// WantShimBesideMalloc builds the C shim without warnings. It runs on Linux and, if it is static, on Tidemark too.
func WantShimBesideMalloc(t *testing.T, compiler string) {
	command := strings.Fields(compiler + " -O2 -Wall -Wextra -Wpedantic -Werror ../user/libc/c/brk.c")
	program := Compile(t, "both/beside_malloc", command...)
	Contains(t, OnHost(t, exec.CommandContext(t.Context(), program)).String(), "status 0\n", "stdout\nok")
	if strings.Contains(compiler, "-static") {
		Contains(t, Succeed(t, Machine{}, program), "ok\n")
	}
}
