package hostdisk

import (
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"tidemark/abi"
	"tidemark/abi/wire"
	"tidemark/internal/archive"
	"tidemark/internal/libraries"
)

// A listing is the block that says where a folder's manifest is.
type listing struct {
	list   func(*manifest) error // writes that manifest
	header memory                // nil until it has
}

// read lists the folder the first time. After that it must give the same answer, whatever the host does.
func (l *listing) read(d *Disk, p []byte, offset int64) error {
	if l.header == nil {
		m := d.newManifest()
		if err := l.list(m); err != nil {
			return err
		}
		if m.err != nil {
			return m.err
		}
		if m.tooLarge() {
			m.overflow()
		}
		if err := l.fill(d, m.files); err != nil {
			return err
		}
	}
	return l.header.read(d, p, offset)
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

// overflow makes m say only that there are too many files. The guest then gives
// ENOSPC, which is better than to show a part of a folder as if it were all.
func (m *manifest) overflow() { m.files = make([]wire.File, maxEntries) }

// folderListing lists all of a folder, with the libraries that the programs and libraries in it need.
func folderListing(folder entry) *listing {
	return &listing{list: func(m *manifest) error {
		entries, all, err := folder.entries()
		if err != nil {
			return err
		}
		if !all {
			m.overflow()
			return nil
		}
		var needed []libraries.File
		for _, e := range entries {
			m.add(filepath.Base(e.path), e, folderListing(e))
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

// mayBeCode saves opening every file in a folder.
func (e entry) mayBeCode() bool {
	mode := e.info.Mode()
	return mode.IsRegular() && (mode&0o111 != 0 || strings.Contains(filepath.Base(e.path), ".so"))
}

// linksListing lists a link to each of the given names in a folder. "" stands for all of them.
func linksListing(folder entry, names []string) *listing {
	return &listing{list: func(m *manifest) error {
		if slices.Contains(names, "") {
			entries, all, err := folder.entries()
			if err != nil {
				return err
			}
			if !all {
				m.overflow()
				return nil
			}
			names = nil
			for _, e := range entries {
				names = append(names, filepath.Base(e.path))
			}
		}
		for _, name := range names {
			m.files = append(m.files, wire.File{Path: name, Mode: abi.S_IFLNK | 0o777, Target: filepath.Join(folder.path, name)})
		}
		return nil
	}}
}

// entries returns what is in a folder, in order, or false if there is too much.
// It looks through the open folder, so no change to the path can lead it elsewhere.
func (e entry) entries() (entries []entry, all bool, err error) {
	root, err := os.OpenRoot(e.path + "/.") // which only a folder has
	if err != nil {
		return nil, false, err
	}
	defer root.Close()
	folder, err := root.Open(".")
	if err != nil {
		return nil, false, err
	}
	defer folder.Close()
	now, err := folder.Stat()
	if err != nil || !os.SameFile(now, e.info) {
		return nil, false, errChanged
	}

	names, err := folder.Readdirnames(maxEntries)
	if err != nil && err != io.EOF {
		return nil, false, err
	}
	if len(names) == maxEntries {
		return nil, false, nil
	}
	slices.Sort(names)
	for _, name := range names {
		if inside, err := look(root, name, filepath.Join(e.path, name)); err == nil { // else it has just vanished
			entries = append(entries, inside)
		}
	}
	return entries, true, nil
}
