package memory

import (
	"fmt"
	"regexp"
	"strings"
	"testing"
	"time"

	"tidemark/kerneltest"
	. "tidemark/tests/harness"
)

// Under a seed, the clock counts instructions and disk delays, so these tests do not depend on the host's speed.

func TestWaitingForTheDiskBlocksOneThread(t *testing.T) {
	t.Parallel()
	data := Write(t, "data", strings.Repeat("d", 2<<20))
	for name, m := range map[string]Machine{
		"--add":  {Add: []string{data}, Env: []string{"DATA=data"}},
		"--host": {Host: []string{data}, Env: []string{"DATA=" + data}},
	} {
		m.Mem, m.Seed, m.CPUs, m.DiskDelay = 48, 1, 1, 100*time.Millisecond
		m.Budget = 20e9
		Parallel(t, name, func(t *testing.T) { Contains(t, Succeed(t, m, CProgram(t, "guest/blocking")), "8 passed, 0 failed") })
	}
}

func TestASecondReadOnlyPassWritesNothing(t *testing.T) {
	t.Parallel()
	var first, second int
	out := Succeed(t, Machine{Mem: 32, Swap: 64}, CProgram(t, "../../bench/testdata/reread"), "48")
	if n, _ := fmt.Sscan(out, &first, &second); n != 2 || first < 1000 || second > 20 {
		t.Errorf("the two passes over 12,288 pages wrote %q; want the dirty pages the first time, and almost none the second", out)
	}
}

func TestChangesWhilePagesAreInFlight(t *testing.T) {
	t.Parallel()
	for _, cpus := range []int{1, 2} {
		m := Machine{Mem: 32, CPUs: cpus, DiskDelay: time.Millisecond}
		Contains(t, Succeed(t, m, CProgram(t, "guest/inflight"), "1"), "1 rounds")
	}
}

func TestASlowDiskRepeatsUnderASeed(t *testing.T) {
	t.Parallel()
	m := Machine{Mem: 32, CPUs: 1, Seed: 3, DiskDelay: 2 * time.Millisecond}
	first := kerneltest.Run(t, m, CProgram(t, "guest/inflight"), "1")
	second := kerneltest.Run(t, m, CProgram(t, "guest/inflight"), "1")
	Contains(t, first.Stdout, "1 rounds")
	Contains(t, first.Log, " instructions")
	if first.Stdout != second.Stdout || first.Log != second.Log {
		t.Errorf("two runs differ:\n%s%s\n%s%s", first.Stdout, first.Log, second.Stdout, second.Log)
	}
}

func TestToolsShowThreadsThatWaitForTheDisk(t *testing.T) {
	t.Parallel()
	data := Write(t, "data", strings.Repeat("d", 4<<20))
	const script = `ps >/dev/null; vmstat >/dev/null; sleep 0; cat data >/dev/null & sleep 5; ps; vmstat 5 2; kill $!`
	out := Succeed(t, Machine{Seed: 1, CPUs: 1, DiskDelay: time.Second, Add: []string{data}}, "sh", "-c", script)
	for what, pattern := range map[string]string{"cat in state D": `(?m) D .*cat`, "I/O wait and one blocked thread": ` (9\d|100) +1\n$`} {
		if !regexp.MustCompile(pattern).MatchString(out) {
			t.Errorf("want %s in:\n%s", what, out)
		}
	}
}

func TestTheTraceRecordsWaits(t *testing.T) {
	t.Parallel()
	r := kerneltest.Run(t, Machine{Trace: true}, CProgram(t, "guest/flush"), "no")
	waiting := map[int]bool{}
	waits, swapIns := 0, 0
	var lastWake uint64
	for _, e := range r.Trace.Events {
		switch {
		case e.Kind == "wait" || e.Kind == "wake":
			if waiting[e.Thread] == (e.Kind == "wait") || e.Thread == 0 {
				t.Fatalf("%+v is out of turn", e)
			}
			waiting[e.Thread] = e.Kind == "wait"
			waits++
			lastWake = uint64(e.Addr)
		case e.Served == "swapped-in":
			swapIns++
			if uint64(e.Addr) != lastWake {
				t.Errorf("%+v does not follow a wake-up for its address", e)
			}
		}
	}
	if waits == 0 || swapIns == 0 {
		t.Errorf("there are %d waits and wake-ups, and %d swap-ins:\n%s", waits, swapIns, r.Stdout)
	}
}

// blkdebug fails the swap disk from its first flush onward, which shows that the flush reaches QEMU.
func TestSyncFlushesTheDisk(t *testing.T) {
	t.Parallel()
	rules := Write(t, "rules", "[set-state]\nevent = \"flush_to_os\"\nstate = \"1\"\nnew_state = \"2\"\n"+
		"[inject-error]\nevent = \"read_aio\"\nstate = \"2\"\nerrno = \"5\"\n")
	for _, flushes := range []string{"no", "yes"} {
		r := kerneltest.Run(t, Machine{SwapFaults: rules}, CProgram(t, "guest/flush"), flushes)
		if failed := r.Status != 0; failed != (flushes == "yes") {
			t.Errorf("with a flush: %s; got %v", flushes, r)
		}
	}
}

func TestBadDiskDelays(t *testing.T) {
	t.Parallel()
	for value, want := range map[string]string{"-1": "number of milliseconds", "slow": "number of milliseconds", "10001": "from 0 to 10000 ms"} {
		r := Tidemark(t, "run", "--disk-delay", value, "true")
		if r.Status != 125 || !strings.Contains(r.Stderr, want) {
			t.Errorf("--disk-delay %s: %v", value, r)
		}
	}
}
