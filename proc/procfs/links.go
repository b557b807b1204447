package procfs

import (
	"tidemark/fs"
	"tidemark/proc"
)

// The links in a process's directory, to its program, its working directory and its open files.

// linkInto returns a link that leads directly to one of a process's inodes, even one that has no name.
func (p *procfs) linkInto(pid int, pick func(*proc.Process) *fs.Inode) *fs.Inode {
	return p.link(func() (string, *fs.Inode) {
		process := p.k.Process(pid)
		if process == nil || process.AddressSpace == nil { // gone, or a zombie
			return "", nil
		}
		node := pick(process)
		if node == nil {
			return "", nil
		}
		name, _ := node.Describe()
		return name, node
	})
}

func (p *procfs) descriptorDirectory(pid int) *fs.Inode {
	find := func(fd int) *fs.Inode {
		if openFile(p.k.Process(pid), fd) == nil {
			return nil
		}
		return p.link(func() (string, *fs.Inode) {
			if f := openFile(p.k.Process(pid), fd); f != nil {
				return f.Name(), f.Inode
			}
			return "", nil
		})
	}
	all := func() (fds []int) {
		process := p.k.Process(pid)
		if process == nil {
			return nil
		}
		for fd := range process.Files.Len() {
			if openFile(process, fd) != nil {
				fds = append(fds, fd)
			}
		}
		return fds
	}
	return p.directory(nil, numbered{find: find, all: all})
}

// openFile returns what process, which may be nil, has open as fd, or nil.
func openFile(process *proc.Process, fd int) *fs.File {
	if process == nil {
		return nil
	}
	f, err := process.Files.Get(fd)
	if err != nil {
		return nil
	}
	return f
}
