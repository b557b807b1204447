package release1

import (
	"bytes"
	"context"
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"tidemark/kerneltest"
	"tidemark/trace"
)

const (
	page = 4096
	mib  = 1 << 20
)

func TestGoProgram(t *testing.T) {
	t.Parallel()
	program := kerneltest.BuildGo(t, "./guest")
	t.Run("trace", func(t *testing.T) { traceGuest(t, program) })
	t.Run("terminal", func(t *testing.T) { resizeGuest(t, program) })
}

func traceGuest(t *testing.T, program string) {
	var file bytes.Buffer
	r := kerneltest.Run(t, kerneltest.Machine{Mem: 96, Swap: 128, Trace: true, TraceTo: &file}, program)
	if r.Status != 0 || r.Stdout != "ok\n" {
		t.Fatal(r)
	}
	read, err := trace.Read(&file)
	if err != nil || !reflect.DeepEqual(read, r.Trace) {
		t.Fatalf("TraceTo and Result.Trace differ: %v", err)
	}
	if read.Format != trace.Format || read.Frames == 0 || read.Slots == 0 || read.Cut {
		t.Errorf("got %+v, cut %v", read.Header, read.Cut)
	}

	calls := read.Calls("brk") // the first is a query
	var refusals []string
	for _, call := range calls[1:] {
		if call.Cause != "" {
			refusals = append(refusals, call.Errno+" "+call.Cause)
		}
	}
	want := []string{"EINVAL below-start", "ENOMEM data-limit", "EAGAIN swap-too-small", "ENOMEM too-large"}
	if len(refusals) < len(want) || !slices.Equal(refusals[:len(want)], want) {
		t.Errorf("the refusals are %q, want them to start with %q", refusals, want)
	}

	firstPage := (calls[0].Result + page - 1) / page * page
	faults := read.Faults(firstPage, firstPage+3*page)
	if len(faults) < 3 {
		t.Fatalf("three pages were touched, with these faults: %+v", faults)
	}
	for i, f := range faults[:3] {
		if f.Addr != firstPage+trace.Hex(i*page) || f.Access != "write" || f.Served != "zero-filled" {
			t.Errorf("fault %d is %+v", i, f)
		}
	}
}

// A resizer changes the terminal's size once the guest has printed something.
type resizer struct {
	text  []byte
	sizes chan kerneltest.Size
}

func (r *resizer) Write(p []byte) (int, error) {
	if len(r.text) == 0 {
		r.sizes <- kerneltest.Size{Rows: 50, Columns: 132}
	}
	r.text = append(r.text, p...)
	return len(p), nil
}

func resizeGuest(t *testing.T, program string) {
	out := &resizer{sizes: make(chan kerneltest.Size, 1)}
	terminal := &kerneltest.Terminal{Size: kerneltest.Size{Rows: 30, Columns: 100}, Resized: out.sizes, StderrRedirected: true}
	r := kerneltest.Run(t, kerneltest.Machine{Terminal: terminal, Stdout: out}, program, "terminal")
	if got := strings.Fields(string(out.text)); r.Status != 0 || !slices.Equal(got, []string{"30", "100", "50", "132"}) {
		t.Errorf("got %q, %v", got, r)
	}
}

func TestCProgram(t *testing.T) {
	t.Parallel()
	shim := filepath.Join(root(t), "user", "libc", "c")
	program := filepath.Join(t.TempDir(), "shim")
	expect(t, 0, "gcc", "-static", "-I", shim, "-o", program, "c/shim.c", filepath.Join(shim, "brk.c"))
	if r := kerneltest.Run(t, kerneltest.Machine{Swap: kerneltest.NoSwap}, program); r.Status != 0 || r.Stdout != "ok\n" {
		t.Error(r)
	}

	var notices []string
	m := kerneltest.Machine{Notify: func(notice string) { notices = append(notices, notice) }}
	r := kerneltest.Run(t, m, program, "crash")
	if r.Status != 139 || len(notices) == 0 || !slices.Equal(notices, r.Notices) {
		t.Errorf("got %v, and was notified of %q", r, notices)
	}
}

