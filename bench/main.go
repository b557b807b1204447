// Bench runs one static binary on Tidemark and on Debian's Linux, in the same
// QEMU and in turns, and prints Linux's time over ours. Run it with `make bench`.
package main

import (
	"bytes"
	"fmt"
	"log"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

const (
	rounds   = 5
	bootRow  = "boot"
	tidemark = "scripts/qemu.sh"
	linux    = "bench/run-linux.sh"
)

var rows = []struct {
	name   string
	target float64
}{
	{name: "null_call", target: 1.5}, {name: "brk_grow_shrink", target: 10}, {name: "brk_page_cycle", target: 3}, {name: "mmap_page_cycle", target: 3}, {name: "heap_fill_page", target: 1.5},
	{name: "heap_sparse_page", target: 1.5}, {name: "fill_and_cow_page", target: 1.5}, {name: "fork_wait", target: 2}, {name: "fork_exec_wait", target: 2}, {name: "pipe_round_trip", target: 3},
	{name: "swap_page", target: 1.5}, {name: bootRow, target: 4},
}

// samples are nanoseconds, by row.
type samples map[string][]float64

func main() {
	log.SetFlags(0)
	scratch := must(os.MkdirTemp("", "tidemark-bench-"))
	defer os.RemoveAll(scratch)
	vmbench := filepath.Join(scratch, "vmbench")
	run("gcc", "-O2", "-static", "-o", vmbench, "bench/testdata/vmbench.c")

	times := map[string]samples{tidemark: {}, linux: {}}
	for round := range rounds + 1 {
		for launcher, s := range times {
			if round == 0 {
				run(launcher, vmbench, "nothing") // build ours, and fetch theirs
			} else {
				s.measure(launcher, vmbench)
			}
		}
		log.Printf("%d of %d rounds done", round, rounds)
	}
	printRatios(times[linux], times[tidemark])
	printFootprint(scratch, vmbench)
}

func (s samples) measure(launcher, vmbench string) {
	out := run(launcher, "--mem", "256", "--swap", "0", vmbench).out + run(launcher, "--mem", "128", "--swap", "512", vmbench, "swap_page").out
	for line := range strings.Lines(out) {
		var name string
		var nanos float64
		must(fmt.Sscan(line, &name, &nanos))
		s[name] = append(s[name], nanos)
	}
	s[bootRow] = append(s[bootRow], float64(run(launcher, vmbench, "nothing").wall))
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

func printRatios(theirs, ours samples) {
	fmt.Println("| Row | Linux | Tidemark | Ratio | Target |\n|---|--:|--:|--:|--:|")
	var logs []float64
	for _, row := range rows {
		a := median(theirs[row.name])
		b := median(ours[row.name])
		verdict := ""
		if a/b < row.target {
			verdict = " (missed)"
		}
		fmt.Printf("| `%s` | %s | %s | %.2f | %g%s |\n", row.name, show(a), show(b), a/b, row.target, verdict)
		if row.name != bootRow {
			logs = append(logs, math.Log(a/b))
		}
	}
	var sum float64
	for _, l := range logs {
		sum += l
	}
	fmt.Printf("| Geometric mean, without `boot` | | | %.2f | 2.5 |\n\n", math.Exp(sum/float64(len(logs))))
}

// show keeps three figures.
func show(nanos float64) string {
	for _, unit := range []string{"ns", "µs", "ms"} {
		if nanos < 999.5 {
			return fmt.Sprintf("%.3g %s", nanos, unit)
		}
		nanos /= 1000
	}
	return fmt.Sprintf("%.3g s", nanos)
}

type outcome struct {
	out       string
	wall, cpu time.Duration
}

func run(args ...string) outcome {
	var out bytes.Buffer
	cmd := exec.Command(args[0], args[1:]...)
	cmd.Stdout = &out
	cmd.Stderr = os.Stderr
	start := time.Now()
	if err := cmd.Run(); err != nil {
		log.Fatalf("%s: %v\n%s", strings.Join(args, " "), err, &out)
	}
	return outcome{out: out.String(), wall: time.Since(start), cpu: cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()}
}

func must[T any](v T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return v
}
