package main

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"tidemark/internal/tree"
)

// printFootprint prints the figures that are not ratios.
func printFootprint(scratch, vmbench string) {
	busybox := must(exec.LookPath("busybox"))
	report := run(tidemark, "--mem", "128", "--add", vmbench, busybox, "sh", "-c", "vmbench >/dev/null; cat /proc/meminfo /proc/tidemark").out
	theirs := run(linux, "--mem", "128", "cat", "/proc/meminfo").out
	const rest = 10 * time.Second
	idle := run(tidemark, "sh", "-c", "sleep 10").cpu - run(tidemark, "sh", "-c", "sleep 0").cpu

	fmt.Println("| Figure | Tidemark | Target |\n|---|--:|--:|")
	fmt.Printf("| RAM that the kernel keeps, of 128 MiB (Linux: %.1f MiB) | %.1f MiB | 16 MiB |\n", 128-figure(theirs, "MemTotal:")/1024, 128-figure(report, "MemTotal:")/1024)
	fmt.Printf("| Longest of %.0f garbage collections during `vmbench` | %s | |\n", figure(report, "Collections:"), show(figure(report, "LongestPause:")*1000))
	fmt.Printf("| Share of a host core that an idle shell uses | %.2f%% | 2%% |\n", max(100*idle.Seconds()/rest.Seconds(), 0))
	fmt.Printf("| Printing 10 MB, 80 bytes a call | %s | a few seconds |\n",
		show(float64(run(tidemark, busybox, "dd", "if=/dev/zero", "bs=80", "count=125000", "status=none").wall)))
	fmt.Printf("| From editing a line of `mm` to a guest program's result | %s | 3 s |\n", show(float64(editLoop(scratch, vmbench))))
}

func figure(text, key string) (value float64) {
	_, rest, _ := strings.Cut(text, key)
	must(fmt.Sscan(rest, &value))
	return value
}

// editLoop works in a copy of the tree, and makes an edit that Go's build cache has never seen.
func editLoop(scratch, vmbench string) time.Duration {
	root := filepath.Join(scratch, "tree")
	must(0, tree.Copy(".", root, nil))
	launcher := filepath.Join(root, tidemark)
	source := filepath.Join(root, "mm", "stats.go")
	run(launcher, vmbench, "nothing")
	text := must(os.ReadFile(source))
	edited := bytes.Replace(text, []byte("return s.peak"), fmt.Appendf(nil, "return min(s.peak, %d)", time.Now().UnixNano()), 1)
	if bytes.Equal(edited, text) {
		must(0, fmt.Errorf("%s no longer has the line to edit", source))
	}
	must(0, os.WriteFile(source, edited, 0o644))
	return run(launcher, vmbench, "nothing").wall
}