func TestGoTestInTheGuest(t *testing.T) {
	t.Parallel()
	r := kerneltest.Run(t, kerneltest.Machine{Dialect: "freebsd"}, kerneltest.BuildGoTest(t, "./inside"), "-test.v")
	if r.Status != 0 || !strings.Contains(r.Stdout, "the dialect is freebsd") {
		t.Error(r)
	}
}

func TestStreamsFilesAndEnvironment(t *testing.T) {
	t.Parallel()
	var stderr bytes.Buffer
	m := kerneltest.Machine{
		Overcommit: "always",
		Add:        []string{writeFile(t, "added", "a file\n")},
		Env:        []string{"NAME=value"},
		Stdin:      strings.NewReader("input\n"),
		Stderr:     &stderr,
	}
	r, err := m.Run(t.Context(), "sh", "-c", "cat - added /proc/sys/vm/overcommit_memory; echo $NAME $PWD >&2; exit 3")
	if err != nil || r.Status != 3 || r.Stdout != "input\na file\n1\n" || r.Stderr != "" || r.Trace != nil {
		t.Errorf("got %v, %v", r, err)
	}
	if stderr.String() != "value /job\n" {
		t.Errorf("Stderr got %q", &stderr)
	}
}

func TestStartErrors(t *testing.T) {
	t.Parallel()
	for program, status := range map[string]int{"./missing": 127, writeFile(t, "text", "no program"): 126, os.DevNull: 126} {
		r, err := kerneltest.Machine{Trace: true}.Run(t.Context(), program)
		var start *kerneltest.StartError
		if r == nil || !errors.As(err, &start) || start.Status != status || start.Reason == "" {
			t.Errorf("%s: got %v, want a StartError with status %d", program, err, status)
		}
	}
}

func TestOtherErrors(t *testing.T) {
	t.Parallel()
	r, err := kerneltest.Machine{Timeout: 100 * time.Millisecond}.Run(t.Context(), "sleep", "1000")
	if r == nil || !errors.Is(err, kerneltest.ErrTimeout) {
		t.Errorf("got %v, want ErrTimeout", err)
	}

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	r, err = kerneltest.Machine{}.Run(ctx, "sleep", "1000")
	if r == nil || !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want the context's error", err)
	}

	r, err = kerneltest.Machine{Dialect: "vms"}.Run(t.Context(), "true")
	if r == nil || err == nil {
		t.Errorf("an unknown dialect gave %v, %v", r, err)
	}
}

func TestTheHost(t *testing.T) {
	qemu, version, err := kerneltest.CheckQEMU(t.Context())
	if err != nil || version == "" {
		t.Fatalf("got version %q, %v", version, err)
	}
	if line, err := (kerneltest.Machine{}).CommandLine(); err != nil || line[0] != qemu {
		t.Errorf("got %q, %v; want a command that starts with %s", line, err, qemu)
	}

	t.Setenv("TIDEMARK_QEMU", writeFile(t, "qemu", "#!/bin/sh\necho broken\nexit 1\n"))
	r, err := kerneltest.Machine{}.Run(t.Context(), "true")
	if !errors.Is(err, kerneltest.ErrKernel) || !strings.Contains(r.Log, "broken") {
		t.Errorf("got %v and the log %q, want ErrKernel and QEMU's words", err, r.Log)
	}

	t.Setenv("TIDEMARK_SLOW", "2.5")
	if got := kerneltest.Slowness(); got != 2.5 {
		t.Errorf("Slowness is %v", got)
	}
	elsewhere := t.TempDir()
	t.Setenv("TIDEMARK_SOURCE", elsewhere)
	if got := root(t); got != elsewhere {
		t.Errorf("Source is %s, want %s", got, elsewhere)
	}
}
