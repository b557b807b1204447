package proc

import (
	"time"

	"tidemark/abi"
	"tidemark/fs"
	"tidemark/proc/loader"
)

// What /proc can find out, beyond the exported fields.

// Stats are a kernel's figures.
type Stats struct {
	Tasks    int    // threads and zombies, now
	Forks    uint64 // threads ever made
	OOMKills uint64
}

// Stats returns k's figures.
func (k *Kernel) Stats() Stats { return Stats{Tasks: k.tasks, Forks: k.forks, OOMKills: k.oomKills} }

// Processes returns all the processes, oldest first. The caller must not change or keep the slice.
func (k *Kernel) Processes() []*Process { return k.processes }

// Threads returns p's threads, oldest first. The caller must not change or keep the slice.
func (p *Process) Threads() []*Thread { return p.threads }

// Current returns the thread that is running.
func (k *Kernel) Current() *Thread { return k.current }

// A State is what a process is doing.
type State uint8

// The states.
const (
	Running State = iota // or ready to
	Sleeping
	Stopped
	Zombie
)

// Info describes a process. Where threads differ, it describes the first.
type Info struct {
	Name       string
	State      State
	Threads    int
	Nice       int
	Program    *fs.Node // nil in a zombie
	Layout     loader.Layout
	Started    time.Duration // since boot
	ExitSignal abi.Signal
	WaitStatus int32

	PendingForThread, PendingForProcess abi.SigSet
	Blocked, Ignored, Caught            abi.SigSet
}

// Info describes p.
func (p *Process) Info() Info {
	info := Info{
		Name: p.name, State: p.state(), Threads: len(p.threads), Program: p.program, Layout: p.layout, Started: p.started,
		ExitSignal: p.exitSignal, WaitStatus: ChildEvent{Info: p.exitInfo()}.Status(), PendingForProcess: p.pending.set,
	}
	if !p.isZombie() {
		info.PendingForThread = p.threads[0].pending.set
		info.Blocked = p.threads[0].mask
		info.Nice = p.threads[0].Nice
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

func (p *Process) state() State {
	switch {
	case p.isZombie():
		return Zombie
	case p.stopped:
		return Stopped
	case p.threads[0].Sleeping():
		return Sleeping
	}
	return Running
}
