package procfs

import (
	"tidemark/fs"
	"tidemark/proc"
)

// The links in a process's directory, to its program, its working directory and its open files.

// linkInto returns a link that leads straight to one of a process's nodes, even one that has no name.
func (p *procfs) linkInto(pid int, pick func(*proc.Process) *fs.Node) *fs.Node {
	return p.link(func() (string, *fs.Node) {
		process := p.k.Process(pid)
		if process == nil || process.Space == nil { // gone, or a zombie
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

func (p *procfs) descriptorDirectory(pid int) *fs.Node {
	find := func(fd int) *fs.Node {
		if openNode(p.k.Process(pid), fd) == nil {
			return nil
		}
		return p.linkInto(pid, func(process *proc.Process) *fs.Node { return openNode(process, fd) })
	}
	all := func() (fds []int) {
		process := p.k.Process(pid)
		if process == nil {
			return nil
		}
		for fd := range process.Files.Len() {
			if openNode(process, fd) != nil {
				fds = append(fds, fd)
			}
		}
		return fds
	}
	return p.directory(nil, numbered{find: find, all: all})
}

// openNode returns what process, which may be nil, has open as fd, or nil.
func openNode(process *proc.Process, fd int) *fs.Node {
	if process == nil {
		return nil
	}
	f, err := process.Files.Get(fd)
	if err != nil {
		return nil
	}
	return f.Node
}
