// Package archive writes the boot disks that package wire describes.
package archive

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"slices"

	"tidemark/abi"
	"tidemark/abi/wire"
)

// A Writer builds a boot disk in a file.
type Writer struct {
	wire.Manifest
	file *os.File
	next uint64 // block
}

// NewWriter starts a disk in the empty file f.
func NewWriter(f *os.File) *Writer { return &Writer{file: f, next: 1} }

// Dir adds an empty directory.
func (w *Writer) Dir(name string) {
	w.Files = append(w.Files, wire.File{Path: name, Mode: abi.S_IFDIR | 0o755})
}

// Symlink adds a symbolic link.
func (w *Writer) Symlink(name, target string) {
	w.Files = append(w.Files, wire.File{Path: name, Mode: abi.S_IFLNK | 0o777, Target: target})
}

// File adds a regular file.
func (w *Writer) File(name string, perm os.FileMode, contents io.Reader) error {
	block, size, err := w.store(contents)
	w.Files = append(w.Files, wire.File{Path: name, Mode: abi.S_IFREG | uint32(perm), Block: block, Size: size})
	return err
}

func (w *Writer) store(contents io.Reader) (block, size uint64, err error) {
	block = w.next
	if _, err := w.file.Seek(int64(block*wire.BlockSize), io.SeekStart); err != nil {
		return 0, 0, err
	}
	n, err := io.Copy(w.file, contents)
	w.next += (uint64(n) + wire.BlockSize - 1) / wire.BlockSize
	return block, uint64(n), err
}

// Copy adds the host's file or folder at source, following symbolic links. It adds extra to each file's permissions.
func (w *Writer) Copy(name, source string, extra os.FileMode) error {
	return w.copy(name, source, extra, nil)
}

func (w *Writer) copy(name, source string, extra os.FileMode, above []os.FileInfo) error {
	info, err := os.Stat(source)
	switch {
	case err != nil:
		return err
	case info.Mode().IsRegular():
		f, err := os.Open(source)
		if err != nil {
			return err
		}
		defer f.Close()
		return w.File(name, info.Mode().Perm()|extra, f)
	case !info.IsDir():
		return fmt.Errorf("%s is neither a regular file nor a folder", source)
	case slices.ContainsFunc(above, func(dir os.FileInfo) bool { return os.SameFile(dir, info) }):
		return fmt.Errorf("%s is a link to a folder that contains it", source)
	}
	w.Dir(name)
	entries, err := os.ReadDir(source)
	for _, e := range entries {
		if err == nil {
			err = w.copy(name+"/"+e.Name(), filepath.Join(source, e.Name()), extra, append(above, info))
		}
	}
	return err
}

// Close writes the manifest. It leaves the file open.
func (w *Writer) Close() error {
	manifest := w.Encode()
	argBytes := 0
	for _, s := range slices.Concat(w.Args, w.Env) {
		argBytes += len(s) + 1 + 8
	}
	if argBytes > wire.MaxArgBytes {
		return fmt.Errorf("the arguments are too long: the guest takes %d KiB", wire.MaxArgBytes>>10)
	}
	if len(manifest) > wire.MaxManifest {
		return fmt.Errorf("%d files are too many for the guest", len(w.Files))
	}
	end := int64(w.next * wire.BlockSize)
	header := binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(nil, w.next), uint64(len(manifest)))
	_, headerErr := w.file.WriteAt(header, 0)
	_, manifestErr := w.file.WriteAt(append(manifest, make([]byte, -len(manifest)&(wire.BlockSize-1))...), end)
	return errors.Join(headerErr, manifestErr)
}

// Extract returns a file from the bytes of a disk that a Writer made, following a link beside it.
func Extract(disk []byte, name string) ([]byte, error) {
	start := binary.LittleEndian.Uint64(disk) * wire.BlockSize
	manifest, err := wire.DecodeManifest(disk[start:][:binary.LittleEndian.Uint64(disk[8:])], len(disk))
	for _, f := range manifest.Files {
		if f.Path == name && f.Target != "" {
			return Extract(disk, path.Join(path.Dir(name), f.Target))
		}
		if f.Path == name {
			return disk[f.Block*wire.BlockSize:][:f.Size], nil
		}
	}
	return nil, errors.Join(err, os.ErrNotExist)
}

// IsHostProgram reports whether a program's name means a file on the host, which
// must go on a disk, and not one in the guest. The guest's own /bin/sh is never the host's.
func IsHostProgram(name string) bool {
	info, err := os.Stat(name)
	return err == nil && !info.IsDir() && name != "/bin/sh"
}
