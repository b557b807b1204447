package memory

import (
	"regexp"
	"strings"
	"testing"

	"tidemark/kerneltest"
	. "tidemark/tests/harness"
)

// heapSays runs commands, and returns the output with each frame named by a letter, in the order of first appearance.
func heapSays(t *testing.T, m Machine, commands ...string) string {
	m.Stdin = strings.NewReader(strings.Join(commands, "\n"))
	r := kerneltest.Run(t, m, "heap")
	letters := map[string]string{}
	text := regexp.MustCompile(`frame 0x\w+`).ReplaceAllStringFunc(r.Stdout+r.Stderr, func(frame string) string {
		if letters[frame] == "" {
			letters[frame] = "frame " + string(rune('A'+len(letters)))
		}
		return letters[frame]
	})
	return regexp.MustCompile(`(process |heap\[)\d+`).ReplaceAllString(text, "${1}N")
}

func TestBeladysAnomaly(t *testing.T) {
	t.Parallel()
	const refs = "refs 1 2 3 4 1 2 5 1 2 3 4 5"
	Contains(t, heapSays(t, Machine{}, "policy fifo", "frames 3", refs, "frames 4", refs, "policy clock", "frames 3", "refs 1,2,3,4,2,5"), `
page       1    2    3    4    1    2    5    1    2    3    4    5
frame 0    1    1    1    4    4    4    5    5    5    5    5    5
frame 1         2    2    2    1    1    1    1    1    3    3    3
frame 2              3    3    3    2    2    2    2    2    4    4
fault      x    x    x    x    x    x    x              x    x

9 faults
heap> frames 4`, "\n10 faults\nheap> policy clock", `
frame 0   >1*  >1*  >1*   4*   4*  >4*
frame 1         2*   2*  >2   >2*   2
frame 2              3*   3    3    5*
fault      x    x    x    x         x
`)
}

func TestTheKernelReallyEvictsForRefs(t *testing.T) {
	t.Parallel()
	m := Machine{Trace: true, Stdin: strings.NewReader("sbrk 24K\nwrite 1 77\npolicy fifo\nframes 3\nrefs 1 2 3 4 1 2 5 1 2 3 4 5\nread 1\ntouch")}
	r := kerneltest.Run(t, m, "heap")
	Contains(t, r.Stdout, "page 1 holds 77: 1 fault, which read it back from swap", "6 reserved, 3 resident, 3 swapped")
	calls := r.Trace.Calls("brk")
	counts := map[string]int{}
	var during string
	for _, e := range r.Trace.Events {
		if e.Kind == "note" && e.Text[0] != '#' {
			during = e.Text
		}
		if strings.HasPrefix(during, "refs") && e.Addr >= calls[0].Result && e.Addr <= calls[1].Result {
			counts[e.Kind]++
		}
	}
	if counts["fault"] != 9 || counts["evict"] != 6 {
		t.Errorf("during refs, the trace has %v in the heap; want 9 faults and 6 evictions", counts)
	}
}

func TestCopyOnWriteAtThePrompt(t *testing.T) {
	t.Parallel()
	Contains(t, heapSays(t, Machine{Mem: 32, Swap: NoSwap}, "sbrk 12K", "read 1", "write 0 7", "fork", "switch", "read 0", "write 0 9", "write 1 5",
		"fork", "switch", "limit 16K", "sbrk 4K", "sbrk 1", "sbrk -1G", "read 1", "exit", "write 0 8", "read 1", "switch", "read 0"),
		"page 1 holds 0: 1 fault, which took no frame; it maps the zero page\n",
		"page 0 holds 7: 1 fault, which filled a new frame with zeros; it is in frame A\n",
		"heap[N]> read 0\npage 0 holds 7: no fault; it is in frame A, shared with process N\n",
		"page 0 holds 9: 1 fault, which copied frame A; it is in frame B\n",
		"page 1 holds 5: 1 fault, which filled a new frame with zeros; it is in frame C\n",
		"4 reserved, 2 resident, 0 swapped\nheap[N]> sbrk 1\nsbrk returned -1, ENOMEM", "sbrk returned -1, EINVAL",
		"page 1 holds 5: no fault; it is in frame C, shared with process N\n",
		"page 0 holds 8: 1 fault, which copied nothing, as no other process shares the frame any more; it is in frame A\n",
		"page 1 holds 0: no fault; it maps the zero page\n",
		"page 0 holds 9: no fault; it is in frame B\n")
}

func TestHeapOutlivesACopyThatIsKilled(t *testing.T) {
	t.Parallel()
	g := kerneltest.Start(t, Machine{Terminal: &kerneltest.Terminal{Size: kerneltest.Size{Rows: 24, Columns: 100}}}, "heap")
	g.Expect("heap> ")
	g.Send("fork\r")
	child := g.ExpectMatch(`process (\d+) is a copy`)[1]
	g.Send("switch\r")
	g.Expect("heap[" + child + "]> ")
	g.Run("kill", "-9", child)
	g.Send("sbrk 1\r")
	g.Expect("was killed, and this is process 2")
	for line, want := range map[string]string{
		"read 0": "no pages", "write x": "say which page", "switch": "no other process", "frames 33": "from 1 to 32", "frames 0": "from 1 to 32",
		"policy lru": `no policy called "lru"`, "refs 1 2": "how many frames", "refs 1 -2": `"-2" is not`, "refs": "from 1 to 200",
	} {
		g.Expect("heap> ")
		g.Send(line + "\r")
		g.Expect(want)
	}
	Contains(t, heapSays(t, Machine{Swap: NoSwap}, "frames 3"), "needs a machine with swap")
}
