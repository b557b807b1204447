// Package image builds what a machine boots from: the kernel, and the disk of guest programs.
package image

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
)

// The files that Build leaves in its directory.
const (
	Kernel     = "kernel.img"
	KernelELF  = "kernel.elf" // with symbols, for gdb
	SystemDisk = "system.img"
)

// A part is built again whenever a file among its sources changes.
type part struct {
	product string
	sources []string
	build   func(ctx context.Context, root, out string) error // leaves product + ".new" in out
}

var (
	kernelPart = part{
		product: Kernel,
		sources: []string{"go.mod", "abi", "boot", "fs", "internal/launch/image", "ipc", "kernel", "mm", "proc", "sched", "syscall"},
		build:   Builder{}.buildKernel,
	}
	systemPart = part{
		product: SystemDisk,
		sources: []string{"go.mod", "abi", "internal/launch/archive", "internal/launch/image", "user"},
		build:   buildSystem,
	}
)

// Build brings the images up to date with the source tree at root, and returns
// the directory that holds them. It is quick when nothing has changed, and several
// processes may call it at once.
func Build(ctx context.Context, root string) (string, error) {
	return buildParts(ctx, root, kernelPart, systemPart)
}

// BuildSystem is Build for the system disk alone.
func BuildSystem(ctx context.Context, root string) (string, error) {
	return buildParts(ctx, root, systemPart)
}

func buildParts(ctx context.Context, root string, parts ...part) (string, error) {
	out := filepath.Join(root, "build")
	if err := os.MkdirAll(out, 0o755); err != nil {
		return "", err
	}
	lock, err := os.Open(out)
	if err != nil {
		return "", err
	}
	defer lock.Close()
	if err := syscall.Flock(int(lock.Fd()), syscall.LOCK_EX); err != nil {
		return "", fmt.Errorf("locking %s: %w", out, err)
	}
	// The parts are built in parallel, because every boot waits for this, even when nothing is stale.
	failures := make([]error, len(parts))
	var all sync.WaitGroup
	for i, p := range parts {
		all.Go(func() { failures[i] = p.update(ctx, root, out) })
	}
	all.Wait()
	return out, cmp.Or(failures...)
}

// update builds the part, unless the stamp beside it holds the fingerprint of its sources as they are now.
func (p part) update(ctx context.Context, root, out string) error {
	product := filepath.Join(out, p.product)
	stamp := product + ".stamp"
	want, err := p.fingerprint(root)
	if err != nil {
		return err
	}
	have, _ := os.ReadFile(stamp) // a missing stamp counts as stale
	if exists(product) && string(have) == want {
		return nil
	}

	if err := p.build(ctx, root, out); err != nil {
		return err
	}
	// Renaming leaves the old image whole for any machine that is running from it.
	if err := os.Rename(product+".new", product); err != nil {
		return err
	}
	return os.WriteFile(stamp, []byte(want), 0o644)
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// fingerprint sums the names, sizes and times of the sources and of Go itself.
func (p part) fingerprint(root string) (string, error) {
	goCommand, err := exec.LookPath("go")
	if err != nil {
		return "", errors.New("building Tidemark needs Go, which is not on PATH: see https://go.dev/doc/install")
	}
	sum := sha256.New()
	if err := describeFile(sum, os.Getenv("GOTOOLCHAIN"), goCommand); err != nil {
		return "", err
	}

	visit := func(path string, d fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		if !d.Type().IsRegular() || strings.HasSuffix(path, "_test.go") {
			return nil
		}
		return describeFile(sum, path[len(root):], path)
	}
	for _, source := range p.sources {
		if err := filepath.WalkDir(filepath.Join(root, source), visit); err != nil {
			return "", err
		}
	}
	return fmt.Sprintf("%x\n", sum.Sum(nil)), nil
}

// describeFile writes a line, which starts with name, that changes when the file at path does.
func describeFile(w io.Writer, name, path string) error {
	info, err := os.Stat(path)
	if err != nil {
		return err
	}
	fmt.Fprintln(w, name, info.Size(), info.ModTime().UnixNano())
	return nil
}
