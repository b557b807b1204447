package tests

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"tidemark/kerneltest"
)

func noErrors(t testing.TB, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

func TestHostFolderIsShownAndNeverChanged(t *testing.T) {
	t.Parallel()
	top := t.TempDir()
	file := write(t, top+"/real/sub/file", "host\n")
	write(t, top+"/hidden", "secret\n")
	noErrors(t,
		os.Symlink("real", top+"/way"),
		os.Symlink("../hidden", top+"/real/out"),
		syscall.Mkfifo(top+"/real/fifo", 0o644),
		os.Chmod(file, 0o640|os.ModeSticky),
		os.Chtimes(file, time.Time{}, time.Unix(1_000_000_000, 0)),
	)
	r := tidemark(t, "run", "--host", top+"/way", busybox(t), "sh", "-c", `cd "$0"; ls . way/; readlink way/out; cat way/out
		stat -c '%a %Y' way/sub/file; echo guest >>way/sub/file; cat real/sub/file; rm -r real/sub; touch real/new; ls real`, top)
	const want = ".:\nreal\nway\n\nway/:\nout\nsub\n../hidden\n1640 1000000000\nhost\nguest\nnew\nout\n"
	if r.Stdout != want || !strings.Contains(r.Stderr, "No such file") {
		t.Errorf("got %v; want %q", r, want)
	}
	if _, err := os.Stat(top + "/real/new"); err == nil || read(t, file) != "host\n" {
		t.Error("the host has changed")
	}
}

// The file is larger than RAM and swap together, and goes in by one road and out by the other.
func TestHostFileIsPagedIn(t *testing.T) {
	t.Parallel()
	data := make([]byte, 33<<20+1)
	rand.NewChaCha8([32]byte{}).Read(data)
	big := write(t, "big", string(data))
	m := machine{Mem: 32, Swap: noSwap, Host: []string{big}, Get: []string{big}, GetTo: t.TempDir()}
	succeed(t, m, busybox(t), "true")
	if read(t, m.GetTo+"/big") != string(data) {
		t.Error("the file came back different")
	}
}

// A remover is an empty input that removes a file when the guest reads it.
type remover string

func (name remover) Read([]byte) (int, error) {
	return 0, errors.Join(os.Remove(string(name)), os.ErrClosed)
}

func TestHostFileThatVanishes(t *testing.T) {
	t.Parallel()
	gone := write(t, "gone", "text")
	kept := write(t, "kept", "still here")
	m := machine{Host: []string{gone, kept}, Stdin: remover(gone)}
	r := kerneltest.Run(t, m, busybox(t), "cat", "-", gone, kept)
	contains(t, r.String(), "status 1", "Input/output error", "still here")
}

func TestHostFolderWithTooManyNames(t *testing.T) {
	t.Parallel()
	top := t.TempDir()
	write(t, top+"/few/file", "fine")
	for i := range 800 {
		write(t, filepath.Join(top, "many", fmt.Sprint(i)), "")
	}
	r := kerneltest.Run(t, machine{Mem: 32, Host: []string{top}}, busybox(t), "cat", top+"/many/1", top+"/few/file")
	contains(t, r.String(), "status 1", "No space left on device", "fine")
}

func TestHostDiskOnlyWhenAskedFor(t *testing.T) {
	t.Parallel()
	for _, m := range []machine{{}, {Host: []string{"/usr"}}} {
		words, err := m.CommandLine()
		noErrors(t, err)
		has := slices.ContainsFunc(words, func(word string) bool { return strings.Contains(word, "nbd") })
		if has != (m.Host != nil) {
			t.Errorf("with Host %q, the command is %q", m.Host, words)
		}
	}
	contains(t, tidemark(t, "run", "--host", "missing", "true").String(), "status 125", `cannot show "missing"`, "no such file")
}

func TestStickyBitReachesTheGuest(t *testing.T) {
	t.Parallel()
	program := write(t, "program", "#!/job/busybox sh\nbusybox stat -c %a program added /bin/box\n")
	added := write(t, "added", "")
	noErrors(t, os.Chmod(program, 0o644|os.ModeSticky), os.Chmod(added, 0o600|os.ModeSticky))
	contains(t, succeed(t, machine{Add: []string{added, busybox(t)}}, program), "1755\n1600\n17")
}
