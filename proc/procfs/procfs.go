// Package procfs is /proc: files whose text the kernel computes when they are
// read, in the formats of proc(5). It only looks, through what proc and mm
// export, so the rest of the kernel can be read without it.
//
// This file lists what is there. machine.go writes the files about the whole
// machine, and process.go has the directory of each process.
package procfs

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"

	"tidemark/abi"
	"tidemark/abi/wire"
	"tidemark/fs"
	"tidemark/fs/pipe"
	"tidemark/mm"
	"tidemark/proc"
)

type procfs struct {
	k          *proc.Kernel
	reportHeap func(io.Writer)
}

func (p *procfs) writeMounts(w io.Writer) {
	fmt.Fprint(w, "tmpfs / tmpfs rw 0 0\nproc /proc proc rw 0 0\n")
	if d := p.k.FS.Disk; d != nil {
		access := "rw"
		if d.IsReadOnly() {
			access = "ro"
		}
		fmt.Fprintf(w, "/dev/vda %s %s %s,noatime 0 0\n", wire.DiskDir, d.Name(), access)
	}
}

// Mount adds /proc to k's files. reportHeap writes the end of /proc/tidemark, about the kernel's own heap.
func Mount(k *proc.Kernel, reportHeap func(io.Writer)) error {
	p := &procfs{k: k, reportHeap: reportHeap}
	vm := files{
		"max_map_count":     p.constant(k.Limits.Regions / 2),
		"mmap_min_addr":     p.constant(uint64(mm.UserBottom)),
		"overcommit_memory": func() *fs.Inode { return k.FS.NewText(p.writeOvercommit, p.storeOvercommit) },
	}
	kernel := files{"pid_max": p.constant(proc.MaxID), "tainted": p.constant(0)}
	filesystem := files{"pipe-max-size": p.constant(pipe.MaxSize)}
	top := files{
		"cpuinfo":     p.text(p.writeCPUInfo),
		"loadavg":     p.text(p.writeLoad),
		"meminfo":     p.text(p.writeMeminfo),
		"mounts":      p.text(p.writeMounts),
		"self":        p.self,
		"stat":        p.text(p.writeStat),
		"swaps":       p.text(p.writeSwaps),
		"sys":         p.subdirectory(files{"fs": p.subdirectory(filesystem), "kernel": p.subdirectory(kernel), "vm": p.subdirectory(vm)}),
		"thread-self": p.threadSelf,
		"tidemark":    p.text(p.writeReport),
		"uptime":      p.text(p.writeUptime),
		"vmstat":      p.text(p.writeVmstat),
	}
	return k.FS.Add("/proc", p.directory(top, numbered{find: p.processDirectory, all: p.pids}))
}

// files say how to create each inode of a directory. The inode is created again at each lookup.
type files map[string]func() *fs.Inode

// numbered is the part of a directory whose names are numbers, and come and go.
type numbered struct {
	find func(int) *fs.Inode // nil if there is none such
	all  func() []int
}

func (p *procfs) directory(fixed files, more numbered) *fs.Inode {
	lookup := func(name string) *fs.Inode {
		if create := fixed[name]; create != nil {
			return create()
		}
		n, err := strconv.Atoi(name)
		if err != nil || more.find == nil || strconv.Itoa(n) != name {
			return nil
		}
		return more.find(n)
	}
	list := func() []string {
		names := slices.Collect(maps.Keys(fixed))
		if more.all != nil {
			for _, n := range more.all() {
				names = append(names, strconv.Itoa(n))
			}
		}
		slices.Sort(names)
		return names
	}
	return p.k.FS.NewSpecial(abi.S_IFDIR|0o555, fs.Special{Lookup: lookup, Names: list})
}

func (p *procfs) subdirectory(contents files) func() *fs.Inode {
	dir := p.directory(contents, numbered{})
	return func() *fs.Inode { return dir }
}

func (p *procfs) text(generate func(io.Writer)) func() *fs.Inode {
	return func() *fs.Inode { return p.k.FS.NewText(generate, nil) }
}

func (p *procfs) constant(value any) func() *fs.Inode {
	return p.text(func(w io.Writer) { fmt.Fprintln(w, value) })
}

func (p *procfs) link(read func() (text string, target *fs.Inode)) *fs.Inode {
	return p.k.FS.NewSpecial(abi.S_IFLNK|0o777, fs.Special{Link: read})
}

func (p *procfs) self() *fs.Inode {
	return p.link(func() (string, *fs.Inode) { return strconv.Itoa(p.k.Current().Process.PID), nil })
}

func (p *procfs) threadSelf() *fs.Inode {
	return p.link(func() (string, *fs.Inode) {
		t := p.k.Current()
		return fmt.Sprintf("%d/task/%d", t.Process.PID, t.ID), nil
	})
}

func (p *procfs) pids() []int {
	pids := []int{proc.KernelPID}
	for _, process := range p.k.Processes() {
		pids = append(pids, process.PID)
	}
	return pids
}
