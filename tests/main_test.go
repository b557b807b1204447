// Package tests boots the real kernel. Programs under testdata/both also run on
// the host's Linux, which must agree; those under testdata/guest never do.
package tests

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"tidemark/internal/image"
	"tidemark/kerneltest"
)

type machine = kerneltest.Machine

const noSwap = kerneltest.NoSwap

var (
	scratch string   // lasts for the whole run
	built   sync.Map // of func() (string, error), so that each program is built once
)

func TestMain(m *testing.M) {
	var err error
	if scratch, err = os.MkdirTemp("", "tidemark-tests-"); err != nil {
		panic(err)
	}
	defer os.RemoveAll(scratch)
	m.Run()
}

func once(t testing.TB, key string, build func(dir string) (string, error)) string {
	t.Helper()
	f, _ := built.LoadOrStore(key, sync.OnceValues(func() (string, error) {
		dir, err := os.MkdirTemp(scratch, "")
		if err != nil {
			return "", err
		}
		return build(dir)
	}))
	path, err := f.(func() (string, error))()
	if err != nil {
		t.Fatal(err)
	}
	return path
}

// compile builds testdata/NAME.c. The command starts with the compiler.
func compile(t testing.TB, name string, command ...string) string {
	t.Helper()
	return once(t, name+fmt.Sprint(command), func(dir string) (string, error) {
		program := filepath.Join(dir, filepath.Base(name))
		if out, err := exec.Command(command[0], append(command[1:], "-o", program, "testdata/"+name+".c")...).CombinedOutput(); err != nil {
			return "", fmt.Errorf("%s: %v (`make test` installs what is missing)\n%s", command[0], err, out)
		}
		return program, nil
	})
}

func cProgram(t testing.TB, name string, more ...string) string {
	t.Helper()
	return compile(t, name, append([]string{"gcc", "-O1", "-static", "-pthread", "-mno-red-zone", "-w"}, more...)...)
}

// goProgram builds a package, named from the folder testdata/DIR.
func goProgram(t testing.TB, dir, pkg string) string {
	t.Helper()
	return once(t, dir+pkg, func(out string) (string, error) {
		program := filepath.Join(out, filepath.Base(pkg))
		_, err := image.Go(context.Background(), filepath.Join("testdata", dir), nil, "build", "-trimpath", "-buildvcs=false", "-o", program, pkg)
		return program, err
	})
}

// succeed runs a program that must exit with 0, and returns its output.
func succeed(t testing.TB, m machine, args ...string) string {
	t.Helper()
	r := kerneltest.Run(t, m, args...)
	if r.Status != 0 {
		t.Fatalf("%s: %v", strings.Join(args, " "), r)
	}
	return r.Stdout
}

// onHost runs a command in an empty folder, unless it has one.
func onHost(t testing.TB, cmd *exec.Cmd) *kerneltest.Result {
	t.Helper()
	var stdout, stderr bytes.Buffer
	if cmd.Stdout, cmd.Stderr = &stdout, &stderr; cmd.Dir == "" {
		cmd.Dir = t.TempDir()
	}
	if err := cmd.Run(); err != nil {
		if _, exited := errors.AsType[*exec.ExitError](err); !exited {
			t.Fatal(err)
		}
	}
	return &kerneltest.Result{Status: cmd.ProcessState.ExitCode(), Stdout: stdout.String(), Stderr: stderr.String()}
}

func contains(t testing.TB, text string, wants ...string) {
	t.Helper()
	for _, want := range wants {
		if !strings.Contains(text, want) {
			t.Errorf("want %q in:\n%s", want, text)
		}
	}
}

func write(t testing.TB, name, text string) string {
	t.Helper()
	if !filepath.IsAbs(name) {
		name = filepath.Join(t.TempDir(), name)
	}
	if err := errors.Join(os.MkdirAll(filepath.Dir(name), 0o755), os.WriteFile(name, []byte(text), 0o755)); err != nil {
		t.Fatal(err)
	}
	return name
}

func read(t testing.TB, name string) string {
	t.Helper()
	text, err := os.ReadFile(name)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// parallel runs a subtest beside the others.
func parallel(t *testing.T, name string, f func(t *testing.T)) {
	t.Run(name, func(t *testing.T) { t.Parallel(); f(t) })
}
