package image

import (
	"context"
	"debug/elf"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"

	"tidemark/boot"
)

// Tags select the bare-metal packages, and turn off TamaGo's own entry code and memory layout.
const Tags = "tidemark,linkcpuinit,linkramstart"

// overlay adds to Go's library the three things that TamaGo expects of its own fork of Go. It replaces nothing.
var overlay = map[string]string{
	"runtime/goos/goos.go":   "goos.go.in",
	"runtime/baremetal.go":   "runtime.go.in",
	"os/signal/baremetal.go": "signal.go.in",
}

func buildKernel(ctx context.Context, root, out string) error {
	realGoroot, err := Go(ctx, root, nil, "env", "GOROOT")
	if err != nil {
		return err
	}
	scratch, err := os.MkdirTemp("", "tidemark-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)

	// Go refuses overlays beneath the module cache, where downloaded toolchains live, so go through a link.
	goroot := filepath.Join(scratch, "goroot")
	overlayFile := filepath.Join(scratch, "overlay.json")
	if err := os.Symlink(realGoroot, goroot); err != nil {
		return err
	}
	replace := map[string]string{}
	for name, source := range overlay {
		replace[filepath.Join(goroot, "src", name)] = filepath.Join(root, "boot", "overlay", source)
	}
	if err := WriteOverlay(overlayFile, replace); err != nil {
		return err
	}

	const headerPage = 0x1000
	linked := filepath.Join(out, KernelELF)
	ldflags := fmt.Sprintf("-checklinkname=0 -compressdwarf=false -E tidemark/boot/bare.start -R 0x1000 -T %d", boot.KernelBase+boot.TextAddr+headerPage-1<<64)
	// That go must be the one that runs, and must not hand over to another.
	_, err = run(ctx, filepath.Join(goroot, "bin", "go"), root, []string{"GOROOT=" + goroot, "GOTOOLCHAIN=local", "GOWORK=off"},
		"build", "-trimpath", "-buildvcs=false", "-overlay", overlayFile, "-tags", Tags, "-ldflags", ldflags, "-o", linked, "./kernel")
	if err != nil {
		return err
	}

	file, err := elf.Open(linked)
	if err != nil {
		return err
	}
	defer file.Close()
	flat, err := flatten(file)
	if err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(out, Kernel+".new"), flat, 0o644)
}

// WriteOverlay writes a file for go's -overlay flag.
func WriteOverlay(name string, replace map[string]string) error {
	text, err := json.Marshal(struct{ Replace map[string]string }{Replace: replace})
	if err != nil {
		return err
	}
	return os.WriteFile(name, text, 0o644)
}
