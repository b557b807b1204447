package memory

import (
	"fmt"
	"strings"
	"testing"

	"tidemark/kerneltest"
	. "tidemark/tests/harness"
)

var smallest = Machine{Mem: 32, Swap: NoSwap}

func TestPipelineOnTheSmallestMachine(t *testing.T) {
	t.Parallel()
	lines := strings.Fields(Succeed(t, smallest, "sh", "-c", "ls /bin | grep a | wc -l; echo /bin/*a*"))
	if want := fmt.Sprint(len(lines) - 1); lines[0] != want || len(lines) < 5 {
		t.Errorf("the pipeline counted %s of %v", lines[0], lines[1:])
	}
}

func TestLongPipeline(t *testing.T) {
	t.Parallel()
	script := "echo through" + strings.Repeat(" | cat", 29)
	Contains(t, Succeed(t, Machine{}, "sh", "-c", script), "through\n")

	// On a machine that is too small, the pipeline fails with a clear message. No stage can end before the last has started.
	r := kerneltest.Run(t, smallest, "sh", "-c", "cat /dev/zero"+strings.Repeat(" | cat", 28)+" | head -n 0 /dev/null")
	if r.Status == 0 || !strings.Contains(r.Stderr, "cannot run") && !strings.Contains(r.Stderr, "killed") || strings.Contains(r.Stderr, "goroutine") {
		t.Errorf("want a failure with its cause, and got %v", r)
	}
}

func TestToolRefusedAThread(t *testing.T) {
	t.Parallel()
	r := kerneltest.Run(t, smallest, CProgram(t, "guest/crowd"), "/bin/true")
	if r.Status != 126 || !strings.HasPrefix(r.Stderr, "true: cannot run: the machine has no more threads") || strings.Contains(r.Stderr, "goroutine") {
		t.Errorf("want status 126 and one plain line, and got %v", r)
	}
}

func TestLessonsOnTheSmallestMachine(t *testing.T) {
	t.Parallel()
	Parallel(t, "brkdemo", func(t *testing.T) {
		Contains(t, Succeed(t, smallest, "sh", "-c", "brkdemo"), "EAGAIN: ", "The first 256 pages")
	})
	Parallel(t, "dialects", func(t *testing.T) {
		table := strings.Join(strings.Fields(Succeed(t, smallest, "sh", "-c", "dialects")), " ")
		Contains(t, table, "Others hold swap EAGAIN ENOMEM ENOMEM EAGAIN", "Swap too small EAGAIN ENOMEM ENOMEM ENOMEM")
	})
	Parallel(t, "heap", func(t *testing.T) {
		var script strings.Builder
		for range 3 { // Go's runtime sometimes returns pages to the kernel
			for step := 16 * mib; step > 0; step /= 2 {
				fmt.Fprintf(&script, "sbrk %d\nsbrk %d\n", step, step)
			}
			script.WriteString("touch\nmap\n")
		}
		script.WriteString("brk start\n")
		m := smallest
		m.Seed = 1 // the seed decides when Go's runtime does so
		m.Stdin = strings.NewReader(script.String())
		Contains(t, Succeed(t, m, "heap"), ": 4096 bytes needed, 0 left\n", "(start + 0 bytes)")
	})
}
