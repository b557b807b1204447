package fs

import (
	"errors"
	"fmt"
	"strings"

	"tidemark/abi"
	"tidemark/abi/wire"
)

// A Host is the launcher, at the far end of the standard streams.
type Host interface {
	Send(kind wire.Kind, body []byte)
}

// maxSendDepth bounds the kernel's stack, since a program chooses how deep directories go.
const maxSendDepth = 100

// Send sends the launcher the file or directory at path, relative to dir, with everything in it. buf is a scratch buffer.
func (dir *Inode) Send(to Host, path string, buf []byte) {
	n, err := dir.Find(path, true)
	if err == nil && !n.isStored() {
		err = errors.New("it is neither a regular file nor a folder")
	}
	if err == nil {
		err = sender{to: to, buf: buf}.send(n, ".", 0)
	}
	var why []byte
	if err != nil {
		why = []byte(err.Error())
	}
	to.Send(wire.GotAll, why)
}

// isStored reports whether n has contents that can be copied. A device or a pipe does not.
func (n *Inode) isStored() bool {
	return n.special == nil && (n.Is(abi.S_IFREG) || n.Is(abi.S_IFDIR) || n.Is(abi.S_IFLNK))
}

type sender struct {
	to  Host
	buf []byte
}

func (s sender) send(n *Inode, path string, depth int) error {
	if depth > maxSendDepth {
		return fmt.Errorf("it has folders more than %d deep", maxSendDepth)
	}
	if err := s.sendOne(n, path); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	if !n.Is(abi.S_IFDIR) {
		return nil
	}
	n.IncRef() // so that it is not evicted
	defer n.DecRef()
	for listing := (&File{Inode: n}); ; {
		if d := n.fs.Disk; d != nil {
			d.BeginOperation()
		}
		name, err := listing.nextName()
		if name == "" || err != nil {
			return err
		}
		entry, err := n.child(name)
		if err == nil && entry != nil && entry.inode.isStored() {
			err = s.send(entry.inode, path+"/"+name, depth+1)
		}
		if err != nil {
			return err
		}
	}
}

// nextName reads the next name of the directory f, other than "." and "..". It returns "" at the end.
func (f *File) nextName() (name string, err error) {
	err = f.ReadDir(func(e DirEntry) bool {
		if name != "" {
			return false
		}
		if e.Name != "." && e.Name != ".." {
			name = strings.Clone(e.Name)
		}
		return true
	})
	return name, err
}

func (s sender) sendOne(n *Inode, path string) (err error) {
	f := wire.File{Path: path, Mode: n.Mode, Modified: uint64(max(n.Modified, 0))}
	switch {
	case len(path) >= abi.PATH_MAX:
		err = abi.ENAMETOOLONG
	case n.Is(abi.S_IFLNK):
		f.Target, err = n.Readlink()
	case n.Is(abi.S_IFREG):
		f.Size = uint64(n.Size())
		err = n.fileSystem.open(n)
	default:
		err = n.fileSystem.open(n)
	}
	if err != nil {
		return err
	}
	s.to.Send(wire.Got, wire.Manifest{Files: []wire.File{f}}.Encode())
	for sent := uint64(0); sent < f.Size; {
		count, err := n.data.ReadAt(s.buf, sent)
		if err != nil {
			return err
		}
		s.to.Send(wire.GotData, s.buf[:count])
		sent += uint64(count)
	}
	return nil
}
