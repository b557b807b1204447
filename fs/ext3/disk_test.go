package ext3_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"tidemark/abi"
	. "tidemark/fs/ext3"
	"tidemark/internal/launch/diskimage"
	"tidemark/internal/testhost"
)

// A memoryDisk is a disk in memory. It stores only the pieces that have been written, so a copy is cheap.
type memoryDisk struct {
	size          int64
	pieces        map[int64][]byte
	reads, writes int
	fails         func() bool // may be nil
}

const piece = 1024

var zeroPiece = make([]byte, piece)

func newDisk(size int64) *memoryDisk { return &memoryDisk{size: size, pieces: map[int64][]byte{}} }

func (d *memoryDisk) clone() *memoryDisk {
	return &memoryDisk{size: d.size, pieces: maps.Clone(d.pieces)}
}

func (d *memoryDisk) device() diskimage.Device { return diskimage.Device{Storage: d, Bytes: d.size} }

func (d *memoryDisk) check(p []byte, offset int64) error {
	if offset < 0 || offset+int64(len(p)) > d.size || d.fails != nil && d.fails() {
		return io.ErrUnexpectedEOF
	}
	return nil
}

func (d *memoryDisk) ReadAt(p []byte, offset int64) (int, error) {
	if err := d.check(p, offset); err != nil {
		return 0, err
	}
	d.reads++
	clear(p)
	for at := 0; at < len(p); at += piece {
		copy(p[at:], d.pieces[offset+int64(at)])
	}
	return len(p), nil
}

func (d *memoryDisk) WriteAt(p []byte, offset int64) (int, error) {
	if err := d.check(p, offset); err != nil {
		return 0, err
	}
	d.writes++
	for at := 0; at < len(p); at += piece {
		delete(d.pieces, offset+int64(at))
		if !bytes.Equal(p[at:at+piece], zeroPiece) {
			d.pieces[offset+int64(at)] = slices.Clone(p[at : at+piece])
		}
	}
	return len(p), nil
}

func (d *memoryDisk) Flush() error { return nil }

// save writes d to a file, for Linux's tools.
func (d *memoryDisk) save(t testing.TB, name string) string {
	os.Remove(name)
	f, err := os.Create(name)
	must(t, err)
	defer f.Close()
	must(t, f.Truncate(d.size))
	for offset, data := range d.pieces {
		_, err := f.WriteAt(data, offset)
		must(t, err)
	}
	return name
}

func load(t testing.TB, name string) *memoryDisk {
	data, err := os.ReadFile(name)
	must(t, err)
	d := newDisk(int64(len(data)))
	d.WriteAt(data, 0)
	return d
}

func imageName(t testing.TB) string { return filepath.Join(t.TempDir(), "disk.img") }

func (d *memoryDisk) wantClean(t testing.TB) {
	t.Helper()
	if problems := testhost.Fsck(t, d.save(t, imageName(t))); problems != "" {
		t.Fatal(problems)
	}
}

// formats are the ways to make an image. "" is Format, and the others are options of mke2fs.
var formats = []string{"", "-t ext3", "-t ext3 -b 4096", "-t ext3 -b 2048 -I 128", "-t ext2"}

func format(t testing.TB, how string, mib int64) *memoryDisk {
	if how == "" {
		d := newDisk(mib << 20)
		must(t, Format(d.device(), now(), [16]byte{1}))
		return d
	}
	name := imageName(t)
	testhost.E2fsprogs(t, "", "mke2fs", append(strings.Fields(how), "-q", name, fmt.Sprint(mib, "M"))...)
	return load(t, name)
}

func now() time.Duration { return 1_700_000_000*time.Second + 123 }

func options() Options {
	return Options{Now: now, Cache: make([]byte, MinCacheSize), IndexSlots: make([]uint32, 1<<15)}
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// A volume is a mounted file system, with operations on bytes and paths.
type volume struct{ *FS }

func mount(t testing.TB, d *memoryDisk) volume {
	t.Helper()
	fs, err := Mount(d.device(), options())
	must(t, err)
	return volume{fs}
}

func (v volume) find(path string) (Info, error) {
	info, err := v.Stat(Root)
	for name := range strings.FieldsFuncSeq(path, func(c rune) bool { return c == '/' }) {
		if err == nil {
			info, err = v.Lookup(info.Ino, name)
		}
	}
	return info, err
}

func (v volume) create(dir Ino, name string, mode uint32, target string) (Ino, error) {
	info, err := v.Create(dir, name, Attributes{Mode: mode | 0o755}, target)
	return info.Ino, err
}

func (v volume) blocks(data []byte) [][]byte {
	return slices.Collect(slices.Chunk(data, v.BlockSize()))
}

// read returns size bytes at offset, and the bytes around them up to whole blocks.
func (v volume) read(n Ino, offset, size int64) (whole []byte, start int64, err error) {
	blockSize := int64(v.BlockSize())
	start = offset / blockSize * blockSize
	whole = make([]byte, (offset+size-start+blockSize-1)/blockSize*blockSize)
	return whole, start, v.ReadBlocks(n, start/blockSize, v.blocks(whole))
}

func (v volume) write(n Ino, offset int64, data []byte) error {
	whole, start, err := v.read(n, offset, int64(len(data)))
	if err != nil {
		return err
	}
	copy(whole[offset-start:], data)
	return v.WriteBlocks(n, start/int64(v.BlockSize()), v.blocks(whole), offset+int64(len(data)))
}

// A tree has the contents of every file, by path. A directory's path ends in a slash.
type tree map[string]string

// readTree reads the whole file system. It skips lost+found, and gives up on a tree that a corrupt image makes endless or huge.
func (v volume) readTree() (tree, error) {
	all := tree{}
	return all, v.readInto(all, Root, "")
}

func (v volume) readInto(all tree, dir Ino, prefix string) error {
	var names []string
	err := v.ReadDir(dir, 0, func(e DirEntry) bool {
		names = append(names, string(e.Name))
		return len(names) < 1<<16
	})
	for _, name := range names {
		if name == "." || name == ".." || name == "lost+found" || len(prefix) > 2000 || len(all) > 1<<16 {
			continue
		}
		info, lookupErr := v.Lookup(dir, name)
		switch err = errors.Join(err, lookupErr); info.Mode & abi.S_IFMT {
		case abi.S_IFDIR:
			all[prefix+name+"/"] = ""
			err = errors.Join(err, v.readInto(all, info.Ino, prefix+name+"/"))
		case abi.S_IFLNK:
			target, linkErr := v.Readlink(info.Ino)
			all[prefix+name] = "-> " + target
			err = errors.Join(err, linkErr)
		case abi.S_IFREG:
			size := min(info.Size, 16<<20)
			data, _, readErr := v.read(info.Ino, 0, size)
			all[prefix+name] = string(data[:size])
			err = errors.Join(err, readErr)
		}
	}
	return err
}

func (v volume) wantTree(t testing.TB, want tree) {
	t.Helper()
	got, err := v.readTree()
	must(t, err)
	for path := range maps.Keys(want) {
		if text, ok := got[path]; !ok || text != want[path] {
			t.Fatalf("%s is missing or wrong: it has %d bytes, and should have %d", path, len(text), len(want[path]))
		}
	}
	if len(got) != len(want) {
		t.Fatalf("there are %d files; want %d", len(got), len(want))
	}
}
