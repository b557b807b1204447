package hostdisk

import (
	"path/filepath"
	"slices"

	"tidemark/abi"
	"tidemark/abi/wire"
	"tidemark/internal/launch/archive"
	"tidemark/internal/launch/libraries"
)

// A manifest is a wire.Manifest that is being written. It remembers its first error.
type manifest struct {
	disk  *Disk
	files []wire.File
	has   map[string]bool // the paths of files
	err   error
}

func (d *Disk) newManifest() *manifest { return &manifest{disk: d, has: map[string]bool{}} }

func (m *manifest) tooLarge() bool {
	return len(wire.Manifest{Files: m.files}.Encode()) > wire.MaxManifest
}

// add describes e under a name. A directory is empty, unless contents is given.
// It leaves out what a disk cannot hold: devices, sockets and FIFOs.
func (m *manifest) add(name string, e entry, contents *listing) {
	if m.has[name] {
		return
	}
	m.has[name] = true
	f := wire.File{
		Path:     name,
		Mode:     archive.Permissions(e.info.Mode()),
		Modified: uint64(max(e.info.ModTime().UnixNano(), 1)), // 0 would mean the time of booting
	}
	switch {
	case e.isLink():
		f.Mode |= abi.S_IFLNK
		f.Target = e.target
	case e.info.IsDir():
		f.Mode |= abi.S_IFDIR
		if contents != nil {
			f.Block = m.allocate(contents, 1)
		}
	case e.info.Mode().IsRegular() && e.info.Size() <= maxFileSize:
		f.Mode |= abi.S_IFREG
		f.Size = uint64(e.info.Size())
		f.Block = m.allocate(hostFile{entry: e}, archive.BlocksFor(f.Size))
	default:
		return
	}
	m.files = append(m.files, f)
}

func (m *manifest) allocate(c content, blocks uint64) uint64 {
	first, err := m.disk.allocate(c, blocks)
	if m.err == nil {
		m.err = err
	}
	return first
}

// addShown adds a route that was asked for. What is inside a whole directory waits until that is listed.
func (m *manifest) addShown(r route) {
	for _, e := range append(slices.Clone(r.steps), r.end) {
		if m.disk.inWhole(e.path) {
			continue
		}
		var contents *listing
		if m.disk.whole[e.path] {
			contents = directoryListing(e)
		}
		m.add(e.path, e, contents)
	}
}

// addDetours makes routes work where the host has a link and the guest has a
// directory of its own, as with Debian's /bin. The kernel keeps its directory, so we
// put in it a link for each name that is wanted: /bin/bash leads to /usr/bin/bash.
//
// Where the guest had no directory it now has the host's link, and ignores these.
func (m *manifest) addDetours(routes []route) {
	wanted := map[string][]string{}
	var detours []detour
	for _, r := range routes {
		for _, d := range r.detours {
			if wanted[d.link] == nil {
				detours = append(detours, d)
			}
			wanted[d.link] = append(wanted[d.link], d.next)
		}
	}
	for _, d := range detours {
		block := m.allocate(linksListing(d.to, wanted[d.link]), 1)
		m.files = append(m.files, wire.File{Path: d.link, Mode: plainDirectory, Block: block})
	}
}

const plainDirectory = abi.S_IFDIR | 0o755

// addLibraries adds files by their absolute paths, wherever the manifest itself belongs.
func (m *manifest) addLibraries(files []libraries.File) {
	seen := map[libraries.File]bool{}
	var moved []libraries.File
	for _, file := range files {
		if seen[file] {
			continue
		}
		seen[file] = true
		if file.Guest == file.Host {
			m.addInPlace(file.Host)
		} else {
			moved = append(moved, file)
		}
	}
	// These come last, so that a directory made for one cannot take the name of one of the host's links.
	for _, file := range moved {
		m.addMoved(file)
	}
}

func (m *manifest) addInPlace(path string) {
	r, err := routeTo(path)
	if err != nil {
		return // it has just vanished, and the guest's loader will name it
	}
	for _, e := range r.steps {
		if !m.disk.inWhole(e.path) && !m.disk.whole[e.path] {
			m.add(e.path, e, nil)
		}
	}
}

func (m *manifest) addMoved(file libraries.File) {
	r, err := routeTo(file.Host)
	if err != nil {
		return
	}
	for i, c := range file.Guest {
		if c != filepath.Separator || i == 0 {
			continue
		}
		m.files = append(m.files, wire.File{Path: file.Guest[:i], Mode: plainDirectory})
	}
	m.add(file.Guest, r.end, nil)
}
