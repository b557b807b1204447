// Package harness has what the integration tests share. Those tests boot the real kernel, and
// have a folder for each subject beside this one. They import this package with a dot.
//
// Programs under testdata/both also run on the host's Linux, which must agree. Those under testdata/guest never do.
package harness

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"tidemark/kerneltest"
)

type Machine = kerneltest.Machine

const NoSwap = kerneltest.NoSwap

var (
	scratch string   // lasts for the whole run
	built   sync.Map // of func() (string, error), so that each program is built once
)

// Main runs a package's tests in the folder tests, so that they all name testdata in the same way.
func Main(m *testing.M) {
	if err := os.Chdir(".."); err != nil {
		panic(err)
	}
	var err error
	if scratch, err = os.MkdirTemp("", "tidemark-tests-"); err != nil {
		panic(err)
	}
	defer os.RemoveAll(scratch)
	m.Run()
}

// Succeed runs a program that must exit with 0, and returns its output.
func Succeed(t testing.TB, m Machine, args ...string) string {
	t.Helper()
	r := kerneltest.Run(t, m, args...)
	if r.Status != 0 {
		t.Fatalf("%s: %v", strings.Join(args, " "), r)
	}
	return r.Stdout
}

func Contains(t testing.TB, text string, wants ...string) {
	t.Helper()
	for _, want := range wants {
		if !strings.Contains(text, want) {
			t.Errorf("want %q in:\n%s", want, text)
		}
	}
}

func Write(t testing.TB, name, text string) string {
	t.Helper()
	if !filepath.IsAbs(name) {
		name = filepath.Join(t.TempDir(), name)
	}
	if err := errors.Join(os.MkdirAll(filepath.Dir(name), 0o755), os.WriteFile(name, []byte(text), 0o755)); err != nil {
		t.Fatal(err)
	}
	return name
}

func Read(t testing.TB, name string) string {
	t.Helper()
	text, err := os.ReadFile(name)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// Parallel runs a subtest beside the others.
func Parallel(t *testing.T, name string, f func(t *testing.T)) {
	t.Run(name, func(t *testing.T) { t.Parallel(); f(t) })
}

func Eventually(t testing.TB, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !done(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("gave up waiting for ", what)
		}
	}
}

func Lacks(t testing.TB, text string, unwanted ...string) {
	t.Helper()
	for _, word := range unwanted {
		if strings.Contains(text, word) {
			t.Errorf("want no %q in:\n%s", word, text)
		}
	}
}

func Must(t testing.TB, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}
