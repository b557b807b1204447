package proc

import (
	"time"

	"tidemark/abi"
	"tidemark/fs"
	"tidemark/proc/loader"
)

// Information for /proc, in addition to the exported fields.

// Stats are a kernel's figures.
type Stats struct {
	LastID   int
	Tasks    int    // threads and zombies, now
	Timers   int    // POSIX timers, now
	Forks    uint64 // threads ever made
	OOMKills uint64
}

// Stats returns k's figures.
func (k *Kernel) Stats() Stats {
	return Stats{LastID: k.lastID, Tasks: k.tasks, Timers: k.timers, Forks: k.forks, OOMKills: k.oomKills}
}

// A CPUTime says how time has been spent since boot.
type CPUTime struct{ User, System, Idle, IOWait time.Duration }

// TimeOf returns the sum for some CPUs.
func (k *Kernel) TimeOf(cpus abi.CPUSet) (sum CPUTime) {
	for cpu := range cpus.All() {
		idle, ioWait := k.Sched.Idle(cpu)
		busy := max(k.Sched.Now()-idle-ioWait, 0)
		system := k.cpuSamples[cpu].systemPart(busy)
		sum.User += busy - system
		sum.System += system
		sum.Idle += idle
		sum.IOWait += ioWait
	}
	return sum
}

// Processes returns all the processes, oldest first. The caller must not change or keep the slice.
func (k *Kernel) Processes() []*Process { return k.processes }

// Threads returns p's threads, oldest first. The caller must not change or keep the slice.
func (p *Process) Threads() []*Thread { return p.threads }

// Current returns the thread that is running in the kernel.
func (k *Kernel) Current() *Thread { return k.current }

// A State is what a process is doing.
type State uint8

// The states.
const (
	Running State = iota // or ready to run
	Sleeping
	DiskSleep
	Stopped
	Zombie
)

// Info describes a process, and one of its threads.
type Info struct {
	ID         int
	Name       string
	Usage      Usage
	State      State
	Threads    int
	Nice       int
	CPU        abi.CPU // the last that it was on
	Affinity   abi.CPUSet
	Program    *fs.Inode // nil in a zombie
	Layout     loader.Layout
	Started    time.Duration // since boot
	ExitSignal abi.Signal
	WaitStatus int32

	PendingForThread, PendingForProcess abi.SigSet
	Blocked, Ignored, Caught            abi.SigSet
}

// Info describes p, and its thread t. If t is nil, it describes p's first thread.
func (p *Process) Info(t *Thread) Info {
	info := Info{
		ID: p.PID, Name: p.name, State: Zombie, Threads: len(p.threads), Usage: p.Usage(),
		Program: p.program, Layout: p.layout, Started: p.started, Affinity: p.k.Sched.CPUs(),
		ExitSignal: p.exitSignal, WaitStatus: ChildEvent{Info: p.exitInfo()}.Status(), PendingForProcess: p.pending.set,
	}
	if t != nil {
		info.ID = t.ID
		info.Name = t.Name
		info.Usage = t.Usage()
	} else if !p.isZombie() {
		t = p.threads[0]
	}
	if t != nil {
		info.State = t.state()
		info.PendingForThread = t.pending.set
		info.Blocked = t.mask
		info.Nice = t.Nice
		info.CPU = t.CPU()
		info.Affinity = t.Affinity()
	} else if p.PID == KernelPID {
		info.State = Sleeping
	}
	for sig := abi.Signal(1); sig <= abi.SIGRTMAX; sig++ {
		if p.catches(sig) {
			info.Caught |= sig.Set()
		} else if p.Action(sig).Handler == abi.SIG_IGN {
			info.Ignored |= sig.Set()
		}
	}
	return info
}

func (t *Thread) state() State {
	switch {
	case t.WaitsForDisk():
		return DiskSleep
	case t.Process.stopped:
		return Stopped
	case t.Sleeping():
		return Sleeping
	}
	return Running
}
