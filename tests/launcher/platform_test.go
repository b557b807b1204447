package launcher

import (
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"tidemark/internal/launch/image"
	"tidemark/kerneltest"
	. "tidemark/tests/harness"
)

// What the launcher must not assume of the computer that it runs on.

// wrapQEMU returns a script to stand for QEMU. In its body, $qemu is the real one.
func wrapQEMU(t *testing.T, body string) string {
	qemu, _, err := kerneltest.CheckQEMU(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return Write(t, "qemu", "#!/bin/sh\nqemu='"+qemu+"'\n"+body+"\n")
}

// embedded hides that a directory's files have descriptors, as those of an installed binary have not.
type embedded struct{ dir fs.FS }

func (e embedded) Open(name string) (fs.File, error) {
	f, err := e.dir.Open(name)
	return struct{ fs.File }{f}, err
}

func TestDevFDThatSharesItsOffset(t *testing.T) {
	mock := Compile(t, "mocks/devfd", "gcc", "-shared", "-fPIC")
	t.Setenv("TIDEMARK_QEMU", wrapQEMU(t, "LD_PRELOAD='"+mock+`' exec "$qemu" "$@"`))
	root, _ := filepath.Abs("..")
	images, err := image.Build(t.Context(), root)
	if err != nil {
		t.Fatal(err)
	}
	r := kerneltest.Run(t, Machine{Images: embedded{os.DirFS(images)}}, "echo", "up")
	if r.Stdout != "up\n" || !strings.Contains(r.Log, "shares its offset") {
		t.Errorf("got %v, and the log %q", r, r.Log)
	}
}

func TestTheMachineStopsWhenItsLinkCloses(t *testing.T) {
	t.Parallel()
	for name, args := range map[string][]string{
		"busy":         {"sh", "-c", "echo up; while :; do :; done"},
		"idle":         {Busybox(t), "sh", "-c", "echo up; exec sleep 9999"},
		"printing":     {Busybox(t), "yes"},
		"under a seed": {"--seed", "1", Busybox(t), "sh", "-c", "echo up; exec cat"},
	} {
		Parallel(t, name, func(t *testing.T) {
			// The parent-death signal goes to the script, and not to its child.
			pidFile := filepath.Join(t.TempDir(), "pid")
			cmd := Command(t, append([]string{"run"}, args...)...)
			cmd.Env = append(os.Environ(), "TIDEMARK_QEMU="+wrapQEMU(t, `sh -c 'echo $$ >"$0"; exec "$@"' '`+pidFile+`' "$qemu" "$@"; exit`))
			in, _ := cmd.StdinPipe()
			defer in.Close()
			out, _ := cmd.StdoutPipe()
			if err := cmd.Start(); err != nil {
				t.Fatal(err)
			}
			io.CopyN(io.Discard, out, 2)
			running := func() bool {
				line, _ := os.ReadFile("/proc/" + strings.TrimSpace(Read(t, pidFile)) + "/cmdline")
				return len(line) > 0
			}
			if name == "printing" { // until the pipe is full, and so is the link behind it
				time.Sleep(300 * time.Millisecond)
			}
			if !running() {
				t.Fatal("QEMU is not running")
			}
			cmd.Process.Kill()
			cmd.Wait()
			Eventually(t, "QEMU to end", func() bool { return !running() })
		})
	}
}

func TestNoRoomForTheSwapFile(t *testing.T) {
	t.Parallel()
	// A limit on the size of QEMU's files makes its writes fail, as a full disk would.
	temp := t.TempDir()
	Tidemark(t, "run", "true") // so that no build uses that directory
	cmd := Command(t, "run", "--mem", "32", "--swap", "64", CProgram(t, "guest/fill"), "40")
	cmd.Env = append(os.Environ(), "TMPDIR="+temp, "TIDEMARK_QEMU="+wrapQEMU(t, `trap '' XFSZ; ulimit -f 2048; exec "$qemu" "$@"`))
	Contains(t, OnHost(t, cmd).String(), "status 137", "the swap file in "+temp+" could not be written", "out of memory: killed")
}

func TestQEMUGetsOurTunablesAndThenTheUsers(t *testing.T) {
	t.Parallel()
	const ours = "glibc.malloc.hugetlb=1:glibc.malloc.top_pad=0x1000000"
	for users, want := range map[string]string{"": ours, "glibc.malloc.hugetlb=0": ours + ":glibc.malloc.hugetlb=0"} {
		seen := filepath.Join(t.TempDir(), "seen")
		cmd := Command(t, "run", "echo", "up")
		cmd.Env = append(os.Environ(), "GLIBC_TUNABLES="+users, "TIDEMARK_QEMU="+wrapQEMU(t, `echo "$GLIBC_TUNABLES" >'`+seen+`'; exec "$qemu" "$@"`))
		Contains(t, OnHost(t, cmd).String(), "status 0", "up")
		if got := strings.TrimSpace(Read(t, seen)); got != want {
			t.Errorf("with %q set, QEMU got %q, want %q", users, got, want)
		}
	}
}

func TestRelativeTMPDIR(t *testing.T) {
	root, _ := filepath.Abs("..")
	t.Chdir(t.TempDir())
	os.Mkdir("temp", 0o755)
	t.Setenv("TMPDIR", "temp")
	if err := (image.Builder{}).Kernel(t.Context(), root, t.TempDir()); err != nil {
		t.Error(err)
	}
}

func TestAMissingPathDoesNotSuggestTheGuestsPrograms(t *testing.T) {
	t.Parallel()
	for name, wantHint := range map[string]bool{"./prog": false, "build/prog": false, "prog": true} {
		if r := Tidemark(t, "run", name); r.Status != 127 || strings.Contains(r.Stderr, "ls /bin") != wantHint {
			t.Errorf("%s: %v", name, r)
		}
	}
}

func TestDnfIsNotAlwaysFedora(t *testing.T) {
	t.Parallel()
	tools := filepath.Dir(Write(t, "dnf", "#!/bin/sh\necho asked\n"))
	for _, tool := range []string{"bash", "dirname", "tr"} {
		real, _ := exec.LookPath(tool)
		os.Symlink(real, filepath.Join(tools, tool))
	}
	Write(t, tools+"/id", "#!/bin/sh\necho 0\n")
	for grepStatus, want := range []string{"Installing with: dnf install -y qemu-system-x86-core", "only Fedora's dnf is known to have"} {
		Write(t, tools+"/grep", fmt.Sprintf("#!/bin/sh\nexit %d\n", grepStatus)) // it reads /etc/os-release
		cmd := exec.Command(Script(t, "setup.sh"), "qemu")
		cmd.Env = []string{"PATH=" + tools}
		Contains(t, OnHost(t, cmd).String(), "status 1", want)
	}
}
