// Release builds the tidemark command with the kernel and the guest's programs
// inside it, for `make install` and `make dist`.
//
//	release install FILE
//	release dist DIR
package main

import (
	"archive/tar"
	"bytes"
	"cmp"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"time"

	"tidemark/internal/image"
	"tidemark/internal/tree"
)

var platforms = []string{"linux/amd64", "linux/arm64", "darwin/amd64", "darwin/arm64"}

func main() {
	log.SetFlags(0)
	if len(os.Args) != 3 {
		log.Fatal("usage: release install FILE | release dist DIR")
	}
	if err := release(context.Background(), os.Args[1], os.Args[2]); err != nil {
		log.Fatal(err)
	}
}

func release(ctx context.Context, how, where string) error {
	root, err := os.Getwd()
	if err != nil {
		return err
	}
	built, err := image.Build(ctx, root)
	if err != nil {
		return err
	}
	files := map[string]string{}
	for _, name := range []string{image.Kernel, image.KernelELF, image.SystemDisk} {
		files[filepath.Join(root, "cmd", "tidemark", "images", name)] = filepath.Join(built, name)
	}
	overlay := filepath.Join(built, "bundle.json")
	if err := image.WriteOverlay(overlay, files); err != nil {
		return err
	}
	described, _ := exec.Command("git", "describe", "--tags", "--always", "--dirty").Output() // there may be no history
	version := cmp.Or(strings.TrimSpace(string(described)), "unversioned")
	build := func(goos, goarch, out string) error {
		_, err := image.Go(ctx, root, []string{"GOOS=" + goos, "GOARCH=" + goarch},
			"build", "-trimpath", "-buildvcs=false", "-overlay", overlay, "-ldflags", "-s -X main.version="+version, "-o", out, "./cmd/tidemark")
		return err
	}

	if how == "install" {
		if rest, ok := strings.CutPrefix(where, "~/"); ok { // make does not expand PREFIX=~/.local
			where = filepath.Join(os.Getenv("HOME"), rest)
		}
		if err := build(runtime.GOOS, runtime.GOARCH, where); err != nil {
			return fmt.Errorf("%w\nTo install somewhere else: make install PREFIX=DIR", err)
		}
		fmt.Println(where)
		return nil
	}
	for _, platform := range platforms {
		goos, goarch, _ := strings.Cut(platform, "/")
		name := fmt.Sprintf("tidemark-%s-%s-%s", version, goos, goarch)
		binary := filepath.Join(built, "bundled")
		if err := build(goos, goarch, binary); err != nil {
			return err
		}
		archive := filepath.Join(where, name+".tar.gz")
		if err := pack(archive, name, map[string]string{"tidemark": binary, "LICENSE": "LICENSE", "README.md": "README.md"}); err != nil {
			return err
		}
		fmt.Println(archive)
	}
	return nil
}

// pack writes an archive of one folder that holds the given files.
func pack(archive, folder string, files map[string]string) error {
	var packed bytes.Buffer
	zipped := gzip.NewWriter(&packed)
	w := tar.NewWriter(zipped)
	for name, source := range files {
		contents, err := os.ReadFile(source)
		header := &tar.Header{Name: folder + "/" + name, Mode: 0o644, Size: int64(len(contents)), ModTime: time.Now()}
		if name == "tidemark" {
			header.Mode = 0o755
		}
		err = errors.Join(err, w.WriteHeader(header))
		if err == nil {
			_, err = w.Write(contents)
		}
		if err != nil {
			return err
		}
	}
	return errors.Join(w.Close(), zipped.Close(), tree.Write(archive, packed.Bytes(), 0o644))
}
