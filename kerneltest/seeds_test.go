package kerneltest_test

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"tidemark/internal/testhost"
	"tidemark/kerneltest"
)

func TestSeedsLoseDifferentUpdates(t *testing.T) {
	t.Parallel()
	testhost.NeedsLinux(t)
	counts := map[string]bool{}
	note := func(r *kerneltest.Result) error {
		counts[r.Stdout] = true
		return nil
	}
	kerneltest.TrySeeds(t, kerneltest.Machine{}, 1, 10, note, kerneltest.BuildC(t, "testdata/counter.c", "-O1", "-DROUNDS=10000000"))
	if len(counts) < 5 {
		t.Errorf("ten seeds gave only the counts %v", counts)
	}
}

func TestAFailingSeedCanBeReplayed(t *testing.T) {
	t.Parallel()
	testhost.NeedsLinux(t)
	counter := kerneltest.BuildC(t, "testdata/counter.c")
	m := kerneltest.Machine{Mem: 64, Add: []string{counter}, Env: []string{"WORDS=it's $here"}, Stdin: strings.NewReader("typed\n")}
	err := m.TrySeeds(t.Context(), 1, 50, nil, "sh", "-c", `cat; echo "$WORDS"; counter`)
	failure, ok := errors.AsType[*kerneltest.SeedError](err)
	if !ok || !strings.HasPrefix(failure.Result.Stdout, "typed\nit's $here\n1") {
		t.Fatalf("got <%v>; want a seed that loses an update", err)
	}
	_, input, _ := strings.Cut(failure.Replay, " <")
	defer os.RemoveAll(filepath.Dir(input))
	os.Remove(counter) // as the end of a test does
	if out, _ := exec.Command("sh", "-c", failure.Replay).Output(); string(out) != failure.Result.Stdout {
		t.Errorf("%s printed %q; want %q", failure.Replay, out, failure.Result.Stdout)
	}
	wantError(t, m.TrySeeds(t.Context(), 0, 3, nil), "seeds start from 1")
}
