package main

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"tidemark/internal/course/tree"
)

// printFootprint prints the figures that are not ratios.
func printFootprint(scratch, vmbench string) {
	busybox := must(exec.LookPath("busybox"))
	ours := run(tidemark, "--mem", "128", "--add", vmbench,
		busybox, "sh", "-c", "vmbench >/dev/null; cat /proc/meminfo /proc/tidemark").out
	theirs := run(linux, "--mem", "128", "cat", "/proc/meminfo").out
	idle := idlePercent()

	fmt.Println("| Figure | Tidemark | Target |\n|---|--:|--:|")
	fmt.Printf("| RAM that the kernel keeps, of 128 MiB (Linux: %.1f MiB) | %.2f MiB | 16 MiB |\n", kept(theirs), kept(ours))

	collections := figure(ours, "Collections:")
	pause := figure(ours, "LongestPause:") * float64(time.Microsecond)
	fmt.Printf("| Longest of %.0f garbage collections during `vmbench` | %s | |\n", collections, show(pause))
	fmt.Printf("| Share of a host core that an idle shell uses | %.2f%% | 2%% |\n", idle)

	printing := run(tidemark, busybox, "dd", "if=/dev/zero", "bs=80", "count=125000", "status=none").wall
	fmt.Printf("| Printing 10 MB, 80 bytes a call | %s | a few seconds |\n", show(float64(printing)))

	root := filepath.Join(scratch, "tree")
	check(tree.Copy(".", root, nil))
	editing := afterEdit(root, filepath.Join(root, tidemark), vmbench, "nothing")
	fmt.Printf("| From editing a line of `mm` to a guest program's result | %s | 3 s |\n", show(editing))
	compiling := afterEdit(root, "go", "-C", root, "build", "-trimpath", "./syscall", "./proc/procfs")
	fmt.Printf("| Its floor: Go's compiler alone, on `mm` and the plain Go above it | %s | |\n", show(compiling))
}

// kept returns the MiB that a kernel keeps for itself, from the /proc/meminfo of a machine with 128.
func kept(meminfo string) float64 {
	totalKiB := figure(meminfo, "MemTotal:")
	return 128 - totalKiB/1024
}

// idlePercent returns the share of a host core that a sleeping machine uses, beyond what booting it does.
func idlePercent() float64 {
	const rest = 10 * time.Second
	resting := run(tidemark, "sh", "-c", "sleep 10").cpu
	booting := run(tidemark, "sh", "-c", "sleep 0").cpu
	extra := max(resting-booting, 0)
	return 100 * extra.Seconds() / rest.Seconds()
}

// figure returns the number that follows key in text.
func figure(text, key string) (value float64) {
	_, rest, _ := strings.Cut(text, key)
	must(fmt.Sscan(rest, &value))
	return value
}

// afterEdit returns how long a command takes after an edit, in the tree at root, that Go's build cache has never seen.
func afterEdit(root string, command ...string) (nanos float64) {
	run(command...)
	source := filepath.Join(root, "mm", "inspect_stats.go")
	text := must(os.ReadFile(source))
	defer func() { check(os.WriteFile(source, text, 0o644)) }()
	var times []float64
	for range 3 {
		edited := bytes.Replace(text, []byte("return s.peak"), fmt.Appendf(nil, "return min(s.peak, %d)", time.Now().UnixNano()), 1)
		if bytes.Equal(edited, text) {
			check(fmt.Errorf("%s no longer has the line to edit", source))
		}
		check(os.WriteFile(source, edited, 0o644))
		times = append(times, float64(run(command...).wall))
	}
	return slices.Min(times)
}
