package disk

import (
	"bufio"
	"compress/gzip"
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"tidemark/internal/testhost"
	"tidemark/kerneltest"
	. "tidemark/tests/harness"
)

func newImage(t testing.TB) string { return filepath.Join(t.TempDir(), "disk.img") }

// mke2fs makes an image with Linux's tool.
func mke2fs(t testing.TB, kind, size string) string {
	image := newImage(t)
	testhost.E2fsprogs(t, "", "mke2fs", "-q", "-t", kind, image, size)
	return image
}

func wantClean(t testing.TB, image string) {
	t.Helper()
	if problems := testhost.Fsck(t, image); problems != "" {
		t.Error(problems)
	}
}

func TestFilesOutliveTheMachine(t *testing.T) {
	t.Parallel()
	m := Machine{Disk: newImage(t), DiskSize: 32}
	Succeed(t, m, "sh", "-c", "mkdir /disk/d; echo hello >/disk/d/a; cp /bin/echo /disk/echo; mv /disk/d /disk/e")
	Contains(t, Succeed(t, m, "/disk/echo", "from the disk"), "from the disk")
	m.Keep = []string{"/disk/e"}
	r := kerneltest.Run(t, m, "cat", "/proc/mounts")
	Contains(t, r.Stdout, " /disk ext3 rw")
	Contains(t, fmt.Sprintf("%s", r.Files), "hello")
	Lacks(t, r.Log, "recovered")
	Lacks(t, Succeed(t, Machine{}, "ls", "/"), "disk")

	if r := Tidemark(t, "run", "--disk", m.Disk, "no-such-program"); r.Status != 127 {
		t.Error(r)
	}
	wantClean(t, m.Disk)
	Contains(t, testhost.E2fsprogs(t, "", "debugfs", "-R", "cat e/a", m.Disk), "hello")
}

// Never change this image. Its machine lost power, so it also has a journal to replay, and a file that was deleted while open.
func TestAnImageOfTheFirstReleaseMounts(t *testing.T) {
	t.Parallel()
	packed, err := gzip.NewReader(strings.NewReader(Read(t, "testdata/disk1.img.gz")))
	Must(t, err)
	image, err := io.ReadAll(packed)
	Must(t, err)
	m := Machine{Disk: Write(t, "disk.img", string(image))}
	r := kerneltest.Run(t, m, "cat", "/disk/dir/checkpointed", "/disk/link", "/disk/only-in-the-journal")
	if r.Stdout != "one\none\ntwo\n" || !strings.Contains(r.Log, "recovered") {
		t.Error(r)
	}
	wantClean(t, m.Disk)
}

func TestBothFileSystemsAgreeWithLinux(t *testing.T) {
	t.Parallel()
	program := CProgram(t, "both/fileops")
	for seed, m := range []Machine{{}, {Disk: newImage(t)}, {Disk: mke2fs(t, "ext3", "32M")}, {Disk: mke2fs(t, "ext2", "32M")}} {
		Parallel(t, fmt.Sprint(seed), func(t *testing.T) {
			where := map[bool]string{false: "/tmp", true: "/disk"}[m.Disk != ""]
			args := []string{fmt.Sprint(seed + 1), "6000"}
			want := strings.Split(OnHost(t, exec.Command(program, append([]string{t.TempDir() + "/top"}, args...)...)).Stdout, "\n")
			got := strings.Split(Succeed(t, m, append([]string{program, where + "/top"}, args...)...), "\n")
			if len(want) < 5000 {
				t.Fatalf("on Linux, the program printed only %q", want)
			}
			for i := range want {
				if got[i] != want[i] {
					t.Fatalf("after\n%s\nTidemark gives %q, and Linux %q", strings.Join(want[max(i-8, 0):i], "\n"), got[i], want[i])
				}
			}
			m.Env = []string{"WHERE=" + where}
			Succeed(t, m, CProgram(t, "both/names"))
			if m.Disk != "" {
				wantClean(t, m.Disk)
			}
		})
	}
}

func TestRefusedImagesAreNotChanged(t *testing.T) {
	t.Parallel()
	busy := Machine{Disk: newImage(t)}
	kerneltest.Start(t, busy, "cat")
	short := mke2fs(t, "ext3", "16M")
	Must(t, os.Truncate(short, 4<<20))
	for image, want := range map[string]string{
		mke2fs(t, "ext4", "8M"):              "extent",
		Write(t, "notes", "my only notes\n"): "does not hold an ext2 or ext3 file system",
		short:                                "e2fsck",
		busy.Disk:                            "another machine has it open",
		t.TempDir():                          "is a directory",
		t.TempDir() + "/missing/disk.img":    "cannot create",
	} {
		hash := func() [sha256.Size]byte {
			if image == busy.Disk {
				return [sha256.Size]byte{}
			}
			data, _ := os.ReadFile(image)
			return sha256.Sum256(data)
		}
		before := hash()
		if r := Tidemark(t, "run", "--disk", image, "true"); r.Status != 125 || !strings.Contains(r.Stderr, want) || hash() != before {
			t.Errorf("want %q and no change; got %v", want, r)
		}
	}
	for flags, want := range map[string]string{
		"run --fail power:1":           "needs --disk",
		"run --disk x --fail power:1+": "only once",
		"run --disk x --disk-size 1":   "from 8 to",
		"run --disk x --trace x":       "would overwrite",
		"sweep --each power":           "--check",
		"sweep --seeds 1-2 --disk x":   "would change the image",
	} {
		if r := Tidemark(t, append(strings.Fields(flags), "true")...); r.Status != 125 || !strings.Contains(r.Stderr, want) {
			t.Errorf("%s: want %q; got %v", flags, want, r)
		}
	}
}

func TestACorruptImageTurnsReadOnly(t *testing.T) {
	t.Parallel()
	m := Machine{Disk: newImage(t), DiskSize: 16}
	Succeed(t, m, "sh", "-c", "echo good >/disk/good; echo bad >/disk/bad")
	testhost.E2fsprogs(t, "", "debugfs", "-w", "-R", "set_inode_field bad block[0] 1", m.Disk)
	r := kerneltest.Run(t, m, "sh", "-c", "cat /disk/bad; echo x >/disk/new; cat /disk/good /proc/mounts")
	Contains(t, r.Stderr, "input/output error", "read-only file system")
	Contains(t, r.Stdout, "good", "ext3 ro")
	Contains(t, strings.Join(r.Notices, "\n"), "block 1 cannot belong to a file", "e2fsck")
}

func TestInterruptingTheLauncher(t *testing.T) {
	t.Parallel()
	for signal, script := range map[syscall.Signal]string{
		syscall.SIGINT:  "echo kept >/disk/a; echo ready; sleep 1000",
		syscall.SIGKILL: "echo kept >/disk/a; sleep 6; echo ready; sleep 1000", // the disk thread writes it back after five seconds
	} {
		image := newImage(t)
		cmd := Command(t, "run", "--disk", image, "--seed", "1", "sh", "-c", strings.ReplaceAll(script, "sleep 1000", "cat"))
		input, _ := cmd.StdinPipe()
		out, _ := cmd.StdoutPipe()
		Must(t, cmd.Start())
		line, _ := bufio.NewReader(out).ReadString('\n')
		Contains(t, line, "ready")
		Must(t, cmd.Process.Signal(signal))
		cmd.Wait()
		input.Close()

		var r *kerneltest.Result
		Eventually(t, "QEMU has released the image", func() bool {
			r = Tidemark(t, "run", "--log", "--disk", image, "cat", "/disk/a")
			return !strings.Contains(r.Stderr, "another machine")
		})
		if r.Stdout != "kept\n" || signal == syscall.SIGKILL && !strings.Contains(r.Stderr, "recovered") {
			t.Errorf("after %v: %v", signal, r)
		}
		wantClean(t, image)
	}
}

func TestTheTraceShowsTheOrderOfACommit(t *testing.T) {
	t.Parallel()
	r := kerneltest.Run(t, Machine{Disk: newImage(t), Trace: true}, CProgram(t, "../../docs/save"), "fsync")
	var order []string
	for _, e := range r.Trace.Events {
		switch e.Kind {
		case "disk-write":
			order = append(order, fmt.Sprint("write:", e.Size/4096))
		case "disk-flush":
			order = append(order, "flush")
		case "commit":
			order = append(order, fmt.Sprint("commit:", e.Blocks))
		}
	}
	// The data, then a descriptor with six blocks, and only after a flush the commit block.
	Contains(t, strings.Join(order, " "), "write:1 write:7 flush write:1 flush commit:6")
}
