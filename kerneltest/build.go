package kerneltest

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"tidemark/internal/launch"
	"tidemark/internal/launch/image"
)

// BuildGo builds a main package for the guest, and returns the program's path
// on the host. pkg is anything that go build takes, such as "./cmd/grow".
func BuildGo(t testing.TB, pkg string) string {
	t.Helper()
	return build(t, pkg, "", "build")
}

// BuildGoTest is BuildGo for a package's tests.
func BuildGoTest(t testing.TB, pkg string) string {
	t.Helper()
	return build(t, pkg, ".test", "test", "-c", "-vet=off")
}

func build(t testing.TB, pkg, suffix string, command ...string) string {
	t.Helper()
	source, err := filepath.Abs(strings.TrimSuffix(pkg, ".go")) // so that "." has a name
	if err != nil {
		t.Fatal(err)
	}
	program := filepath.Join(t.TempDir(), filepath.Base(source)+suffix)
	args := append(command, "-trimpath", "-buildvcs=false", "-o", program, pkg)
	if _, err := image.Go(t.Context(), "", nil, args...); err != nil {
		t.Fatal(err)
	}
	return program
}

// BuildC builds a static C program for the guest, and returns its path on the host. args are
// the source files, the first of which names the program, and any flags for the compiler:
//
//	program := kerneltest.BuildC(t, "testdata/grow.c", kerneltest.Shim(t), "-O2")
//	r := kerneltest.Run(t, kerneltest.Machine{Mem: 64, Swap: kerneltest.NoSwap}, program)
//	if r.Stdout != "refused: EAGAIN\n" {
//		t.Errorf("got %v", r)
//	}
//
// The compiler is $TIDEMARK_CC, or else gcc. On a computer that is not x86-64 Linux, set it to a cross-compiler.
func BuildC(t testing.TB, args ...string) string {
	t.Helper()
	command := strings.Fields(os.Getenv("TIDEMARK_CC"))
	if len(command) == 0 && (runtime.GOOS != "linux" || runtime.GOARCH != "amd64") {
		t.Fatal("set TIDEMARK_CC to a C compiler for x86-64 Linux, such as `zig cc -target x86_64-linux-musl`")
	}
	if len(command) == 0 {
		command = []string{"gcc"}
	}
	var program string
	for _, arg := range args {
		name, isSource := strings.CutSuffix(filepath.Base(arg), ".c")
		if !isSource {
			continue
		}
		command = append(command, "-I", filepath.Dir(arg))
		if program == "" {
			program = filepath.Join(t.TempDir(), name)
		}
	}
	if program == "" {
		t.Fatalf("BuildC needs a file whose name ends in .c, but was given %q", args)
	}
	command = slices.Concat(command, []string{"-static", "-pthread", "-g", "-o", program}, args)
	if out, err := exec.CommandContext(t.Context(), command[0], command[1:]...).CombinedOutput(); err != nil {
		t.Fatalf("%s: %v\n%s", launch.ShellLine(command...), err, out)
	}
	return program
}

// Shim returns the path of Tidemark's brk and sbrk in C. Give it to [BuildC], and the program can include "brk.h".
func Shim(t testing.TB) string {
	t.Helper()
	root, err := Source(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return filepath.Join(root, "user", "libc", "c", "brk.c")
}
