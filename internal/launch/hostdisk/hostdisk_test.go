package hostdisk

import (
	"bytes"
	"encoding/binary"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"tidemark/abi/wire"
	"tidemark/internal/launch/libraries"
)

func check(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

// enterTree makes a directory to show, and one beside it that must stay hidden. It returns the path of the first.
func enterTree(t *testing.T) string {
	top, err := filepath.EvalSymlinks(t.TempDir())
	check(t, err)
	t.Chdir(top)
	check(t,
		os.MkdirAll("shown/sub", 0o755), os.Mkdir("hidden", 0o755),
		os.WriteFile("shown/file", []byte("public"), 0o644),
		os.WriteFile("hidden/file", []byte("secret"), 0o644),
		os.Symlink("../hidden", "shown/out"),
		syscall.Mkfifo("shown/fifo", 0o644),
	)
	return top + "/shown"
}

func show(t *testing.T, path string) *Disk {
	d := New(libraries.NewFinder(nil, nil))
	_, err := d.Show(path)
	check(t, err, d.Finish())
	return d
}

func readAt(d *Disk, block, size uint64) ([]byte, error) {
	data := make([]byte, size)
	_, err := d.ReadAt(data, int64(block*wire.BlockSize))
	return data, err
}

// list reads a manifest as the kernel does.
func list(t *testing.T, d *Disk, block uint64) map[string]wire.File {
	t.Helper()
	header, err := readAt(d, block, 16)
	check(t, err)
	text, err := readAt(d, binary.LittleEndian.Uint64(header), binary.LittleEndian.Uint64(header[8:]))
	check(t, err)
	m, err := wire.DecodeManifest(text, 1000)
	check(t, err)
	files := map[string]wire.File{}
	for _, f := range m.Files {
		files[f.Path] = f
	}
	return files
}

func TestADirectoryIsListedOnceWhenItIsFirstRead(t *testing.T) {
	shown := enterTree(t)
	d := show(t, "shown")
	block := list(t, d, 0)[shown].Block
	check(t, os.WriteFile("shown/in time", nil, 0o644))
	list(t, d, block)
	check(t, os.WriteFile("shown/too late", nil, 0o644))

	files := list(t, d, block)
	for name, want := range map[string]bool{"file": true, "sub": true, "out": true, "in time": true, "too late": false, "fifo": false} {
		if _, got := files[name]; got != want {
			t.Errorf("%q is listed: %v; want %v", name, got, want)
		}
	}
}

func TestNoBlockHoldsWhatIsNotShown(t *testing.T) {
	enterTree(t)
	for _, path := range []string{"shown", "shown/file", "hidden/../shown/out/../shown"} {
		d := show(t, path)
		var all []byte
		for block := range uint64(100) {
			if data, err := readAt(d, block, wire.BlockSize); err == nil {
				all = append(all, data...)
			}
		}
		if !bytes.Contains(all, []byte("public")) || bytes.Contains(all, []byte("secret")) {
			t.Errorf("%s: the disk holds %q", path, bytes.ReplaceAll(all, []byte{0}, nil))
		}
		for _, offset := range []int64{-1, 100 * wire.BlockSize, Size} {
			if _, err := d.ReadAt(make([]byte, 1), offset); err == nil {
				t.Errorf("%s: offset %d can be read", path, offset)
			}
		}
	}
}

func TestWhatHasChangedCannotBeRead(t *testing.T) {
	for name, c := range map[string]struct {
		entry  string
		change func() error
	}{
		"grown":   {entry: "file", change: func() error { return os.WriteFile("shown/file", []byte("longer now"), 0o644) }},
		"removed": {entry: "file", change: func() error { return os.Remove("shown/file") }},
		"a FIFO":  {entry: "file", change: func() error { return os.Rename("shown/fifo", "shown/file") }},
		"its directory is a link": {entry: "file", change: func() error {
			return errors.Join(os.Rename("shown", "old"), os.Symlink("hidden", "shown"))
		}},
		"a directory that is a link": {entry: "sub", change: func() error {
			return errors.Join(os.Remove("shown/sub"), os.Symlink("../hidden", "shown/sub"))
		}},
		"a directory that is a FIFO": {entry: "sub", change: func() error {
			return errors.Join(os.Remove("shown/sub"), os.Rename("shown/fifo", "shown/sub"))
		}},
	} {
		t.Run(name, func(t *testing.T) {
			shown := enterTree(t)
			d := show(t, shown)
			files := list(t, d, list(t, d, 0)[shown].Block)
			check(t, c.change())
			if data, err := readAt(d, files[c.entry].Block, 6); err == nil {
				t.Errorf("read %q", data)
			}
		})
	}
}

func TestTooManyEntriesAreNotPassedOffAsAll(t *testing.T) {
	d := New(nil)
	huge := &listing{list: func(m *manifest) error {
		m.files = []wire.File{{Path: strings.Repeat("x", wire.MaxManifest)}}
		return nil
	}}
	_, err := d.allocate(huge, 1)
	check(t, err)
	header, err := readAt(d, 0, 16)
	check(t, err)
	text, err := readAt(d, 1, min(binary.LittleEndian.Uint64(header[8:]), wire.MaxManifest))
	check(t, err)
	if _, err := wire.DecodeManifest(text, maxEntries-1); err != wire.ErrTooManyFiles {
		t.Errorf("the kernel would get %v", err)
	}
}

func TestPathsThatCannotBeShown(t *testing.T) {
	enterTree(t)
	check(t, os.Symlink("loop", "loop"), os.WriteFile("sparse", nil, 0o644), os.Truncate("sparse", maxFileSize+1))
	for path, want := range map[string]string{
		"":              "empty",
		"missing":       "no such file",
		"shown/fifo":    "neither a regular file nor a directory",
		"shown/file/..": "not a directory",
		"loop":          "too many levels",
		"sparse":        "larger than 1024 GiB",
	} {
		if _, err := New(nil).Show(path); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v; want %q", path, err, want)
		}
	}
}
