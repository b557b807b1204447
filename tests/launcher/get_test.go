package launcher

import (
	"cmp"
	"context"
	"errors"
	"os"
	"strings"
	"testing"
	"time"

	"tidemark/kerneltest"
	. "tidemark/tests/harness"
)

// runIn runs the tidemark command in a directory.
func runIn(t testing.TB, dir string, args ...string) *kerneltest.Result {
	t.Helper()
	cmd := Command(t, append([]string{"run"}, args...)...)
	cmd.Dir = dir
	return OnHost(t, cmd)
}

func TestFilesComeBackWhateverTheStatus(t *testing.T) {
	t.Parallel()
	here := t.TempDir()
	Write(t, here+"/out/mine", "kept")
	Write(t, here+"/out/a", "old")
	r := runIn(t, here, "--get", "out", "--get", "/tmp/log", Busybox(t), "sh", "-c",
		`mkdir -p out/sub; echo new >out/a; chmod 6755 out/a; : >out/empty; ln -s ../a out/sub/link; mkfifo out/fifo
		echo logged >/tmp/log; kill -9 $$`)
	if r.Status != 137 {
		t.Fatal(r)
	}
	for name, want := range map[string]string{"out/mine": "kept", "out/a": "new\n", "out/empty": "", "out/sub/link": "new\n", "log": "logged\n"} {
		if got := Read(t, here+"/"+name); got != want {
			t.Errorf("%s holds %q; want %q", name, got, want)
		}
	}
	info, err := os.Stat(here + "/out/a")
	Must(t, err)
	if info.Mode()&^0o055 != 0o700 { // the other bits depend on the umask
		t.Errorf("out/a has the mode %v", info.Mode())
	}
}

func TestAFailedGetLeavesTheOldFile(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		args  []string
		wants []string
	}{
		"missing":                {args: []string{"true"}, wants: []string{"status 125", "cannot get out: no such file"}},
		"after a failure":        {args: []string{"false"}, wants: []string{"status 1\n", "cannot get out: no such file"}},
		"a directory in the way": {args: []string{"mkdir", "out"}, wants: []string{"status 125", "out is a file on the host, and a directory in the guest"}},
		"one name twice":         {args: []string{"--get", "/tmp/out", "true"}, wants: []string{"status 125", "each would be out on the host"}},
	} {
		Parallel(t, name, func(t *testing.T) {
			here := t.TempDir()
			old := Write(t, here+"/out", "old")
			Contains(t, runIn(t, here, append([]string{"--get", "out"}, c.args...)...).String(), c.wants...)
			if left, _ := os.ReadDir(here); len(left) != 1 || Read(t, old) != "old" {
				t.Errorf("the directory has %v, and out holds %q", left, Read(t, old))
			}
		})
	}
}

func TestOneFailedGetSparesTheOthers(t *testing.T) {
	t.Parallel()
	m := Machine{Get: []string{"/dev/zero", "/etc/passwd"}, GetTo: t.TempDir()}
	r, err := m.Run(t.Context(), "true")
	if !errors.Is(err, kerneltest.ErrGet) || !strings.Contains(err.Error(), "/dev/zero: it is neither") || r.Status != 0 {
		t.Errorf("got %v, %v", r, err)
	}
	Contains(t, Read(t, m.GetTo+"/passwd"), "root:")
}

// cutShort ends a run with a cause, once the program has printed something.
type cutShort func()

func (cut cutShort) Write(p []byte) (int, error) { cut(); return len(p), nil }

func TestFilesComeBackFromARunThatIsCutShort(t *testing.T) {
	t.Parallel()
	const writes = "echo saved >out; echo ready; "
	for name, c := range map[string]struct {
		machine Machine
		script  string
		cause   error
	}{
		"a timeout, while it computes": {Machine{Timeout: time.Hour, CPUs: 2}, writes + "while :; do :; done", kerneltest.ErrTimeout},
		"a signal, while it sleeps":    {Machine{}, writes + "sleep 1000", context.Canceled},
		"a budget":                     {Machine{Seed: 1, Budget: 1e8}, writes + "while :; do :; done", nil},
	} {
		Parallel(t, name, func(t *testing.T) {
			ctx, cancel := context.WithCancelCause(t.Context())
			defer cancel(nil)
			m := c.machine
			m.Get, m.GetTo = []string{"out"}, t.TempDir()
			if c.cause != nil {
				m.Stdout = cutShort(func() { cancel(c.cause) })
			}
			_, err := m.Run(ctx, "sh", "-c", c.script)
			if !errors.Is(err, cmp.Or(c.cause, kerneltest.ErrTimeout)) || errors.Is(err, kerneltest.ErrGet) {
				t.Fatal(err)
			}
			Contains(t, Read(t, m.GetTo+"/out"), "saved\n")
		})
	}
}

func TestLeavingWithTheEscapeKeyKeepsFiles(t *testing.T) {
	t.Parallel()
	cmd := Command(t, "run", "--get", "out", "--get", "never")
	cmd.Dir = t.TempDir()
	s := OnTerminal(t, cmd)
	s.After("", "tidemark$ ")
	s.After("echo saved >out; echo go$((1+1)); cat\r", "go2")
	s.After("\x1d", "tidemark: cannot get never: no such file")
	s.Ends("", 129)
	Contains(t, Read(t, cmd.Dir+"/out"), "saved\n")
}
