package proc

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"tidemark/abi"
	"tidemark/fs"
	"tidemark/mm"
)

// The top of /proc. procpid.go has the directory of each process.

// A listing is a directory of /proc: how to make each of its nodes, which is done afresh at each lookup.
type listing map[string]func() *fs.Node

// numbered adds the names that are numbers: find makes one, or returns nil, and all lists them.
type numbered struct {
	find func(int) *fs.Node
	all  func() []int
}

func (k *Kernel) directory(fixed listing, more numbered) *fs.Node {
	return k.FS.NewSpecial(abi.S_IFDIR|0o555, fs.Special{
		Lookup: func(name string) *fs.Node {
			if create := fixed[name]; create != nil {
				return create()
			}
			if n, err := strconv.Atoi(name); err == nil && more.find != nil && strconv.Itoa(n) == name {
				return more.find(n)
			}
			return nil
		},
		Names: func() []string {
			names := slices.Collect(maps.Keys(fixed))
			if more.all != nil {
				for _, n := range more.all() {
					names = append(names, strconv.Itoa(n))
				}
			}
			slices.Sort(names)
			return names
		},
	})
}

func (k *Kernel) subdirectory(l listing) func() *fs.Node {
	dir := k.directory(l, numbered{})
	return func() *fs.Node { return dir }
}

func (k *Kernel) text(generate func(io.Writer)) func() *fs.Node {
	return func() *fs.Node { return k.FS.NewText(generate, nil) }
}

func (k *Kernel) constant(value any) func() *fs.Node {
	return k.text(func(w io.Writer) { fmt.Fprintln(w, value) })
}

func (k *Kernel) link(read func() (string, *fs.Node)) *fs.Node {
	return k.FS.NewSpecial(abi.S_IFLNK|0o777, fs.Special{Link: read})
}

func (k *Kernel) procRoot() *fs.Node {
	return k.directory(listing{
		"self": func() *fs.Node {
			return k.link(func() (string, *fs.Node) { return strconv.Itoa(k.current.Process.PID), nil })
		},
		"meminfo":  k.text(k.writeMeminfo),
		"vmstat":   k.text(k.writeVmstat),
		"stat":     k.text(k.writeStat),
		"uptime":   k.text(func(w io.Writer) { fmt.Fprintf(w, "%.2f %.2f\n", k.Sched.Now().Seconds(), k.Sched.Idle().Seconds()) }),
		"mounts":   k.constant("tmpfs / tmpfs rw 0 0\nproc /proc proc rw 0 0"),
		"tidemark": k.text(k.writeReport),
		"sys": k.subdirectory(listing{"vm": k.subdirectory(listing{
			"max_map_count": k.constant(k.Limits.Regions / 2),
			"mmap_min_addr": k.constant(uint64(mm.UserBottom)),
			"overcommit_memory": func() *fs.Node {
				return k.FS.NewText(func(w io.Writer) { fmt.Fprintln(w, int(k.Memory.Stats().Overcommit)) }, k.storeOvercommit)
			},
		})}),
	}, numbered{find: k.processDirectory, all: func() (pids []int) {
		for _, p := range k.processes {
			pids = append(pids, p.PID)
		}
		return pids
	}})
}

func (k *Kernel) storeOvercommit(text []byte) error {
	mode, err := strconv.ParseUint(strings.TrimSpace(string(text)), 10, 8)
	if err != nil || mm.Overcommit(mode) > mm.Strict {
		return abi.EINVAL
	}
	k.Memory.SetOvercommit(mm.Overcommit(mode))
	return nil
}

func kB(n mm.Pages) uint64 { return n.Bytes() >> 10 }

type figure struct {
	name  string
	pages mm.Pages
}

func (k *Kernel) writeMeminfo(w io.Writer) {
	m := k.Memory.Stats()
	for _, f := range []figure{
		{name: "MemTotal", pages: m.Frames}, {name: "MemFree", pages: m.FreeFrames}, {name: "MemAvailable", pages: m.FreeFrames},
		{name: "Buffers", pages: 0}, {name: "Cached", pages: 0}, {name: "SwapCached", pages: 0},
		{name: "SwapTotal", pages: m.Slots}, {name: "SwapFree", pages: m.FreeSlots}, {name: "SReclaimable", pages: 0},
		{name: "CommitLimit", pages: m.CommitLimit}, {name: "Committed_AS", pages: m.Committed},
	} {
		fmt.Fprintf(w, "%-15s %8d kB\n", f.name+":", kB(f.pages))
	}
}

func (k *Kernel) writeVmstat(w io.Writer) {
	m := k.Memory.Stats()
	var faults uint64
	for _, n := range m.Faults {
		faults += n
	}
	fmt.Fprintf(w, "nr_free_pages %d\npswpin %d\npswpout %d\npgfault %d\npgmajfault %d\noom_kill %d\n",
		m.FreeFrames, m.SwapIns, m.SwapOuts, faults, m.Faults[mm.SwappedIn]+m.Faults[mm.FromDisk], k.kills)
	fmt.Fprintf(w, "pgzeroed %d\ncow_copied %d\ncow_reused %d\nread_errors %d\nwrite_errors %d\n",
		m.Faults[mm.ZeroFilled], m.Faults[mm.Copied], m.Faults[mm.Reused], m.ReadErrors, m.WriteErrors)
}

func ticks(d time.Duration) int64 { return int64(d / abi.ClockTick) }

func (k *Kernel) writeStat(w io.Writer) {
	idle := k.Sched.Idle()
	for _, cpu := range []string{"cpu ", "cpu0"} {
		fmt.Fprintf(w, "%s %d 0 0 %d 0 0 0 0 0 0\n", cpu, ticks(k.Sched.Now()-idle), ticks(idle))
	}
	fmt.Fprintf(w, "btime %d\nprocesses %d\n", int64(k.Booted/time.Second), k.forks)
}

// writeReport runs the checker, and shows how much of each limit is used.
func (k *Kernel) writeReport(w io.Writer) {
	verdict := "ok"
	if err := k.check(); err != nil {
		verdict = err.Error()
	}
	used, limit := k.FS.Usage()
	fmt.Fprintf(w, "Check: %s\nThreads: %d of %d\nRegions: %d of %d\nNames: %d of %d\nOpenFiles: %d of %d\n", verdict,
		k.tasks, k.Limits.Threads, k.Memory.Stats().Regions, k.Limits.Regions, used.Names, limit.Names, used.OpenFiles, limit.OpenFiles)
	k.Report(w)
}
