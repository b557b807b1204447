package kerneltest_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"strings"
	"sync"
	"testing"

	"tidemark/internal/testhost"
	"tidemark/kerneltest"
)

func wantError(t *testing.T, err error, words string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), words) {
		t.Errorf("got the error <%v>; want one with %q", err, words)
	}
}

func TestSessionFiles(t *testing.T) {
	t.Parallel()
	g := kerneltest.Start(t, kerneltest.Machine{Mem: 32, Swap: kerneltest.NoSwap, Keep: []string{"large", "empty"}}, "cat")
	large := bytes.Repeat([]byte("0123456789\x00"), 30_000)
	g.WriteFile("large", []byte(strings.Repeat("longer", 99_999)), 0o600)
	g.WriteFile("large", large, 0o600)
	g.WriteFile("empty", nil, 0o600)
	if got := g.ReadFile("/job/large"); !bytes.Equal(got, large) {
		t.Errorf("%d bytes came back as %d others", len(large), len(got))
	}
	g.WriteFile("/proc/sys/vm/overcommit_memory", []byte("1\n"), 0)
	if got := string(g.ReadFile("/proc/sys/vm/overcommit_memory")); got != "1\n" {
		t.Errorf("the mode is %q after writing 1", got)
	}
	g.WriteFile("/proc/sys/vm/overcommit_memory", []byte("2\n"), 0)

	s, ctx := g.Session, t.Context()
	if _, err := s.ReadFile(ctx, "missing"); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("reading a missing file: %v", err)
	}
	for name, words := range map[string]string{"/tmp": "is a directory", "/dev/zero": "invalid", "": "invalid", strings.Repeat("a", 99_999): "over 60 KiB"} {
		_, err := s.ReadFile(ctx, name)
		wantError(t, err, words)
	}
	wantError(t, s.WriteFile(ctx, "/no/such", nil, 0o644), "no such file")
	wantError(t, s.WriteFile(ctx, "/bin/cat", nil, 0o644), "busy")
	wantError(t, s.WriteFile(ctx, "/tmp/huge", make([]byte, 16<<20), 0o644), "no space")

	g.CloseInput()
	if r := g.Wait(); !bytes.Equal(r.Files["large"], large) || r.Files["empty"] == nil || len(r.Files) != 2 {
		t.Errorf("got %d files, and %d bytes of the large one", len(r.Files), len(r.Files["large"]))
	}
	if _, err := s.ReadFile(ctx, "large"); !errors.Is(err, kerneltest.ErrEnded) {
		t.Errorf("reading after the end: %v", err)
	}
}

func TestSessionRunsOtherPrograms(t *testing.T) {
	t.Parallel()
	testhost.NeedsLinux(t)
	counter := kerneltest.BuildC(t, "testdata/counter.c", "-DLOCKED")
	g := kerneltest.Start(t, kerneltest.Machine{Env: []string{"WORD=tide"}, Trace: true}, "sh", "-c", "trap 'echo caught' USR1; echo ready; while read x; do :; done; read x; exit 5")
	g.Expect("ready\n")
	var all sync.WaitGroup
	for i := range 4 {
		all.Go(func() {
			r, err := g.Session.Run(t.Context(), "sh", "-c", fmt.Sprintf("cat; echo $WORD %d; echo oops >&2; exit %[1]d", i))
			if want := fmt.Sprintln("tide", i); err != nil || r.Status != i || r.Stdout != want || r.Stderr != "oops\n" {
				t.Errorf("program %d: %v, %v", i, r, err)
			}
		})
	}
	all.Wait()
	for range 2 {
		if r := g.Run(counter); r.Stdout != "200000\n" {
			t.Errorf("a program from the host: %v", r)
		}
	}
	g.WriteFile("text", []byte("no program"), 0o644)
	for name, status := range map[string]int{"missing": 127, "text": 126} {
		_, err := g.Session.Run(t.Context(), name)
		if start, ok := errors.AsType[*kerneltest.StartError](err); !ok || start.Status != status {
			t.Errorf("running %s: %v; want status %d", name, err, status)
		}
	}
	wantError(t, g.Session.Signal(t.Context(), 65), "no signal 65")

	// One that is still running goes with the first, and leaves nothing behind.
	g.WriteFile("waiter", []byte("#!/bin/sh\nkill -USR1 2; sleep 1000\n"), 0o755)
	all.Go(func() {
		if r, err := g.Session.Run(t.Context(), "waiter"); err != nil || r.Status != 128+9 {
			t.Errorf("a program that outlasts the first: %v, %v", r, err)
		}
	})
	g.Expect("caught")
	g.CloseInput()
	if r := g.Wait(); r.Status != 5 || r.Stdout != "ready\ncaught\n" {
		t.Errorf("got %v", r)
	}
	all.Wait()
}

func TestSessionThatGoesWrong(t *testing.T) {
	t.Parallel()
	_, err := kerneltest.Machine{}.Start(t.Context(), "./missing")
	if start, ok := errors.AsType[*kerneltest.StartError](err); !ok || start.Status != 127 {
		t.Errorf("starting a missing program: %v", err)
	}
	_, err = kerneltest.Machine{Stdin: strings.NewReader("")}.Start(t.Context())
	wantError(t, err, "Send")

	g := kerneltest.Start(t, kerneltest.Machine{}, "sh", "-c", "echo one two; read x; echo $x; exit 3")
	if got := g.Expect("ne"); got != "one" {
		t.Errorf("Expect passed over %q", got)
	}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	_, err = g.Session.Expect(ended, "one")
	wantError(t, err, `waiting for "one": context canceled`)
	_, err = g.Session.ExpectMatch(t.Context(), "(")
	wantError(t, err, "missing closing )")
	g.Send("three\n")
	_, err = g.Session.Expect(t.Context(), "four")
	wantError(t, err, `status 3. Since the last match it has printed " two\nthree\n"`)
	g.Expect("three")
}

func TestSessionAtATerminalUnderASeed(t *testing.T) {
	t.Parallel()
	m := kerneltest.Machine{Seed: 1, Budget: 2e9, Terminal: &kerneltest.Terminal{Size: kerneltest.Size{Rows: 24, Columns: 80}}}
	g := kerneltest.Start(t, m)
	g.Expect("tidemark$ ")
	g.Send("sleep 86400; cat /proc/uptime\r")
	g.ExpectMatch(`\n864\d\d\.\d+ `)
	g.Send("exit 4\r")
	if r := g.Wait(); r.Status != 4 {
		t.Errorf("got %v", r)
	}
}
