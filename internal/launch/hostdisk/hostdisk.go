// Package hostdisk shows the host's files to the guest, as a boot disk (see
// package wire) that is generated as it is read.
//
// The disk is huge, and starts almost empty. A directory is one block of it. When
// the guest first reads that block, the directory is listed, and each thing in it
// is given the next free blocks. A file is read only when its blocks are.
//
// So the guest never names a path: it can ask only for blocks, and a block has
// contents only if we gave it to something that is shown.
//
//	route.go      the directories and links on the way to a path
//	manifest.go   describing files to the guest
//	directory.go  listing a directory
//	blocks.go     allocating blocks, and reading them
package hostdisk

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"tidemark/internal/launch/libraries"
)

// A Disk is a set of the host's files. Call Show and ShowNeeds, then Finish, and then ReadAt.
type Disk struct {
	finder *libraries.Finder
	shown  []route          // to the paths that were asked for
	whole  map[string]bool  // the real paths of the directories among those
	needed []libraries.File // by the programs that are known before booting

	mu      sync.Mutex // guards the rest, and finder, once the disk is being read
	extents []extent   // in the order of their blocks
	next    uint64     // the first block that is not yet allocated
}

// New returns an empty disk, which will find the libraries of what it shows with finder.
func New(finder *libraries.Finder) *Disk {
	return &Disk{finder: finder, whole: map[string]bool{}}
}

// Show adds a file, or a directory with all that is in it, and returns its path with no links in it.
func (d *Disk) Show(path string) (string, error) {
	if path == "" {
		return "", errors.New("the path is empty")
	}
	if !filepath.IsAbs(path) {
		here, err := os.Getwd()
		if err != nil {
			return "", err
		}
		path = here + "/" + path // not cleaned, since ".." may follow a link
	}
	r, err := routeTo(path)
	if err != nil {
		return "", err
	}
	if err := checkShowable(r.end); err != nil {
		return "", err
	}
	d.shown = append(d.shown, r)
	if r.end.info.IsDir() {
		d.whole[r.end.path] = true
	}
	return r.end.path, nil
}

func checkShowable(e entry) error {
	if !e.info.IsDir() && !e.info.Mode().IsRegular() {
		return errors.New("it is neither a regular file nor a directory")
	}
	if e.info.Size() > maxFileSize {
		return fmt.Errorf("it is larger than %d GiB", maxFileSize>>30)
	}
	f, err := e.open()
	if err != nil {
		return err
	}
	return f.Close()
}

// ShowNeeds adds the interpreter and the libraries of a program, if it has any.
// With an error, it has added those that could be found.
func (d *Disk) ShowNeeds(program libraries.File) error {
	files, err := d.finder.Needs(program)
	d.needed = append(d.needed, files...)
	return err
}

// Empty reports whether there is nothing to show.
func (d *Disk) Empty() bool { return len(d.shown) == 0 && len(d.needed) == 0 }

// Finish writes the manifest that the guest reads as it boots.
func (d *Disk) Finish() error {
	first := &listing{}
	if _, err := d.allocate(first, 1); err != nil {
		return err
	}
	m := d.newManifest()
	for _, r := range d.shown {
		m.addShown(r)
	}
	m.addDetours(d.shown)
	m.addLibraries(d.needed)
	if m.err != nil {
		return m.err
	}
	if m.tooLarge() {
		return fmt.Errorf("%d files are too many to show one by one: name their directory", len(m.files))
	}
	return first.fill(d, m.files)
}

// inWhole reports whether the guest will find a real path by listing a directory.
func (d *Disk) inWhole(path string) bool {
	for directory := range d.whole {
		if path != directory && strings.HasPrefix(path, strings.TrimSuffix(directory, "/")+"/") {
			return true
		}
	}
	return false
}
