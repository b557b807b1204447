package hostdisk

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"tidemark/abi"
	"tidemark/abi/wire"
	"tidemark/internal/launch/archive"
	"tidemark/internal/launch/libraries"
)

// A listing is the block that says where a directory's manifest is.
type listing struct {
	list   func(*manifest) error // writes that manifest
	header memory                // nil until it has
}

// read lists the directory the first time. After that it must give the same answer, whatever the host does.
func (l *listing) read(d *Disk, p []byte, offset int64) error {
	if l.header == nil {
		files, err := l.files(d)
		if err != nil {
			return err
		}
		if err := l.fill(d, files); err != nil {
			return err
		}
	}
	return l.header.read(d, p, offset)
}

func (l *listing) files(d *Disk) ([]wire.File, error) {
	m := d.newManifest()
	err := l.list(m)
	if err == errTooMany || m.tooLarge() {
		// The count alone makes the guest give ENOSPC, which is better than to show a part as if it were all.
		return make([]wire.File, maxEntries), nil
	}
	return m.files, errors.Join(err, m.err)
}

func (l *listing) fill(d *Disk, files []wire.File) error {
	text := wire.Manifest{Files: files}.Encode()
	size := uint64(len(text))
	block, err := d.allocate(memory(text), archive.BlocksFor(size))
	if err != nil {
		return err
	}
	l.header = archive.Header(block, size)
	return nil
}

// maxEntries is more than a manifest can hold, as each takes more than eight bytes, and more names than any guest has.
const maxEntries = wire.MaxManifest / 8

var errTooMany = errors.New("the directory has too many entries")

// directoryListing lists all of a directory, with the libraries that the programs and libraries in it need.
func directoryListing(directory entry) *listing {
	return &listing{list: func(m *manifest) error {
		entries, err := directory.entries()
		if err != nil {
			return err
		}
		var needed []libraries.File
		for _, e := range entries {
			m.add(filepath.Base(e.path), e, directoryListing(e))
			if e.mayBeCode() {
				// It may never be run. If it is, the guest's loader names what is missing.
				files, _ := m.disk.finder.Needs(libraries.File{Host: e.path, Guest: e.path})
				needed = append(needed, files...)
			}
		}
		m.addLibraries(needed)
		return nil
	}}
}

// mayBeCode saves opening every file in a directory.
func (e entry) mayBeCode() bool {
	mode := e.info.Mode()
	return mode.IsRegular() && (mode&0o111 != 0 || strings.Contains(filepath.Base(e.path), ".so"))
}

// linksListing lists a link to each of the given names in a directory. "" stands for all of them.
func linksListing(directory entry, names []string) *listing {
	return &listing{list: func(m *manifest) error {
		if slices.Contains(names, "") {
			entries, err := directory.entries()
			if err != nil {
				return err
			}
			names = nil
			for _, e := range entries {
				names = append(names, filepath.Base(e.path))
			}
		}
		for _, name := range names {
			m.files = append(m.files, wire.File{Path: name, Mode: abi.S_IFLNK | 0o777, Target: filepath.Join(directory.path, name)})
		}
		return nil
	}}
}

// entries returns what is in a directory, in order.
// It looks through the open directory, so no change to the path can lead it elsewhere.
func (e entry) entries() ([]entry, error) {
	root, err := os.OpenRoot(e.path + "/.") // which only a directory has
	if err != nil {
		return nil, err
	}
	defer root.Close()
	directory, err := root.Open(".")
	if err != nil {
		return nil, err
	}
	defer directory.Close()
	now, err := directory.Stat()
	if err != nil || !os.SameFile(now, e.info) {
		return nil, errChanged
	}

	names, err := directory.Readdirnames(maxEntries)
	if err != nil && err != io.EOF {
		return nil, err
	}
	if len(names) == maxEntries {
		return nil, errTooMany
	}
	slices.Sort(names)
	var entries []entry
	for _, name := range names {
		if inside, err := look(root, name, filepath.Join(e.path, name)); err == nil { // else it has just vanished
			entries = append(entries, inside)
		}
	}
	return entries, nil
}
