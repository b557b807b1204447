package source

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"tidemark/internal/launch/image"
)

// layers are the kernel's packages as docs/architecture.md draws them, from the top. Each may import only those in later rows.
var layers = [][]string{
	{"kernel"},
	{"syscall", "proc/procfs", "kernel/dev", "kernel/seeded", "kernel/slowdisk", "kernel/inject", "kernel/tracing", "kernel/requests"},
	{"kernel/cpu", "kernel/vdso"},
	{"proc"},
	{"proc/loader", "fs/pipe", "fs/tty", "fs/event", "fs/devices"},
	{"fs", "ipc"},
	{"fs/ext3"},
	{"fs/journal"},
	{"fs/blockcache"},
	{"mm", "sched"},
	{"mm/shootdown"},
	{"mm/region", "mm/pagetable", "mm/swap", "mm/commit"},
	{"mm/disk"},
	{"mm/frame"},
	{"mm/page", "abi/wire", "boot/bare", "boot/bulk"},
	{"abi", "boot"},
}

func layerOf(pkg string) int {
	return slices.IndexFunc(layers, func(row []string) bool { return slices.Contains(row, pkg) })
}

// kernelImports returns all that each of the kernel's packages imports.
func kernelImports(t *testing.T) map[string][]string {
	cmd := exec.Command("go", "list", "-e", "-deps", "-tags", image.Tags, "-f", `{{.ImportPath}} {{join .Imports " "}}`, "./kernel")
	cmd.Dir = ".."
	out, err := cmd.Output()
	if err != nil {
		t.Fatal(err)
	}
	graph := map[string][]string{}
	for line := range strings.Lines(string(out)) {
		if ours, ok := strings.CutPrefix(line, "tidemark/"); ok {
			names := strings.Fields(ours)
			graph[names[0]] = names[1:]
		}
	}
	return graph
}

func TestImportsPointDown(t *testing.T) {
	graph := kernelImports(t)
	if want := len(slices.Concat(layers...)); len(graph) != want {
		t.Errorf("the kernel has %d packages, and the layers list %d", len(graph), want)
	}
	for pkg, imported := range graph {
		for _, name := range imported {
			if lower, ours := strings.CutPrefix(name, "tidemark/"); ours && layerOf(lower) <= layerOf(pkg) {
				t.Errorf("%s imports %s, which is not beneath it", pkg, lower)
			}
		}
	}
}
