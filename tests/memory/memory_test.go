package memory

import (
	"fmt"
	"os/exec"
	"regexp"
	"strings"
	"testing"
	"time"

	"tidemark/internal/launch"
	"tidemark/kerneltest"
	. "tidemark/tests/harness"
)

func TestGuestPrograms(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		machine Machine
		args    []string
	}{
		"mechanisms":           {Machine{Mem: 64, Swap: 64}, []string{"mechanisms"}},
		"promise without swap": {Machine{Mem: 32, Swap: NoSwap}, []string{"promise"}},
		"promise with swap":    {Machine{Mem: 32, Swap: 64}, []string{"promise"}},
		"exhaustion":           {Machine{Mem: 32}, []string{"exhaust"}},
		"every limit at once":  {Machine{Mem: 128}, []string{"exhaust", "everything"}},
		"forking in swap":      {Machine{Mem: 32, Swap: 256}, []string{"churn", "1"}},
		"random calls":         {Machine{Mem: 32, Swap: 32}, []string{"fuzz", "1", "60000"}},
		"random, overcommit":   {Machine{Mem: 32, Swap: 8, Overcommit: "always", Dialect: "linux"}, []string{"fuzz", "2", "60000"}},
	} {
		Parallel(t, name, func(t *testing.T) {
			Succeed(t, c.machine, append([]string{CProgram(t, "guest/"+c.args[0])}, c.args[1:]...)...)
		})
	}
}

// Filling the 3 GiB below 4 GiB would be slow, and would use as much of the host's RAM. So the kernel is told not to use that
// memory.
func TestRAMAbove4GiB(t *testing.T) {
	t.Parallel()
	var out strings.Builder
	m := launch.Config{Mem: 3072 + 64, Swap: 64, OnlyHighRAM: true, Stdout: &out, Timeout: 2 * time.Minute}
	r, err := m.Run(t.Context(), CProgram(t, "guest/fill"), "64")
	Must(t, err)
	var swapped, frame int
	fmt.Sscanf(out.String(), "%d pages swapped out\nthe last page is in frame %d", &swapped, &frame)
	if r.Status != 0 || swapped == 0 || frame < 4<<30/4096 {
		t.Errorf("want a frame above 4 GiB, and swapping from there; got status %d and %q", r.Status, out.String())
	}
}

func TestFailingSwapDisk(t *testing.T) {
	t.Parallel()
	for event, scenario := range map[string]string{"read_aio": "unreadable", "write_aio": "unwritable"} {
		Parallel(t, scenario, func(t *testing.T) {
			faults := Write(t, "blkdebug.conf", fmt.Sprintf("[inject-error]\nevent = %q\niotype = %q\nerrno = \"5\"\n", event, strings.TrimSuffix(event, "_aio")))
			Succeed(t, Machine{Mem: 32, Swap: 64, SwapFaults: faults}, CProgram(t, "guest/baddisk"), scenario)
		})
	}
}

// The same program gets an errno in one overcommit mode, and is killed in another.
func TestOvercommit(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ mode, script, want string }{
		{"strict", "fill 40", "status 3\n--- stderr\nsbrk: Cannot allocate memory"},
		{"heuristic", "fill 40", "status 3\n"},
		{"always", "fill 40; echo $?; fill 10", `137\n\d+ pages swapped out\n(?s:.*)out of memory: killed fill\[3\], which was using \d+ KiB`},
		{"strict", "echo 1 >/proc/sys/vm/overcommit_memory; cat /proc/sys/vm/overcommit_memory; fill 40; echo $?", "\n1\n137\n"},
		{"strict", "echo 3 >/proc/sys/vm/overcommit_memory || cat /proc/sys/vm/overcommit_memory", "stdout\n2\n"},
		{"heuristic", "dd if=/dev/zero of=/tmp/held bs=1M count=12 2>/dev/null; fill 24; echo $?", "\n137\n(?s:.*)killed fill"},
	} {
		Parallel(t, c.mode, func(t *testing.T) {
			m := Machine{Mem: 32, Swap: 8, Overcommit: c.mode, Add: []string{CProgram(t, "guest/fill")}}
			if r := kerneltest.Run(t, m, Busybox(t), "sh", "-c", c.script); !regexp.MustCompile(c.want).MatchString(r.String() + "\n") {
				t.Errorf("%s: want %q, got %v", c.script, c.want, r)
			}
		})
	}
}

// TestFromAnotherModule grows a heap past RAM with user/libc and kerneltest, as a course would.
func TestFromAnotherModule(t *testing.T) {
	t.Parallel()
	cmd := exec.CommandContext(t.Context(), "go", "test", "-count=1", ".")
	cmd.Dir = "testdata/outside"
	if r := OnHost(t, cmd); r.Status != 0 || !strings.HasPrefix(r.Stdout, "ok") {
		t.Error(r)
	}
}

func TestFaultsAreExplained(t *testing.T) {
	t.Parallel()
	r := kerneltest.Run(t, Machine{}, CProgram(t, "guest/crash"))
	if r.Status != 128+11 || len(r.Notices) != 6 {
		t.Fatalf("want SIGSEGV and six notices, got %v", r)
	}
	for i, want := range []string{
		"SIGSEGV: .* wrote to 0x[0-9a-f]+, 12 bytes past the break$", "read 0x8, 8 bytes past a null pointer$", "wrote to .* which is in /job/crash, mapped r-x$",
		"below the stack, which cannot grow past 8192 KiB$", "SIGFPE: .* divided by zero", `^crash\[2\] .* jumped to .* in \[heap\], mapped rw-$`,
	} {
		if !regexp.MustCompile(want).MatchString(r.Notices[i]) {
			t.Errorf("got %q; want %q", r.Notices[i], want)
		}
	}
}

func TestCallsAndFaultsAllocateNothing(t *testing.T) {
	t.Parallel()
	Succeed(t, Machine{}, CProgram(t, "guest/noalloc"))
}
