package receive

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"time"

	"tidemark/abi"
	"tidemark/abi/wire"
)

// A stagedCopy is a temporary copy of one path's files, while they arrive.
type stagedCopy struct {
	directory   *os.Root        // the user's
	private     string          // the name in it of a directory that only we use
	directories map[string]bool // those that we have made, by the paths that the kernel gave
	begun       bool            // the path itself has come
	leftOut     []string        // links that lead out of the copy

	file     *os.File // the regular file that is being written, or nil
	name     string   // its name in directory
	missing  uint64   // bytes of it
	modified time.Time
}

func startCopy(directory *os.Root) (*stagedCopy, error) {
	private := ".tidemark-" + rand.Text()
	if err := directory.Mkdir(private, 0o700); err != nil {
		return nil, err
	}
	return &stagedCopy{directory: directory, private: private, directories: map[string]bool{}}, nil
}

// top is where the path itself goes, for now.
func (c *stagedCopy) top() string { return c.private + "/copy" }

// add makes the file, directory or link that a wire.Got describes.
func (c *stagedCopy) add(body []byte) error {
	m, err := wire.DecodeManifest(body, 1)
	if err != nil || len(m.Files) != 1 || c.file != nil || !c.expects(m.Files[0].Path) {
		return ErrNonsense
	}
	c.begun = true
	f := m.Files[0]
	name := path.Join(c.top(), f.Path)
	perm := fs.FileMode(f.Mode).Perm() // and so never a set-id bit

	switch f.Mode & abi.S_IFMT {
	case abi.S_IFDIR:
		c.directories[f.Path] = true
		return c.directory.Mkdir(name, perm|0o700) // we must be able to fill it, and the user to remove it
	case abi.S_IFREG:
		return c.create(name, perm, f)
	case abi.S_IFLNK:
		return c.link(name, f)
	}
	return ErrNonsense
}

// expects reports whether a path may come next. After the first, each is one plain name
// in a directory that we made. So none can climb out, or go through a link.
func (c *stagedCopy) expects(name string) bool {
	if !c.begun {
		return name == "."
	}
	parent, base := path.Split(name)
	plain := base != "" && base != "." && base != ".."
	return plain && len(name) < abi.PATH_MAX && c.directories[strings.TrimSuffix(parent, "/")]
}

func (c *stagedCopy) link(name string, f wire.File) error {
	if f.Path == "." { // the kernel follows that one
		return ErrNonsense
	}
	if !staysInside(f.Path, f.Target) {
		c.leftOut = append(c.leftOut, fmt.Sprintf("%q to %q", path.Clean(f.Path), f.Target))
		return nil
	}
	return c.directory.Symlink(f.Target, name)
}

// staysInside reports whether a link leads to somewhere in the copy. One that
// does not would send elsewhere whatever the user later writes to that name.
func staysInside(link, target string) bool {
	if path.IsAbs(target) {
		return false
	}
	// After another name, which may be a link itself, we cannot know where ".." leads.
	names := strings.Split(target, "/")
	for len(names) > 0 && (names[0] == ".." || names[0] == ".") {
		names = names[1:]
	}
	if slices.Contains(names, "..") {
		return false
	}
	end := path.Join(path.Dir(link), target)
	return end != ".." && !strings.HasPrefix(end, "../")
}

func (c *stagedCopy) create(name string, perm fs.FileMode, f wire.File) error {
	file, err := c.directory.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, perm)
	if err != nil {
		return err
	}
	c.file = file
	c.name = name
	c.missing = f.Size
	c.modified = time.Unix(0, int64(f.Modified))
	return c.write(nil) // an empty file is complete already
}

// write takes the bytes of a wire.GotData.
func (c *stagedCopy) write(data []byte) error {
	if c.file == nil || uint64(len(data)) > c.missing {
		return ErrNonsense
	}
	if _, err := c.file.Write(data); err != nil {
		return err
	}
	c.missing -= uint64(len(data))
	if c.missing > 0 {
		return nil
	}

	file := c.file
	c.file = nil
	// A full disk may show only now, and it must show before the old file is replaced.
	if err := errors.Join(file.Sync(), file.Close()); err != nil {
		return err
	}
	return c.directory.Chtimes(c.name, c.modified, c.modified)
}

// finish gives the copy its name in the user's directory.
func (c *stagedCopy) finish(name string) error {
	if !c.begun || c.file != nil {
		return ErrNonsense
	}
	if err := install(c.directory, c.top(), name); err != nil {
		return err
	}
	if len(c.leftOut) > 0 {
		const mostNamed = 10
		named := strings.Join(c.leftOut[:min(len(c.leftOut), mostNamed)], ", ")
		return fmt.Errorf("everything was copied except links that may lead out of it, %d in all: %s", len(c.leftOut), named)
	}
	return nil
}

// remove removes whatever has not been installed.
func (c *stagedCopy) remove() error {
	if c.file != nil {
		c.file.Close()
	}
	return c.directory.RemoveAll(c.private)
}
