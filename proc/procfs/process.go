package procfs

import (
	"io"

	"tidemark/abi"
	"tidemark/fs"
	"tidemark/proc"
)

// /proc/PID. An open file remembers only the pid, so it keeps no dead process on the kernel's heap.

// processNames is what the directory lists, in order.
var processNames = []string{"cmdline", "comm", "cwd", "environ", "exe", "fd", "limits", "maps", "pagemap", "stat", "statm", "status"}

// processTexts writes those of them that are text.
var processTexts = map[string]func(io.Writer, *proc.Process){
	"cmdline": writeCmdline,
	"comm":    writeComm,
	"environ": writeEnviron,
	"limits":  writeLimits,
	"maps":    writeMaps,
	"stat":    writeProcessStat,
	"statm":   writeStatm,
	"status":  writeStatus,
}

func (p *procfs) processDirectory(pid int) *fs.Node {
	if p.k.Process(pid) == nil {
		return nil
	}
	return p.k.FS.NewSpecial(abi.S_IFDIR|0o555, fs.Special{
		Lookup: func(name string) *fs.Node { return p.processFile(pid, name) },
		Names:  func() []string { return processNames },
	})
}

func (p *procfs) processFile(pid int, name string) *fs.Node {
	switch name {
	case "exe":
		return p.linkInto(pid, func(process *proc.Process) *fs.Node { return process.Info().Program })
	case "cwd":
		return p.linkInto(pid, func(process *proc.Process) *fs.Node { return process.Dir })
	case "fd":
		return p.descriptorDirectory(pid)
	case "pagemap":
		read := func(buf []byte, offset int64) (int, error) { return readPagemap(p.k.Process(pid), buf, offset) }
		return p.k.FS.NewSpecial(abi.S_IFREG|0o400, fs.Special{ReadAt: read})
	}
	write := processTexts[name]
	if write == nil {
		return nil
	}
	generate := func(w io.Writer) {
		if process := p.k.Process(pid); process != nil {
			write(w, process)
		}
	}
	return p.k.FS.NewText(generate, nil)
}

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
