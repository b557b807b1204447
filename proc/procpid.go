package proc

import (
	"encoding/binary"
	"fmt"
	"io"
	"strconv"
	"strings"

	"tidemark/abi"
	"tidemark/fs"
	"tidemark/mm"
)

// /proc/PID, in the formats of proc(5). An open file remembers only the pid, so it keeps no dead process on the heap.

var processFiles = map[string]func(*Process, io.Writer){
	"cmdline": func(p *Process, w io.Writer) { p.writeMemory(w, p.args[0], p.args[1]) },
	"environ": func(p *Process, w io.Writer) { p.writeMemory(w, p.args[1], p.args[2]) },
	"comm":    func(p *Process, w io.Writer) { fmt.Fprintln(w, p.name) },
	"limits":  (*Process).writeLimits,
	"maps":    (*Process).writeMaps,
	"stat":    (*Process).writeStat,
	"statm":   (*Process).writeStatm,
	"status":  (*Process).writeStatus,
}

var processNames = []string{"cmdline", "comm", "cwd", "environ", "exe", "fd", "limits", "maps", "pagemap", "stat", "statm", "status"}

func (k *Kernel) processDirectory(pid int) *fs.Node {
	if k.Process(pid) == nil {
		return nil
	}
	return k.FS.NewSpecial(abi.S_IFDIR|0o555, fs.Special{
		Lookup: func(name string) *fs.Node { return k.processFile(pid, name) },
		Names:  func() []string { return processNames },
	})
}

func (k *Kernel) processFile(pid int, name string) *fs.Node {
	switch name {
	case "exe":
		return k.linkInto(pid, func(p *Process) *fs.Node { return p.program })
	case "cwd":
		return k.linkInto(pid, func(p *Process) *fs.Node { return p.Dir })
	case "fd":
		return k.descriptorDirectory(pid)
	case "pagemap":
		return k.FS.NewSpecial(abi.S_IFREG|0o400, fs.Special{ReadAt: func(buf []byte, offset int64) (int, error) {
			return k.Process(pid).readPagemap(buf, offset)
		}})
	}
	write := processFiles[name]
	if write == nil {
		return nil
	}
	return k.FS.NewText(func(w io.Writer) {
		if p := k.Process(pid); p != nil {
			write(p, w)
		}
	}, nil)
}

// linkInto returns a link that leads straight to one of a process's nodes, even one that has no name.
func (k *Kernel) linkInto(pid int, pick func(*Process) *fs.Node) *fs.Node {
	return k.link(func() (string, *fs.Node) {
		if p := k.Process(pid); p != nil && !p.isZombie() {
			if node := pick(p); node != nil {
				name, _ := node.Describe()
				return name, node
			}
		}
		return "", nil
	})
}

func (k *Kernel) descriptorDirectory(pid int) *fs.Node {
	node := func(fd int) *fs.Node {
		if p := k.Process(pid); p != nil {
			if f, err := p.Files.Get(fd); err == nil {
				return f.Node
			}
		}
		return nil
	}
	return k.directory(nil, numbered{
		find: func(fd int) *fs.Node {
			if node(fd) == nil {
				return nil
			}
			return k.linkInto(pid, func(*Process) *fs.Node { return node(fd) })
		},
		all: func() (fds []int) {
			for fd, p := 0, k.Process(pid); p != nil && fd < p.Files.Len(); fd++ {
				if node(fd) != nil {
					fds = append(fds, fd)
				}
			}
			return fds
		},
	})
}

func (p *Process) writeMemory(w io.Writer, from, to mm.Addr) {
	var buf [256]byte
	for p.Space != nil && from < to {
		n, copyErr := p.Space.CopyIn(from, buf[:min(mm.Addr(len(buf)), to-from)])
		if _, err := w.Write(buf[:n]); err != nil || copyErr != nil {
			return
		}
		from += mm.Addr(n)
	}
}

func regionName(r mm.RegionInfo) (name string, inode uint64) {
	switch {
	case r.Kind == mm.Heap:
		return "[heap]", 0
	case r.Kind == mm.Stack:
		return "[stack]", 0
	case r.Object == nil:
		return "", 0
	case r.Object.Label == nil:
		return "/dev/zero (deleted)", 0
	}
	return r.Object.Label.Describe()
}

func (p *Process) writeMaps(w io.Writer) {
	for next := mm.Addr(0); p.Space != nil; {
		r, ok := p.Space.RegionFrom(next)
		if !ok {
			return
		}
		name, inode := regionName(r)
		sharing := 'p'
		device := 1
		if r.Shared {
			sharing = 's'
		}
		if r.Object == nil {
			r.Offset = 0
			device = 0
		}
		line := fmt.Sprintf("%08x-%08x %v%c %08x 00:%02x %d ", r.Start, r.End, r.Perm, sharing, r.Offset, device, inode)
		if name != "" {
			line = fmt.Sprintf("%-72s %s", line, strings.ReplaceAll(name, "\n", `\012`))
		}
		if _, err := fmt.Fprintln(w, line); err != nil {
			return
		}
		next = r.End
	}
}

// readPagemap gives a word for each page, as Linux's Documentation/admin-guide/mm/pagemap.rst describes.
func (p *Process) readPagemap(buf []byte, offset int64) (n int, err error) {
	if offset%8 != 0 || len(buf)%8 != 0 {
		return 0, abi.EINVAL
	}
	for page := offset / 8; p != nil && p.Space != nil && n < len(buf) && page < int64(mm.UserTop/mm.PageSize); page++ {
		var word uint64
		info := p.Space.Page(mm.Addr(page) * mm.PageSize)
		if info.Frame != 0 {
			word = 1<<63 | uint64(info.Frame)
		}
		if info.Swapped {
			word = 1<<62 | uint64(info.Slot)<<5
		}
		if info.InObject {
			word |= 1 << 61
		}
		if info.Exclusive {
			word |= 1 << 56
		}
		binary.LittleEndian.PutUint64(buf[n:], word)
		n += 8
	}
	return n, nil
}

