package proc

import (
	"tidemark/abi"
	"tidemark/mm"
)

// CloneArgs are the arguments of clone, of which fork and vfork are special cases.
type CloneArgs struct {
	Flags                      uint64
	Stack, ParentTID, ChildTID mm.Addr
	TLS                        uint64
}

func (c *CloneArgs) has(flag uint64) bool { return c.Flags&flag != 0 }

// exitSignal returns the signal that the parent gets when the child ends.
func (c *CloneArgs) exitSignal() abi.Signal { return abi.Signal(c.Flags & abi.CSIGNAL) }

const (
	// threadFlags name everything that a thread shares with its process.
	threadFlags = abi.CLONE_THREAD | abi.CLONE_VM | abi.CLONE_FS | abi.CLONE_FILES | abi.CLONE_SIGHAND
	// otherFlags are the supported flags that are not about sharing.
	otherFlags = abi.CSIGNAL | abi.CLONE_VFORK | abi.CLONE_SYSVSEM | abi.CLONE_DETACHED | abi.CLONE_SETTLS |
		abi.CLONE_PARENT_SETTID | abi.CLONE_CHILD_SETTID | abi.CLONE_CHILD_CLEARTID | abi.CLONE_PTRACE | abi.CLONE_UNTRACED | abi.CLONE_IO

	// spareThreads is how many tasks fork may not use. They are left for threads, so that a shell
	// written in Go survives a fork bomb.
	spareThreads = 8
)

// Clone creates a thread or a process, and returns its ID. A thread shares everything with t. A process shares nothing, or
// only its address space if CLONE_VM is set. Linux calls this kernel_clone, and xv6 calls it fork.
func (t *Thread) Clone(c CloneArgs) (int, error) {
	k, p := t.Kernel, t.Process
	if err := t.checkClone(c); err != nil {
		return 0, err
	}
	home := p
	if !c.has(abi.CLONE_THREAD) {
		var err error
		home, err = p.fork(c)
		if err != nil {
			return 0, err
		}
	}
	child := t.copyInto(home, c)
	id := k.newID()
	child.ID = id
	k.addThread(child, p)
	if home != p && k.Tracer != nil {
		k.Tracer.Forked(p, home)
	}

	// Like Linux, ignore a bad pointer here.
	if c.has(abi.CLONE_CHILD_SETTID) {
		_ = Store(child, c.ChildTID, int32(id))
	}
	if c.has(abi.CLONE_PARENT_SETTID) {
		_ = Store(t, c.ParentTID, int32(id))
	}
	if c.has(abi.CLONE_VFORK) {
		t.waitUntil(&p.waitQueue, func() bool { return !home.vforked || t.takeFatalSignal() })
	}
	return id, nil
}

func (t *Thread) checkClone(c CloneArgs) error {
	k := t.Kernel
	most := k.Limits.Threads
	switch c.Flags &^ otherFlags {
	case threadFlags:
		if c.has(abi.CLONE_VFORK) {
			return abi.EINVAL
		}
	case 0, abi.CLONE_VM:
		most -= spareThreads
	default:
		return abi.EINVAL
	}
	switch {
	case c.exitSignal() > abi.SIGRTMAX:
		return abi.EINVAL
	case c.has(abi.CLONE_SETTLS) && c.TLS >= uint64(mm.UserTop):
		return abi.EPERM
	case k.tasks >= most || uint64(k.tasks) >= t.Process.Limit(abi.RLIMIT_NPROC) || t.killed:
		return abi.EAGAIN
	}
	return nil
}

// fork returns a copy of p that has no threads yet.
func (p *Process) fork(c CloneArgs) (*Process, error) {
	child := &Process{
		k: p.k, Group: p.Group, Session: p.Session, Settings: p.Settings, Umask: p.Umask,
		name: p.name, layout: p.layout, actions: p.actions, Barriers: p.Barriers,
		exitSignal: c.exitSignal(), vforked: c.has(abi.CLONE_VFORK),
	}
	if err := child.Files.CopyFrom(&p.Files); err != nil {
		return nil, err
	}
	if c.has(abi.CLONE_VM) {
		p.AddressSpace.IncRef()
		child.AddressSpace = p.AddressSpace
	} else {
		space, err := p.AddressSpace.Fork(&child.Settings)
		if err != nil {
			child.Files.CloseAll()
			return nil, err
		}
		child.AddressSpace = space
	}
	child.WorkDir = p.WorkDir.IncRef()
	child.program = p.program.BeginRun()
	return child, nil
}

// copyInto returns a new thread of the process home, which continues from where t is.
func (t *Thread) copyInto(home *Process, c CloneArgs) *Thread {
	t.Kernel.CPU.SaveState(&t.Context)
	child := &Thread{Context: t.Context, Process: home, Kernel: t.Kernel, Name: t.Name, mask: t.mask, signalPending: true}
	child.Nice = t.Nice
	child.SetAffinity(t.Affinity())
	child.Regs.AX = 0 // what the call returns in the child
	if c.Stack != 0 {
		child.Regs.SP = uint64(c.Stack)
	}
	if !c.has(abi.CLONE_VM) || c.has(abi.CLONE_VFORK) { // otherwise both would use one signal stack at once
		child.altStack = t.altStack
	}
	if c.has(abi.CLONE_SETTLS) {
		child.FSBase = c.TLS
	}
	if c.has(abi.CLONE_CHILD_CLEARTID) {
		child.ClearTID = c.ChildTID
	}
	return child
}

// addThread makes t ready to run. If it is its process's first thread, the process becomes parent's child.
func (k *Kernel) addThread(t *Thread, parent *Process) {
	k.threads[t.ID] = t
	k.tasks++
	k.forks++
	p := t.Process
	p.threads = append(p.threads, t)
	if len(p.threads) == 1 {
		p.PID = t.ID
		p.parent = parent
		p.started = k.Sched.Now()
		k.processes = append(k.processes, p)
		if parent != nil {
			parent.children = append(parent.children, p)
		}
	}
	k.Sched.Start(&t.Task, t)
}

// releaseAddressSpace removes p's reference to its address space, at exec or exit. It also wakes a parent
// that is waiting in vfork.
func (p *Process) releaseAddressSpace() {
	if p.AddressSpace != nil {
		p.ended.Peak = max(p.ended.Peak, p.AddressSpace.Peak())
		p.AddressSpace.DecRef()
		p.AddressSpace = nil
		p.program.EndRun()
		p.program = nil
	}
	if p.vforked && p.parent != nil {
		p.parent.waitQueue.WakeAll()
	}
	p.vforked = false
}
