package launcher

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
	. "tidemark/tests/harness"
)

func TestHostDirectoryIsShownAndNeverChanged(t *testing.T) {
	t.Parallel()
	top := t.TempDir()
	file := Write(t, top+"/real/sub/file", "host\n")
	Write(t, top+"/hidden", "secret\n")
	Must(t,
		os.Symlink("real", top+"/way"),
		os.Symlink("../hidden", top+"/real/out"),
		syscall.Mkfifo(top+"/real/fifo", 0o644),
		os.Chmod(file, 0o640|os.ModeSticky),
		os.Chtimes(file, time.Time{}, time.Unix(1_000_000_000, 0)),
	)
	r := Tidemark(t, "run", "--host", top+"/way", Busybox(t), "sh", "-c", `cd "$0"; ls . way/; readlink way/out; cat way/out
		stat -c '%a %Y' way/sub/file; echo guest >>way/sub/file; cat real/sub/file; rm -r real/sub; touch real/new; ls real`, top)
	const want = ".:\nreal\nway\n\nway/:\nout\nsub\n../hidden\n1640 1000000000\nhost\nguest\nnew\nout\n"
	if r.Stdout != want || !strings.Contains(r.Stderr, "No such file") {
		t.Errorf("got %v; want %q", r, want)
	}
	if _, err := os.Stat(top + "/real/new"); err == nil || Read(t, file) != "host\n" {
		t.Error("the host has changed")
	}
}

// The file is larger than RAM and swap together, and goes in through Host and out through Get.
func TestHostFileIsPagedIn(t *testing.T) {
	t.Parallel()
	data := make([]byte, 33<<20+1)
	rand.NewChaCha8([32]byte{}).Read(data)
	big := Write(t, "big", string(data))
	m := Machine{Mem: 32, Swap: NoSwap, Host: []string{big}, Get: []string{big}, GetTo: t.TempDir()}
	Succeed(t, m, Busybox(t), "true")
	if Read(t, m.GetTo+"/big") != string(data) {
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
	gone := Write(t, "gone", "text")
	kept := Write(t, "kept", "still here")
	m := Machine{Host: []string{gone, kept}, Stdin: remover(gone)}
	r := kerneltest.Run(t, m, Busybox(t), "cat", "-", gone, kept)
	Contains(t, r.String(), "status 1", "Input/output error", "still here")
}

func TestHostDirectoryWithTooManyNames(t *testing.T) {
	t.Parallel()
	top := t.TempDir()
	Write(t, top+"/few/file", "fine")
	for i := range 800 {
		Write(t, filepath.Join(top, "many", fmt.Sprint(i)), "")
	}
	r := kerneltest.Run(t, Machine{Mem: 32, Host: []string{top}}, Busybox(t), "cat", top+"/many/1", top+"/few/file")
	Contains(t, r.String(), "status 1", "No space left on device", "fine")
}

func TestHostDiskOnlyWhenAskedFor(t *testing.T) {
	t.Parallel()
	for _, m := range []Machine{{}, {Host: []string{"/usr"}}} {
		words, err := m.CommandLine()
		Must(t, err)
		has := slices.ContainsFunc(words, func(word string) bool { return strings.Contains(word, "nbd") })
		if has != (m.Host != nil) {
			t.Errorf("with Host %q, the command is %q", m.Host, words)
		}
	}
	Contains(t, Tidemark(t, "run", "--host", "missing", "true").String(), "status 125", `cannot show "missing"`, "no such file")
}

func TestStickyBitReachesTheGuest(t *testing.T) {
	t.Parallel()
	program := Write(t, "program", "#!/job/busybox sh\nbusybox stat -c %a program added /bin/box\n")
	added := Write(t, "added", "")
	Must(t, os.Chmod(program, 0o644|os.ModeSticky), os.Chmod(added, 0o600|os.ModeSticky))
	Contains(t, Succeed(t, Machine{Add: []string{added, Busybox(t)}}, program), "1755\n1600\n17")
}
