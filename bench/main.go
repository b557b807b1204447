// Bench runs the same static binaries on Tidemark and on Debian's Linux, in the same
// QEMU and alternately, and prints Linux's time divided by ours. Run it with `make bench`.
package main

import (
	"fmt"
	"log"
	"os"
	"strings"

	"tidemark/internal/launch/tempdir"
)

const (
	rounds   = 5
	tidemark = "scripts/qemu.sh"
	linux    = "bench/run-linux.sh"
)

// samples are nanoseconds, by row.
type samples map[string][]float64

func main() {
	log.SetFlags(0)
	scratch := must(tempdir.New("tidemark-bench-"))
	defer os.RemoveAll(scratch)
	for i := range suites {
		suites[i].build(scratch)
	}
	vmbench := suites[0].program

	times := map[string]samples{tidemark: {}, linux: {}}
	for launcher := range times {
		run(launcher, vmbench, "nothing") // build ours, and fetch theirs
	}
	log.Printf("0 of %d rounds done", rounds)
	for round := 1; round <= rounds; round++ {
		for _, suite := range suites {
			for launcher, s := range times {
				s.add(suite.run(launcher))
				s[boot.name] = append(s[boot.name], float64(run(launcher, vmbench, "nothing").wall))
			}
		}
		log.Printf("%d of %d rounds done", round, rounds)
	}
	for _, suite := range suites {
		suite.print(times[linux], times[tidemark])
	}
	printHeading("Boot to exit")
	boot.print(times[linux], times[tidemark])
	fmt.Println()
	printDisk(scratch)
	printScaling(scratch)
	printFootprint(scratch, vmbench)
}

// add takes one sample from each line that a benchmark printed.
func (s samples) add(output string) {
	for line := range strings.Lines(output) {
		var name string
		var nanos float64
		must(fmt.Sscan(line, &name, &nanos))
		s[name] = append(s[name], nanos)
	}
}
