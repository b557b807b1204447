package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"tidemark/abi/wire"
	"tidemark/internal/launch"
)

// The benchmarks of how the kernel waits for its swap disk.
var (
	overlap = suite{name: "overlap"}
	reread  = suite{name: "reread"}
)

// swapDrives are the names that each launcher gives QEMU's drive for swap.
var swapDrives = map[string]string{tidemark: fmt.Sprint("disk", wire.SwapSlot), linux: "swap"}

// A diskResult holds one kernel's figures from every round.
type diskResult struct{ share, stall, rewritten []float64 }

func printDisk(scratch string) {
	overlap.build(scratch)
	reread.build(scratch)
	results := map[string]*diskResult{tidemark: {}, linux: {}}
	for range rounds {
		for launcher, r := range results {
			var share, stall, first, second float64
			must(fmt.Sscan(runThrottled(scratch, launcher, "--mem", "96", "--swap", "256", overlap.program), &share, &stall))
			must(fmt.Sscan(run(launcher, "--mem", "128", "--swap", "512", reread.program, "192").out, &first, &second))
			r.share = append(r.share, share)
			r.stall = append(r.stall, stall)
			r.rewritten = append(r.rewritten, second)
		}
	}

	theirs, ours := results[linux], results[tidemark]
	const allowedGap = 5
	target := fmt.Sprintf("Linux's, minus %d", allowedGap)
	if median(ours.share) < median(theirs.share)-allowedGap {
		target += " (missed)"
	}
	fmt.Print("| The swap disk | Linux | Tidemark | Target |\n|---|--:|--:|--:|\n")
	fmt.Printf("| `overlap`: speed of a computing process while four wait for pages | %.0f%% | %.0f%% | %s |\n",
		median(theirs.share), median(ours.share), target)
	fmt.Printf("| `overlap`: its longest stall | %.0f ms | %.0f ms | |\n", median(theirs.stall), median(ours.stall))
	fmt.Printf("| `reread`: pages written in a second read-only pass over 49,152 | %.0f | %.0f | |\n\n",
		median(theirs.rewritten), median(ours.rewritten))
}

// runThrottled runs a launcher with a swap disk that serves 100 reads a second. Both launchers take their QEMU from TIDEMARK_QEMU.
func runThrottled(scratch, launcher string, args ...string) string {
	qemu := os.Getenv("TIDEMARK_QEMU")
	if qemu == "" {
		qemu = "qemu-system-x86_64"
	}
	wrapper := filepath.Join(scratch, "throttled-qemu")
	script := fmt.Sprintf("#!/bin/sh\nexec %s \"$@\" -set drive.%s.throttling.iops-read=100\n", launch.ShellLine(qemu), swapDrives[launcher])
	check(os.WriteFile(wrapper, []byte(script), 0o755))
	return runWith([]string{"TIDEMARK_QEMU=" + wrapper}, append([]string{launcher}, args...)...).out
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }
