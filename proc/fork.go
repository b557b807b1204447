package proc

import (
	"tidemark/abi"
	"tidemark/mm"
)

// CloneArgs are the arguments of clone.
type CloneArgs struct {
	Flags                      uint64
	Stack, ParentTID, ChildTID mm.Addr
	TLS                        uint64
}

const (
	threadFlags = abi.CLONE_THREAD | abi.CLONE_VM | abi.CLONE_FS | abi.CLONE_FILES | abi.CLONE_SIGHAND
	otherFlags  = abi.CSIGNAL | abi.CLONE_VFORK | abi.CLONE_SYSVSEM | abi.CLONE_DETACHED | abi.CLONE_SETTLS |
		abi.CLONE_PARENT_SETTID | abi.CLONE_CHILD_SETTID | abi.CLONE_CHILD_CLEARTID

	// spareThreads are kept from fork, so that a shell written in Go outlives a fork bomb.
	spareThreads = 8
)

// Clone makes a thread or a process, and returns its id. A thread shares
// everything with t. A process shares nothing, or with CLONE_VM only memory.
func (t *Thread) Clone(c CloneArgs) (int, error) {
	k := t.Kernel
	p := t.Process
	shares := c.Flags &^ otherFlags
	isThread := shares == threadFlags
	room := k.Limits.Threads
	if !isThread {
		room -= spareThreads
	}
	switch {
	case !isThread && shares&^abi.CLONE_VM != 0, isThread && c.Flags&abi.CLONE_VFORK != 0, abi.Signal(c.Flags&abi.CSIGNAL) > abi.SIGRTMAX:
		return 0, abi.EINVAL
	case c.Flags&abi.CLONE_SETTLS != 0 && c.TLS >= uint64(mm.UserTop):
		return 0, abi.EPERM
	case k.tasks >= room || uint64(k.tasks) >= p.Limit(abi.RLIMIT_NPROC) || t.doomed:
		return 0, abi.EAGAIN
	}

	k.CPU.Release(&t.Context)
	child := &Thread{Context: t.Context, Process: p, Kernel: k, Name: t.Name, mask: t.mask, alerted: true}
	if !isThread {
		var err error
		child.Process, err = p.fork(c.Flags)
		if err != nil {
			return 0, err
		}
	}
	if c.Flags&(abi.CLONE_VM|abi.CLONE_VFORK) != abi.CLONE_VM {
		child.altStack = t.altStack
	}
	child.Regs.AX = 0
	if c.Stack != 0 {
		child.Regs.SP = uint64(c.Stack)
	}
	if c.Flags&abi.CLONE_SETTLS != 0 {
		child.FSBase = c.TLS
	}
	if c.Flags&abi.CLONE_CHILD_CLEARTID != 0 {
		child.ClearTID = c.ChildTID
	}
	k.enrol(child, p)
	id := child.ID
	if !isThread && k.Tracer != nil {
		k.Tracer.fork(child.Process)
	}

	// Like Linux, pay no heed to a bad pointer here.
	if c.Flags&abi.CLONE_CHILD_SETTID != 0 {
		_ = Store(child, c.ChildTID, int32(id))
	}
	if c.Flags&abi.CLONE_PARENT_SETTID != 0 {
		_ = Store(t, c.ParentTID, int32(id))
	}
	if c.Flags&abi.CLONE_VFORK != 0 {
		t.waitUntil(&p.changes, func() bool { return !child.Process.vforked })
	}
	return id, nil
}

// fork returns a copy of p that has no threads yet.
func (p *Process) fork(flags uint64) (*Process, error) {
	child := &Process{
		k: p.k, Group: p.Group, Session: p.Session, Rules: p.Rules, Umask: p.Umask,
		name: p.name, args: p.args, stack: p.stack, actions: p.actions,
		exitSignal: abi.Signal(flags & abi.CSIGNAL), vforked: flags&abi.CLONE_VFORK != 0,
	}
	if flags&abi.CLONE_VM != 0 {
		p.Space.Hold()
		child.Space = p.Space
	} else {
		var err error
		child.Space, err = p.Space.Fork(&child.Rules)
		if err != nil {
			return nil, err
		}
	}
	child.Files, child.Dir, child.program = p.Files.Clone(), p.Dir.Hold(), p.program.Hold()
	return child, nil
}

// leaveSpace gives up p's memory, at exec or exit, and lets a parent that called vfork go on.
func (p *Process) leaveSpace() {
	if p.Space != nil {
		p.ended.Peak = max(p.ended.Peak, p.Space.Peak())
		p.Space.Release()
		p.program.Release()
		p.Space = nil
		p.program = nil
	}
	if p.vforked && p.parent != nil {
		p.parent.changes.WakeAll()
	}
	p.vforked = false
}
