package image

import (
	"context"
	"debug/elf"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"tidemark/boot"
	"tidemark/internal/launch/tempdir"
)

// Tags select the bare-metal packages, and turn off TamaGo's own entry code and memory layout.
const Tags = "tidemark,linkcpuinit,linkramstart"

// overlay adds to Go's library the three things that TamaGo expects of its own fork of Go. It replaces nothing.
var overlay = map[string]string{
	"runtime/goos/goos.go":   "goos.go.in",
	"runtime/baremetal.go":   "runtime.go.in",
	"os/signal/baremetal.go": "signal.go.in",
}

// Kernel builds the kernel of the tree at root, and leaves the files Kernel and KernelELF in the directory out.
func (b Builder) Kernel(ctx context.Context, root, out string) error {
	if err := b.buildKernel(ctx, root, out); err != nil {
		return err
	}
	product := filepath.Join(out, Kernel)
	return os.Rename(product+".new", product)
}

func (b Builder) buildKernel(ctx context.Context, root, out string) error {
	linked := filepath.Join(out, KernelELF)
	if err := b.linkKernel(ctx, root, linked); err != nil {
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

// linkKernel builds the kernel as an ELF file with the name linked.
func (b Builder) linkKernel(ctx context.Context, root, linked string) error {
	realGoroot, err := b.Go(ctx, root, "env", "GOROOT")
	if err != nil {
		return err
	}
	scratch, err := tempdir.New("tidemark-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)

	// Go refuses overlays beneath the module cache, where downloaded toolchains live, so go through a link.
	goroot := filepath.Join(scratch, "goroot")
	if err := os.Symlink(realGoroot, goroot); err != nil {
		return err
	}
	replace := map[string]string{}
	for name, source := range overlay {
		replace[filepath.Join(goroot, "src", name)] = filepath.Join(root, "boot", "overlay", source)
	}
	overlayFile := filepath.Join(scratch, "overlay.json")
	if err := WriteOverlay(overlayFile, replace); err != nil {
		return err
	}

	// That go must be the one that runs, and must not hand over to another.
	goCommand := filepath.Join(goroot, "bin", "go")
	b = b.With("GOROOT="+goroot, "GOTOOLCHAIN=local", "GOWORK=off")
	_, err = b.run(ctx, goCommand, root, "build", "-trimpath", "-buildvcs=false",
		"-overlay", overlayFile, "-tags", Tags, "-ldflags", linkerFlags(), "-o", linked, "./kernel")
	return err
}

func linkerFlags() string {
	// The linker puts the ELF header in the page before the code.
	code := uint64(boot.KernelBase + boot.TextAddr + page)
	return strings.Join([]string{
		"-checklinkname=0",
		"-compressdwarf=false",
		"-E tidemark/boot/bare.start",     // the entry point
		fmt.Sprintf("-R %#x", page),       // what segments are aligned to
		fmt.Sprintf("-T %d", int64(code)), // it takes a signed number, so the higher half is negative
	}, " ")
}
