// Package image builds what a machine boots from: the kernel, and the disk of guest programs.
package image

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
)

// The files that Build leaves in its folder.
const (
	Kernel     = "kernel.img"
	KernelELF  = "kernel.elf" // with symbols, for gdb
	SystemDisk = "system.img"
)

// A part is built again whenever a file among its sources changes.
type part struct {
	product string
	sources []string
	build   func(ctx context.Context, root, out string) error
}

var parts = []part{
	{product: Kernel, sources: []string{"go.mod", "abi", "boot", "fs", "internal/image", "kernel", "mm", "proc", "sched", "syscall"}, build: buildKernel},
	{product: SystemDisk, sources: []string{"go.mod", "abi", "internal/archive", "internal/image", "user"}, build: buildSystem},
}

// Build brings the images up to date with the source tree at root, and returns
// the folder that holds them. It is quick when nothing has changed, and several
// processes may call it at once.
func Build(ctx context.Context, root string) (string, error) {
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
	for _, p := range parts {
		if err := p.update(ctx, root, out); err != nil {
			return "", err
		}
	}
	return out, nil
}

func (p part) update(ctx context.Context, root, out string) error {
	product := filepath.Join(out, p.product)
	want, err := p.fingerprint(root)
	if err != nil {
		return err
	}
	have, _ := os.ReadFile(product + ".stamp") // no stamp is a stale one
	if _, err := os.Stat(product); err == nil && string(have) == want {
		return nil
	}
	if err := p.build(ctx, root, out); err != nil {
		return err
	}
	// Renaming leaves the old image whole for any machine that is running from it.
	return errors.Join(os.Rename(product+".new", product), os.WriteFile(product+".stamp", []byte(want), 0o644))
}

// fingerprint sums the names, sizes and times of the sources and of Go itself.
func (p part) fingerprint(root string) (string, error) {
	goCommand, err := exec.LookPath("go")
	if err != nil {
		return "", errors.New("building Tidemark needs Go, which is not on PATH: see https://go.dev/doc/install")
	}
	sum := sha256.New()
	note := func(name, path string) error {
		info, err := os.Stat(path)
		if err == nil {
			fmt.Fprintln(sum, name, info.Size(), info.ModTime().UnixNano())
		}
		return err
	}
	err = note(os.Getenv("GOTOOLCHAIN"), goCommand)
	for _, source := range p.sources {
		err = errors.Join(err, filepath.WalkDir(filepath.Join(root, source), func(path string, d fs.DirEntry, err error) error {
			if err != nil || !d.Type().IsRegular() || strings.HasSuffix(path, "_test.go") {
				return err
			}
			return note(path[len(root):], path)
		}))
	}
	return fmt.Sprintf("%x\n", sum.Sum(nil)), err
}

// Go runs the go command in dir, set up to build static programs for x86-64 Linux, and returns its output.
func Go(ctx context.Context, dir string, env []string, args ...string) (string, error) {
	return run(ctx, "go", dir, env, args...)
}

func run(ctx context.Context, goCommand, dir string, env []string, args ...string) (string, error) {
	cmd := exec.CommandContext(ctx, goCommand, args...)
	cmd.Dir = dir
	cmd.Env = append(append(cmd.Environ(), "GOOS=linux", "GOARCH=amd64", "GOAMD64=v1", "CGO_ENABLED=0"), env...)
	var stderr strings.Builder
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("go %s failed: %w\n%s", args[0], err, strings.TrimSpace(stderr.String()))
	}
	return strings.TrimSpace(string(out)), nil
}
