package procfs

import (
	"fmt"
	"io"
	"strconv"

	"tidemark/abi"
	"tidemark/mm"
	"tidemark/proc"
)

// The files of /proc/PID that sum a process up.

var stateNames = [...]string{
	proc.Running:   "R (running)",
	proc.Sleeping:  "S (sleeping)",
	proc.DiskSleep: "D (disk sleep)",
	proc.Stopped:   "T (stopped)",
	proc.Zombie:    "Z (zombie)",
}

func writeComm(w io.Writer, p task) { fmt.Fprintln(w, p.info().Name) }

func writeStatus(w io.Writer, p task) {
	info := p.info()
	fmt.Fprintf(w, "Name:\t%s\n", info.Name)
	fmt.Fprintf(w, "Umask:\t%04o\n", p.Umask)
	fmt.Fprintf(w, "State:\t%s\n", stateNames[info.State])
	fmt.Fprintf(w, "Tgid:\t%d\n", p.PID)
	fmt.Fprintf(w, "Pid:\t%d\n", info.ID)
	fmt.Fprintf(w, "PPid:\t%d\n", p.ParentPID())
	fmt.Fprint(w, "TracerPid:\t0\nUid:\t0\t0\t0\t0\nGid:\t0\t0\t0\t0\n")
	if p.AddressSpace != nil {
		writeMemoryStatus(w, p.AddressSpace)
	}
	fmt.Fprintf(w, "Threads:\t%d\n", max(info.Threads, 1))
	fmt.Fprintf(w, "SigPnd:\t%016x\n", info.PendingForThread)
	fmt.Fprintf(w, "ShdPnd:\t%016x\n", info.PendingForProcess)
	fmt.Fprintf(w, "SigBlk:\t%016x\n", info.Blocked)
	fmt.Fprintf(w, "SigIgn:\t%016x\n", info.Ignored)
	fmt.Fprintf(w, "SigCgt:\t%016x\n", info.Caught)
	fmt.Fprintf(w, "Cpus_allowed:\t%x\n", info.Affinity)
	fmt.Fprintf(w, "Cpus_allowed_list:\t%s\n", listCPUs(info.Affinity))
}

func writeMemoryStatus(w io.Writer, space *mm.AddressSpace) {
	u := space.Usage()
	line := func(name string, n mm.Pages) { fmt.Fprintf(w, "%s:\t%8d kB\n", name, kB(n)) }
	line("VmSize", u.Size)
	line("VmLck", u.Locked)
	line("VmHWM", max(space.Peak(), u.Resident()))
	line("VmRSS", u.Resident())
	line("RssAnon", u.Private)
	line("RssFile", u.File)
	line("RssShmem", u.Shared)
	line("VmData", u.Data)
	line("VmStk", u.Stack)
	line("VmExe", u.Text)
	line("VmPTE", u.Tables)
	line("VmSwap", u.Swapped)
}

func memoryUsage(p task) mm.Usage {
	if p.AddressSpace == nil {
		return mm.Usage{}
	}
	return p.AddressSpace.Usage()
}

func writeStatm(w io.Writer, p task) {
	u := memoryUsage(p)
	fmt.Fprintln(w, u.Size, u.Resident(), u.File+u.Shared, u.Text, 0, u.Data+u.Stack, 0)
}

// writeProcessStat writes one line of fields, which proc(5) knows by their numbers. Those that we leave out are 0.
func writeProcessStat(w io.Writer, p task) {
	info := p.info()
	memory := memoryUsage(p)
	own := info.Usage
	children := p.ChildUsage()
	terminal, foreground := p.Terminal()
	var firstBreak mm.Addr
	if p.AddressSpace != nil {
		firstBreak, _ = p.AddressSpace.Break()
	}
	const defaultPriority = 20

	fields := [...]any{
		1:  info.ID,
		2:  "(" + info.Name + ")",
		3:  stateNames[info.State][:1],
		4:  p.ParentPID(),
		5:  p.Group,
		6:  p.Session,
		7:  terminal,
		8:  foreground,
		10: own.Minor,
		11: children.Minor,
		12: own.Major,
		13: children.Major,
		14: ticks(own.User()),
		15: ticks(own.System),
		16: ticks(children.User()),
		17: ticks(children.System),
		18: defaultPriority + info.Nice,
		19: info.Nice,
		20: max(info.Threads, 1),
		22: ticks(info.Started),
		23: memory.Size.Bytes(),
		24: memory.Resident(),
		25: uint64(abi.RLIM_INFINITY), // the limit on that
		28: info.Layout.SP,
		31: info.PendingForThread,
		32: info.Blocked,
		33: info.Ignored,
		34: info.Caught,
		38: int(info.ExitSignal),
		39: info.CPU,
		47: firstBreak,
		48: info.Layout.ArgsStart,
		49: info.Layout.EnvStart, // where the arguments end
		50: info.Layout.EnvStart,
		51: info.Layout.EnvEnd,
		52: info.WaitStatus,
	}
	for i := range fields {
		if fields[i] == nil {
			fields[i] = 0
		}
	}
	fmt.Fprintln(w, fields[1:]...)
}

// resources are in the order of the RLIMIT_ numbers.
var resources = [abi.RLIM_NLIMITS]struct{ name, unit string }{
	{name: "cpu time", unit: "seconds"},
	{name: "file size", unit: "bytes"},
	{name: "data size", unit: "bytes"},
	{name: "stack size", unit: "bytes"},
	{name: "core file size", unit: "bytes"},
	{name: "resident set", unit: "bytes"},
	{name: "processes", unit: "processes"},
	{name: "open files", unit: "files"},
	{name: "locked memory", unit: "bytes"},
	{name: "address space", unit: "bytes"},
	{name: "file locks", unit: "locks"},
	{name: "pending signals", unit: "signals"},
	{name: "msgqueue size", unit: "bytes"},
	{name: "nice priority"},
	{name: "realtime priority"},
	{name: "realtime timeout", unit: "us"},
}

func writeLimits(w io.Writer, p task) {
	show := func(n uint64) string {
		if n == abi.RLIM_INFINITY {
			return "unlimited"
		}
		return strconv.FormatUint(n, 10)
	}
	const row = "%-25s %-20s %-20s %-10s\n"
	fmt.Fprintf(w, row, "Limit", "Soft Limit", "Hard Limit", "Units")
	for i, limit := range p.Settings.Limits {
		fmt.Fprintf(w, row, "Max "+resources[i].name, show(limit.Soft), show(limit.Hard), resources[i].unit)
	}
}
