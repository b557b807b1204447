// Bench runs one static binary on Tidemark and on Debian's Linux, in the same
// QEMU and in turns, and prints Linux's time over ours. Run it with `make bench`.
package main

import (
	"fmt"
	"log"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"tidemark/internal/tempdir"
)

const (
	rounds   = 5
	bootRow  = "boot"
	tidemark = "scripts/qemu.sh"
	linux    = "bench/run-linux.sh"
)

// Each row's target is the least ratio that we aim for.
var rows = []struct {
	name   string
	target float64
}{
	{name: "null_call", target: 1.5},
	{name: "brk_grow_shrink", target: 10},
	{name: "brk_page_cycle", target: 3},
	{name: "mmap_page_cycle", target: 3},
	{name: "heap_fill_page", target: 1.5},
	{name: "heap_sparse_page", target: 1.5},
	{name: "fill_and_cow_page", target: 1.5},
	{name: "fork_wait", target: 2},
	{name: "fork_exec_wait", target: 2},
	{name: "pipe_round_trip", target: 3},
	{name: "swap_page", target: 1.5},
	{name: bootRow, target: 4},
}

// samples are nanoseconds, by row.
type samples map[string][]float64

func main() {
	log.SetFlags(0)
	scratch := must(tempdir.New("tidemark-bench-"))
	defer os.RemoveAll(scratch)
	vmbench := filepath.Join(scratch, "vmbench")
	run("gcc", "-O2", "-static", "-o", vmbench, "bench/testdata/vmbench.c")

	times := map[string]samples{tidemark: {}, linux: {}}
	for launcher := range times {
		run(launcher, vmbench, "nothing") // build ours, and fetch theirs
	}
	log.Printf("0 of %d rounds done", rounds)
	for round := 1; round <= rounds; round++ {
		for launcher, s := range times {
			s.measure(launcher, vmbench)
		}
		log.Printf("%d of %d rounds done", round, rounds)
	}
	printRatios(times[linux], times[tidemark])
	printFootprint(scratch, vmbench)
}

// measure adds one sample to every row.
func (s samples) measure(launcher, vmbench string) {
	inRAM := run(launcher, "--mem", "256", "--swap", "0", vmbench)
	swapping := run(launcher, "--mem", "128", "--swap", "512", vmbench, "swap_page")
	for line := range strings.Lines(inRAM.out + swapping.out) {
		var name string
		var nanos float64
		must(fmt.Sscan(line, &name, &nanos))
		s[name] = append(s[name], nanos)
	}
	boot := run(launcher, vmbench, "nothing")
	s[bootRow] = append(s[bootRow], float64(boot.wall))
}

func printRatios(theirs, ours samples) {
	fmt.Println("| Row | Linux | Tidemark | Ratio | Target |\n|---|--:|--:|--:|--:|")
	var ratios []float64
	for _, row := range rows {
		theirTime := median(theirs[row.name])
		ourTime := median(ours[row.name])
		ratio := theirTime / ourTime
		verdict := ""
		if ratio < row.target {
			verdict = " (missed)"
		}
		fmt.Printf("| `%s` | %s | %s | %.2f | %g%s |\n", row.name, show(theirTime), show(ourTime), ratio, row.target, verdict)
		if row.name != bootRow {
			ratios = append(ratios, ratio)
		}
	}
	fmt.Printf("| Geometric mean, without `boot` | | | %.2f | 2.5 |\n\n", geometricMean(ratios))
}

func median(values []float64) float64 {
	sorted := slices.Clone(values)
	slices.Sort(sorted)
	return sorted[len(sorted)/2]
}

func geometricMean(values []float64) float64 {
	var sum float64
	for _, v := range values {
		sum += math.Log(v)
	}
	return math.Exp(sum / float64(len(values)))
}

// show keeps three figures.
func show(nanos float64) string {
	amount := nanos
	for _, unit := range []string{"ns", "µs", "ms"} {
		if amount < 999.5 { // any more would round to four figures
			return fmt.Sprintf("%.3g %s", amount, unit)
		}
		amount /= 1000
	}
	return fmt.Sprintf("%.3g s", amount)
}
