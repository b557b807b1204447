// Release builds the tidemark command with the kernel and the guest's programs
// inside it, for `make install` and `make dist`.
//
//	release install FILE
//	release dist DIR
package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"

	"tidemark/internal/launch/image"
)

type platform struct{ os, arch string }

var platforms = []platform{
	{os: "linux", arch: "amd64"},
	{os: "linux", arch: "arm64"},
	{os: "darwin", arch: "amd64"},
	{os: "darwin", arch: "arm64"},
}

// A release is all that goes into the command, whatever the platform.
type release struct {
	root    string // the source tree
	built   string // the folder of images
	overlay string // a file that makes go see the images where the command embeds them
	version string
}

func main() {
	log.SetFlags(0)
	if len(os.Args) != 3 {
		log.Fatal("usage: release install FILE | release dist DIR")
	}
	how := os.Args[1]
	where := os.Args[2]

	ctx := context.Background()
	r, err := prepare(ctx)
	if err != nil {
		log.Fatal(err)
	}
	if how == "install" {
		err = r.install(ctx, where)
	} else {
		err = r.dist(ctx, where)
	}
	if err != nil {
		log.Fatal(err)
	}
}

// prepare builds the images of the tree that we are in.
func prepare(ctx context.Context) (*release, error) {
	root, err := os.Getwd()
	if err != nil {
		return nil, err
	}
	built, err := image.Build(ctx, root)
	if err != nil {
		return nil, err
	}
	files := map[string]string{}
	for _, name := range []string{image.Kernel, image.KernelELF, image.SystemDisk} {
		files[filepath.Join(root, "cmd", "tidemark", "images", name)] = filepath.Join(built, name)
	}
	overlay := filepath.Join(built, "bundle.json")
	if err := image.WriteOverlay(overlay, files); err != nil {
		return nil, err
	}
	return &release{root: root, built: built, overlay: overlay, version: describeVersion()}, nil
}

func describeVersion() string {
	out, _ := exec.Command("git", "describe", "--tags", "--always", "--dirty").Output() // there may be no history
	version := strings.TrimSpace(string(out))
	if version == "" {
		return "unversioned"
	}
	return version
}

func (r *release) build(ctx context.Context, p platform, out string) error {
	env := []string{"GOOS=" + p.os, "GOARCH=" + p.arch}
	_, err := image.Go(ctx, r.root, env, "build", "-trimpath", "-buildvcs=false",
		"-overlay", r.overlay, "-ldflags", "-s -X main.version="+r.version, "-o", out, "./cmd/tidemark")
	return err
}

func (r *release) install(ctx context.Context, file string) error {
	if rest, ok := strings.CutPrefix(file, "~/"); ok { // make does not expand PREFIX=~/.local
		file = filepath.Join(os.Getenv("HOME"), rest)
	}
	here := platform{os: runtime.GOOS, arch: runtime.GOARCH}
	if err := r.build(ctx, here, file); err != nil {
		return fmt.Errorf("%w\nTo install somewhere else: make install PREFIX=DIR", err)
	}
	fmt.Println(file)
	return nil
}

func (r *release) dist(ctx context.Context, dir string) error {
	binary := filepath.Join(r.built, "bundled")
	members := []member{
		{name: "tidemark", source: binary, mode: 0o755},
		{name: "LICENSE", source: "LICENSE", mode: 0o644},
		{name: "README.md", source: "README.md", mode: 0o644},
	}
	for _, p := range platforms {
		if err := r.build(ctx, p, binary); err != nil {
			return err
		}
		name := fmt.Sprintf("tidemark-%s-%s-%s", r.version, p.os, p.arch)
		archive := filepath.Join(dir, name+".tar.gz")
		if err := pack(archive, name, members); err != nil {
			return err
		}
		fmt.Println(archive)
	}
	return nil
}
