// Package archive writes the boot disks that package wire describes.
package archive

import (
	"encoding/binary"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"tidemark/abi"
	"tidemark/abi/wire"
)

// A Writer builds a boot disk in a file.
type Writer struct {
	wire.Manifest
	Sources map[string]string // the host's path of each regular file that Copy has added, by its name

	file *os.File
	next uint64 // the first block that is not yet used
}

// A header fills the start of block 0, and says where the manifest is.
type header struct {
	ManifestBlock uint64
	ManifestSize  uint64 // in bytes
}

// Header returns the start of the block that says where a manifest is.
func Header(block, size uint64) []byte {
	b, _ := binary.Append(nil, binary.LittleEndian, header{ManifestBlock: block, ManifestSize: size}) // numbers always encode
	return b
}

// NewWriter starts a disk in the empty file f.
func NewWriter(f *os.File) *Writer { return &Writer{Sources: map[string]string{}, file: f, next: 1} }

// Dir adds an empty directory.
func (w *Writer) Dir(name string) { w.dir(name, dirPermissions) }

const dirPermissions = 0o755

func (w *Writer) dir(name string, perm os.FileMode) {
	w.Files = append(w.Files, wire.File{Path: name, Mode: abi.S_IFDIR | Permissions(perm)})
}

// Symlink adds a symbolic link.
func (w *Writer) Symlink(name, target string) {
	w.Files = append(w.Files, wire.File{Path: name, Mode: abi.S_IFLNK | 0o777, Target: target})
}

// File adds a regular file.
func (w *Writer) File(name string, perm os.FileMode, contents io.Reader) error {
	block, size, err := w.store(contents)
	w.Files = append(w.Files, wire.File{Path: name, Mode: abi.S_IFREG | Permissions(perm), Block: block, Size: size})
	return err
}

// Permissions returns the bits of a host's mode that the guest gets. Set-id bits mean nothing where there is one user.
func Permissions(mode os.FileMode) uint32 {
	bits := uint32(mode.Perm())
	if mode&os.ModeSticky != 0 {
		bits |= abi.S_ISVTX
	}
	return bits
}

// store writes contents from the next free block on.
func (w *Writer) store(contents io.Reader) (block, size uint64, err error) {
	block = w.next
	if _, err := w.file.Seek(int64(block*wire.BlockSize), io.SeekStart); err != nil {
		return 0, 0, err
	}
	n, err := io.Copy(w.file, contents)
	size = uint64(n)
	w.next += BlocksFor(size)
	return block, size, err
}

// BlocksFor returns how many blocks it takes to hold size bytes.
func BlocksFor(size uint64) uint64 { return (size + wire.BlockSize - 1) / wire.BlockSize }

// Copy adds the host's file or directory at source, following symbolic links.
// It adds extra, which may include os.ModeSticky, to each file's permissions.
func (w *Writer) Copy(name, source string, extra os.FileMode) error {
	return w.copy(name, source, extra, nil)
}

// copy is Copy for a source inside the directories above.
func (w *Writer) copy(name, source string, extra os.FileMode, above []os.FileInfo) error {
	info, err := os.Stat(source)
	if err != nil {
		return err
	}
	if info.Mode().IsRegular() {
		return w.copyFile(name, source, info.Mode()|extra)
	}
	if !info.IsDir() {
		return fmt.Errorf("%s is neither a regular file nor a directory", source)
	}
	for _, dir := range above {
		if os.SameFile(dir, info) {
			return fmt.Errorf("%s is a link to a directory that contains it", source)
		}
	}

	w.dir(name, dirPermissions|info.Mode()&os.ModeSticky)
	entries, err := os.ReadDir(source)
	if err != nil {
		return err
	}
	above = append(above, info)
	for _, e := range entries {
		if err := w.copy(name+"/"+e.Name(), filepath.Join(source, e.Name()), extra, above); err != nil {
			return err
		}
	}
	return nil
}

func (w *Writer) copyFile(name, source string, perm os.FileMode) error {
	f, err := os.Open(source)
	if err != nil {
		return err
	}
	defer f.Close()
	w.Sources[name], err = filepath.Abs(source)
	if err != nil {
		return err
	}
	return w.File(name, perm, f)
}

// Close writes the manifest. It leaves the file open.
func (w *Writer) Close() error {
	if w.argBytes() > wire.MaxArgBytes {
		return fmt.Errorf("the arguments are too long: the guest takes %d KiB", wire.MaxArgBytes/1024)
	}
	manifest := w.Encode()
	if len(manifest) > wire.MaxManifest {
		return fmt.Errorf("%d files are too many for the guest", len(w.Files))
	}

	size := uint64(len(manifest))
	if _, err := w.file.WriteAt(Header(w.next, size), 0); err != nil {
		return err
	}
	padded := make([]byte, BlocksFor(size)*wire.BlockSize) // the kernel reads whole blocks
	copy(padded, manifest)
	_, err := w.file.WriteAt(padded, int64(w.next*wire.BlockSize))
	return err
}

// argBytes returns the room that the arguments and the environment take on the program's stack.
func (w *Writer) argBytes() int {
	const nul, pointer = 1, 8
	total := 0
	for _, s := range slices.Concat(w.Args, w.Env) {
		total += len(s) + nul + pointer
	}
	return total
}

// IsHostProgram reports whether a program's name means a file on the host, which
// must go on a disk, and not one in the guest. The guest's own /bin/sh is never the host's.
func IsHostProgram(name string) bool {
	info, err := os.Stat(name)
	return err == nil && !info.IsDir() && name != "/bin/sh"
}
