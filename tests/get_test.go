package tests

import (
	"errors"
	"os"
	"strings"
	"testing"

	"tidemark/kerneltest"
)

// runIn runs the tidemark command in a folder.
func runIn(t testing.TB, dir string, args ...string) *kerneltest.Result {
	t.Helper()
	cmd := command(t, append([]string{"run"}, args...)...)
	cmd.Dir = dir
	return onHost(t, cmd)
}

func TestFilesComeBackWhateverTheStatus(t *testing.T) {
	t.Parallel()
	here := t.TempDir()
	write(t, here+"/out/mine", "kept")
	write(t, here+"/out/a", "old")
	r := runIn(t, here, "--get", "out", "--get", "/tmp/log", busybox(t), "sh", "-c",
		`mkdir -p out/sub; echo new >out/a; chmod 6755 out/a; : >out/empty; ln -s ../a out/sub/link; mkfifo out/fifo
		echo logged >/tmp/log; kill -9 $$`)
	if r.Status != 137 {
		t.Fatal(r)
	}
	for name, want := range map[string]string{"out/mine": "kept", "out/a": "new\n", "out/empty": "", "out/sub/link": "new\n", "log": "logged\n"} {
		if got := read(t, here+"/"+name); got != want {
			t.Errorf("%s holds %q; want %q", name, got, want)
		}
	}
	info, err := os.Stat(here + "/out/a")
	noErrors(t, err)
	if info.Mode()&^0o055 != 0o700 { // the umask has its say in the rest
		t.Errorf("out/a has the mode %v", info.Mode())
	}
}

func TestAFailedGetLeavesTheOldFile(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		args  []string
		wants []string
	}{
		"missing":             {args: []string{"true"}, wants: []string{"status 125", "cannot get out: no such file"}},
		"after a failure":     {args: []string{"false"}, wants: []string{"status 1\n", "cannot get out: no such file"}},
		"a folder in the way": {args: []string{"mkdir", "out"}, wants: []string{"status 125", "out is a file on the host, and a folder in the guest"}},
		"one name twice":      {args: []string{"--get", "/tmp/out", "true"}, wants: []string{"status 125", "each would be out on the host"}},
		"a timeout": {
			args:  []string{"--timeout", "1", "sh", "-c", "echo new >out; sleep 1000"},
			wants: []string{"status 124", "cannot get out: the machine stopped before it was sent"},
		},
	} {
		parallel(t, name, func(t *testing.T) {
			here := t.TempDir()
			old := write(t, here+"/out", "old")
			contains(t, runIn(t, here, append([]string{"--get", "out"}, c.args...)...).String(), c.wants...)
			if left, _ := os.ReadDir(here); len(left) != 1 || read(t, old) != "old" {
				t.Errorf("the folder has %v, and out holds %q", left, read(t, old))
			}
		})
	}
}

func TestOneFailedGetSparesTheOthers(t *testing.T) {
	t.Parallel()
	m := machine{Get: []string{"/dev/zero", "/etc/passwd"}, GetTo: t.TempDir()}
	r, err := m.Run(t.Context(), "true")
	if !errors.Is(err, kerneltest.ErrGet) || !strings.Contains(err.Error(), "/dev/zero: it is neither") || r.Status != 0 {
		t.Errorf("got %v, %v", r, err)
	}
	contains(t, read(t, m.GetTo+"/passwd"), "root:")
}
