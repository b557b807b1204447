package launcher

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	. "tidemark/tests/harness"
)

func TestLogFlag(t *testing.T) {
	t.Parallel()
	r := OnHost(t, Command(t, "run", "--log", "echo", "up"))
	if r.Stdout != "up\n" || !strings.HasPrefix(r.Stderr, "Tidemark, built with") || strings.Contains(r.Stderr, "\r") {
		t.Errorf("got %v; want the log on standard error alone", r)
	}
}

// A raw terminal shows just the bytes that it is sent.
func TestLogOnARawTerminal(t *testing.T) {
	t.Parallel()
	launcher := Command(t, "run", "--log")
	launcher.Args = append([]string{"sh", "-c", `stty -opost; "$@"; stty opost`, "sh"}, launcher.Args...)
	launcher.Path = "/bin/sh"
	s := OnTerminal(t, launcher)
	s.After("", "MiB of swap\r\n", "tidemark$ ")
	s.Ends("exit\r", 0)
}

// The soak runs the real QEMU 5.2. This one only refuses the option as that does, and notes each start.
// With ioeventfd, a thread of QEMU's own serves each request, so a request can finish late.
func TestDevicesThatAnswerLate(t *testing.T) {
	t.Parallel()
	late := wrapQEMU(t, `for arg; do
	shift
	[ "$arg" = virtio-mmio.ioeventfd=off ] && arg=virtio-mmio.ioeventfd=on
	set -- "$@" "$arg"
done
exec "$qemu" "$@"`)
	for range 5 {
		cmd := Command(t, "run", "cat")
		cmd.Env = append(os.Environ(), "TIDEMARK_QEMU="+late)
		cmd.Stdin = strings.NewReader("all of the input")
		if r := OnHost(t, cmd); r.Status != 0 || r.Stdout != "all of the input" {
			t.Fatalf("got %v; want the input back", r)
		}
	}
}

func TestAQEMUThatRefusesIoeventfd(t *testing.T) {
	t.Parallel()
	starts := filepath.Join(t.TempDir(), "starts")
	old := wrapQEMU(t, `echo start >>'`+starts+`'
case "$*" in *ioeventfd*)
	echo "qemu: can't apply global virtio-mmio.ioeventfd=off: Property 'virtio-mmio.ioeventfd' not found" >&2
	exit 1
esac
exec "$qemu" "$@"`)
	cmd := Command(t, "run", "--log", "cat")
	cmd.Env = append(os.Environ(), "TIDEMARK_QEMU="+old)
	cmd.Stdin = strings.NewReader("all of the input")
	r := OnHost(t, cmd)
	if r.Status != 0 || r.Stdout != "all of the input" || strings.Contains(r.Stderr, "ioeventfd") {
		t.Errorf("got %v; want the input back, and no word of the first try", r)
	}
	if got := Read(t, starts); got != "start\nstart\n" {
		t.Errorf("QEMU was started %d times; want twice", strings.Count(got, "\n"))
	}
}
