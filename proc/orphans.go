package proc

import (
	"slices"

	"tidemark/abi"
)

// A stopped job needs a shell to continue it. That shell is the parent of some member of the job, and is in another group of
// the same session. POSIX calls a process group orphaned if no member has such a parent.

// couldControl reports whether parent could be the shell of child's job.
func couldControl(parent, child *Process) bool {
	return parent != nil && parent.Group != child.Group && parent.Session == child.Session
}

func (k *Kernel) isOrphaned(group int) bool {
	return !slices.ContainsFunc(k.processes, func(p *Process) bool {
		return p.Group == group && !p.isZombie() && couldControl(p.parent, p)
	})
}

// hangUpIfOrphaned is called when child or its parent has just ended. If that has orphaned a group with a stopped member, the
// group gets SIGHUP and then SIGCONT.
func (k *Kernel) hangUpIfOrphaned(child, parent *Process) {
	group := child.Group
	isStuck := func(p *Process) bool { return p.Group == group && p.stopped && !p.isZombie() }
	if couldControl(parent, child) && slices.ContainsFunc(k.processes, isStuck) && k.isOrphaned(group) {
		_ = k.SignalGroup(group, abi.SIGHUP) // it has a member
		_ = k.SignalGroup(group, abi.SIGCONT)
	}
}
