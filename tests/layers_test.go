package tests

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"tidemark/internal/image"
)

// layers are the kernel's packages as docs/architecture.md draws them, from the top. Each may import only those in later rows.
var layers = [][]string{
	{"kernel"},
	{"syscall", "proc/procfs", "kernel/dev"},
	{"kernel/cpu"},
	{"proc"},
	{"proc/loader"},
	{"fs"},
	{"mm", "sched"},
	{"mm/region", "mm/pagetable", "mm/swap", "mm/commit"},
	{"mm/disk"},
	{"mm/frame"},
	{"mm/page", "abi/wire", "boot/bare"},
	{"abi", "boot"},
}

func layerOf(pkg string) int {
	return slices.IndexFunc(layers, func(row []string) bool { return slices.Contains(row, pkg) })
}

// imports returns what each of our packages that pkg links imports, of ours and of the standard library's.
func imports(t *testing.T, tags, pkg string) map[string][]string {
	cmd := exec.Command("go", "list", "-e", "-deps", "-tags", tags, "-f", `{{.ImportPath}} {{join .Imports " "}}`, pkg)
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
	graph := imports(t, image.Tags, "./kernel")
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

func TestTheCommandDoesNotLinkTesting(t *testing.T) {
	graph := imports(t, "", "./cmd/tidemark")
	if len(graph["internal/launch"]) == 0 {
		t.Error("the command does not use the launcher")
	}
	for pkg, imported := range graph {
		if slices.Contains(imported, "testing") {
			t.Errorf("the command links testing, through %s", pkg)
		}
	}
}
