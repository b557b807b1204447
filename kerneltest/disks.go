package kerneltest

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"tidemark/abi/wire"
	"tidemark/internal/archive"
	"tidemark/internal/image"
)

// tempFile returns an empty file that has no name, and so goes when it is closed.
func tempFile() (*os.File, error) {
	f, err := os.CreateTemp("", "tidemark-")
	if err != nil {
		return nil, err
	}
	return f, os.Remove(f.Name())
}

// Source returns the root of the Tidemark source tree that this program was built from.
func Source(ctx context.Context) (string, error) {
	if root := os.Getenv("TIDEMARK_SOURCE"); root != "" {
		return filepath.Abs(root)
	}
	if _, file, _, _ := runtime.Caller(0); filepath.IsAbs(file) { // not so under -trimpath
		if _, err := os.Stat(file); err == nil {
			return filepath.Dir(filepath.Dir(file)), nil
		}
	}
	root, err := image.Go(ctx, "", nil, "list", "-m", "-f", "{{.Dir}}", "tidemark")
	if err != nil {
		return "", errors.New("cannot find Tidemark's source: set TIDEMARK_SOURCE to its folder")
	}
	return root, nil
}

// files opens, in the order of their descriptors, the kernel and the disks.
func (m *Machine) files(ctx context.Context, args []string) (files []*os.File, err error) {
	keep := func(f *os.File, failure error) {
		err = errors.Join(err, failure)
		if f != nil {
			files = append(files, f)
		}
	}
	job, err := m.jobDisk(args) // first, as it is where the caller's mistakes show
	if err == nil && m.Images == nil {
		var dir string
		dir, err = Source(ctx)
		if err == nil {
			dir, err = image.Build(ctx, dir)
		}
		m.Images = os.DirFS(dir)
	}
	if err == nil {
		keep(openImage(m.Images, image.Kernel))
		keep(openImage(m.Images, image.SystemDisk))
	}
	keep(job, nil)
	if err == nil && m.Swap != NoSwap {
		swap, failure := tempFile()
		keep(swap, failure)
		if failure == nil {
			err = swap.Truncate(int64(m.Swap) << 20)
		}
	}
	return files, err
}

func openImage(images fs.FS, name string) (*os.File, error) {
	f, err := images.Open(name)
	if real, ok := f.(*os.File); ok || err != nil {
		return real, err
	}
	defer f.Close()
	copied, err := tempFile()
	if err == nil {
		_, err = io.Copy(copied, f)
	}
	return copied, err
}

// jobDisk packs the program, the added files and the command line.
func (m *Machine) jobDisk(args []string) (*os.File, error) {
	if len(args) == 0 {
		args = []string{"/bin/sh"}
	}
	if slices.ContainsFunc(slices.Concat(args, m.Env), func(s string) bool { return strings.Contains(s, "\x00") }) {
		return nil, errors.New("an argument or a variable contains a NUL byte")
	}
	f, err := tempFile()
	if err != nil {
		return nil, err
	}
	w := archive.NewWriter(f)
	w.Args, w.Env = slices.Clone(args), slices.Clone(m.Env)
	for _, usual := range []string{"PATH=" + wire.WorkDir + ":/bin", "HOME=" + wire.WorkDir} {
		if !slices.ContainsFunc(m.Env, func(v string) bool { return strings.HasPrefix(v, usual[:5]) }) {
			w.Env = append(w.Env, usual)
		}
	}

	sources := map[string]string{} // by name in the guest
	add := func(source string, extra os.FileMode) (string, error) {
		absolute, err := filepath.Abs(source)
		name := wire.WorkDir + "/" + filepath.Base(absolute)
		switch earlier := sources[name]; {
		case err != nil || earlier == absolute:
			return name, err
		case earlier != "":
			return "", fmt.Errorf("%s and %s would both be %s in the guest", earlier, absolute, name)
		}
		sources[name] = absolute
		return name, w.Copy(name, source, extra)
	}
	if archive.IsHostProgram(args[0]) {
		w.Args[0], err = add(args[0], 0o111)
		if err != nil {
			return f, &StartError{Status: 126, Reason: fmt.Sprintf("cannot run %s: %v", args[0], err)}
		}
	}
	for _, source := range m.Add {
		if _, err := add(source, 0); err != nil {
			return f, fmt.Errorf("cannot add %s: %w", source, err)
		}
	}
	return f, w.Close()
}
