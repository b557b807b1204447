package mutate

import (
	"bytes"
	"context"
	"encoding/binary"
	"os"
	"path/filepath"

	"tidemark/internal/launch/image"
	"tidemark/labs"
	"tidemark/labs/instructor/mutate/choose"
)

const probeName = "probe"

// A guestSuite is the tests that boot QEMU, and what they boot.
type guestSuite struct {
	bench *Bench
	tests *program
	built string // the folder of the kernel, the system disk and the probe
}

func (b *Bench) buildGuest(ctx context.Context) (suite, error) {
	built, err := image.Build(ctx, b.root)
	if err != nil {
		return nil, err
	}
	probe := filepath.Join(built, probeName)
	_, err = image.Go(ctx, b.root, nil, "build", "-trimpath", "-buildvcs=false", "-o", probe, "./"+labs.Probe)
	if err != nil {
		return nil, err
	}
	tests, err := b.buildProgram(ctx, labs.GuestTests)
	return &guestSuite{bench: b, tests: tests, built: built}, err
}

// env points the tests at the files in dir: see labs/harness_test.go.
func (g *guestSuite) env(dir string) []string {
	return []string{
		"TIDEMARK_SOURCE=" + g.bench.root,
		"TIDEMARK_IMAGES=" + dir,
		"TIDEMARK_PROBE=" + filepath.Join(dir, probeName),
		"TIDEMARK_SEAL=",
	}
}

func (g *guestSuite) calibrate(ctx context.Context) error {
	return g.tests.calibrate(ctx, g.env(g.built)...)
}

func (g *guestSuite) try(ctx context.Context, id int) error {
	dir, err := os.MkdirTemp(g.bench.scratch, "guest-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	for _, name := range []string{image.Kernel, image.SystemDisk, probeName} {
		contents, err := os.ReadFile(filepath.Join(g.built, name))
		if err != nil {
			return err
		}
		switchOn(contents, id)
		if err := os.WriteFile(filepath.Join(dir, name), contents, 0o755); err != nil {
			return err
		}
	}
	_, err = g.tests.run(ctx, g.env(dir)...)
	return err
}

// switchOn chooses a mutant in each program that contents holds.
func switchOn(contents []byte, id int) {
	for {
		_, after, found := bytes.Cut(contents, []byte(choose.Marker))
		if !found {
			return
		}
		binary.LittleEndian.PutUint32(after, uint32(id))
		contents = after
	}
}