func (p *Process) state() string {
	switch {
	case p.isZombie():
		return "Z (zombie)"
	case p.stopped:
		return "T (stopped)"
	case p.threads[0].Sleeping():
		return "S (sleeping)"
	}
	return "R (running)"
}

func (p *Process) memory() (u mm.Usage, firstBreak mm.Addr) {
	if p.Space != nil {
		u = p.Space.Usage()
		firstBreak, _ = p.Space.Break()
	}
	return u, firstBreak
}

func (p *Process) signalSets() (pending, blocked, ignored, caught abi.SigSet) {
	if !p.isZombie() {
		pending = p.threads[0].pending.set
		blocked = p.threads[0].mask
	}
	for i, action := range p.actions {
		if action.Handler == abi.SIG_IGN {
			ignored |= 1 << i
		} else if action.Handler != abi.SIG_DFL {
			caught |= 1 << i
		}
	}
	return pending, blocked, ignored, caught
}

func (p *Process) writeStatus(w io.Writer) {
	fmt.Fprintf(w, "Name:\t%s\nUmask:\t%04o\nState:\t%s\nTgid:\t%d\nPid:\t%[4]d\nPPid:\t%d\nTracerPid:\t0\nUid:\t0\t0\t0\t0\nGid:\t0\t0\t0\t0\n",
		p.name, p.Umask, p.state(), p.PID, p.ParentPID())
	if u, _ := p.memory(); p.Space != nil {
		for _, f := range []figure{
			{name: "VmSize", pages: u.Size}, {name: "VmLck", pages: 0}, {name: "VmHWM", pages: max(p.Space.Peak(), u.Resident())}, {name: "VmRSS", pages: u.Resident()},
			{name: "RssAnon", pages: u.Private}, {name: "RssFile", pages: u.File}, {name: "RssShmem", pages: u.Shared},
			{name: "VmData", pages: u.Data}, {name: "VmStk", pages: u.Stack}, {name: "VmExe", pages: u.Text}, {name: "VmPTE", pages: u.Tables}, {name: "VmSwap", pages: u.Swapped},
		} {
			fmt.Fprintf(w, "%s:\t%8d kB\n", f.name, kB(f.pages))
		}
	}
	pending, blocked, ignored, caught := p.signalSets()
	fmt.Fprintf(w, "Threads:\t%d\nSigPnd:\t%016x\nShdPnd:\t%016x\nSigBlk:\t%016x\nSigIgn:\t%016x\nSigCgt:\t%016x\n",
		max(len(p.threads), 1), pending, p.pending.set, blocked, ignored, caught)
}

func (p *Process) writeStat(w io.Writer) {
	m, firstBreak := p.memory()
	own := p.Usage()
	children := p.reaped
	pending, blocked, ignored, caught := p.signalSets()
	terminal := 0
	foreground := -1
	if p.HasTerminal() {
		terminal = 0x500
		foreground = p.k.Terminal.Foreground
	}
	fmt.Fprintln(w, p.PID, "("+p.name+")", p.state()[:1], p.ParentPID(), p.Group, p.Session, terminal, foreground, 0, // 1 to 9
		own.Minor, children.Minor, own.Major, children.Major, ticks(own.CPU), 0, ticks(children.CPU), 0, // to 17
		20, 0, max(len(p.threads), 1), 0, ticks(p.started), m.Size.Bytes(), m.Resident(), uint64(abi.RLIM_INFINITY), // to 25
		0, 0, p.stack, 0, 0, pending, blocked, ignored, caught, 0, 0, 0, int(p.exitSignal), // to 38
		0, 0, 0, 0, 0, 0, 0, 0, firstBreak, p.args[0], p.args[1], p.args[1], p.args[2], p.status) // to 52
}

func (p *Process) writeStatm(w io.Writer) {
	u, _ := p.memory()
	fmt.Fprintln(w, u.Size, u.Resident(), u.File+u.Shared, u.Text, 0, u.Data+u.Stack, 0)
}

var limitNames = [abi.RLIM_NLIMITS][2]string{
	{"cpu time", "seconds"}, {"file size", "bytes"}, {"data size", "bytes"}, {"stack size", "bytes"},
	{"core file size", "bytes"}, {"resident set", "bytes"}, {"processes", "processes"}, {"open files", "files"},
	{"locked memory", "bytes"}, {"address space", "bytes"}, {"file locks", "locks"}, {"pending signals", "signals"},
	{"msgqueue size", "bytes"}, {"nice priority"}, {"realtime priority"}, {"realtime timeout", "us"},
}

func (p *Process) writeLimits(w io.Writer) {
	show := func(n uint64) string {
		if n == abi.RLIM_INFINITY {
			return "unlimited"
		}
		return strconv.FormatUint(n, 10)
	}
	const row = "%-25s %-20s %-20s %-10s\n"
	fmt.Fprintf(w, row, "Limit", "Soft Limit", "Hard Limit", "Units")
	for i, limit := range p.Rules.Limits {
		fmt.Fprintf(w, row, "Max "+limitNames[i][0], show(limit.Soft), show(limit.Hard), limitNames[i][1])
	}
}
