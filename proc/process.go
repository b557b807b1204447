package proc

import (
	"fmt"
	"slices"
	"time"

	"tidemark/abi"
	"tidemark/fs"
	"tidemark/mm"
	"tidemark/sched"
)

// A Process is a running program: an address space, open files, and threads.
type Process struct {
	PID, Group, Session int
	Space               *mm.Space // nil in a zombie
	Rules               mm.Rules
	Files               fs.Table
	Dir                 *fs.Node
	Umask               uint32

	k        *Kernel
	parent   *Process // nil for the kernel
	children []*Process
	threads  []*Thread
	name     string
	program  *fs.Node
	args     [3]mm.Addr // where the arguments start, the environment starts, and that ends
	stack    mm.Addr    // the first stack pointer
	started  time.Duration
	execed   bool

	actions [abi.SIGRTMAX]abi.SigAction // by signal - 1
	pending signalQueue
	timers  [3]intervalTimer

	exiting    bool
	status     int        // as wait reports it
	exitSignal abi.Signal // for the parent
	stopped    bool
	news       int32 // CLD_STOPPED or CLD_CONTINUED, until the parent has waited for it
	stopSignal abi.Signal
	vforked    bool        // its parent is waiting for it to exec or exit
	changes    sched.Queue // woken when a child or a thread changes state, or the process is continued

	ended, reaped Usage // of its threads that have gone, and of its children that it has waited for
}

func (p *Process) String() string { return fmt.Sprintf("%s[%d]", p.name, p.PID) }

// ParentPID returns what getppid does.
func (p *Process) ParentPID() int {
	if p.parent == nil {
		return kernelPID
	}
	return p.parent.PID
}

func (p *Process) isZombie() bool { return len(p.threads) == 0 }

// Process returns the process with the given pid, or nil.
func (k *Kernel) Process(pid int) *Process {
	if t := k.threads[pid]; t != nil && t.Process.PID == pid {
		return t.Process
	}
	if i := slices.IndexFunc(k.processes, func(p *Process) bool { return p.PID == pid }); i >= 0 {
		return k.processes[i]
	}
	return nil
}

// Thread returns the thread with the given id, or nil.
func (k *Kernel) Thread(tid int) *Thread { return k.threads[tid] }

// newID returns a number that no thread, process, group or session has. One
// search finds a whole run of such numbers, so most calls need none.
func (k *Kernel) newID() int {
	for {
		k.lastID++
		if k.lastID >= maxID {
			k.lastID = kernelPID + 1
			k.freeUntil = 0
		}
		if k.lastID >= k.freeUntil && k.threads[k.lastID] == nil {
			k.freeUntil = k.lowestUsedID(k.lastID)
		}
		if k.lastID < k.freeUntil {
			return k.lastID
		}
	}
}

// lowestUsedID returns the first id from from up that is in use, or else maxID.
func (k *Kernel) lowestUsedID(from int) int {
	lowest := maxID
	note := func(id int) {
		if from <= id && id < lowest {
			lowest = id
		}
	}
	for id := range k.threads {
		note(id)
	}
	for _, p := range k.processes {
		note(p.PID)
		note(p.Group)
		note(p.Session)
	}
	return lowest
}

// enrol gives t an id and makes it ready to run. If it is its process's first thread, the process becomes parent's child.
func (k *Kernel) enrol(t *Thread, parent *Process) {
	t.ID = k.newID()
	k.threads[t.ID] = t
	k.tasks++
	k.forks++
	p := t.Process
	p.threads = append(p.threads, t)
	if len(p.threads) == 1 {
		p.PID, p.parent, p.started = t.ID, parent, k.Sched.Now()
		k.processes = append(k.processes, p)
		if parent != nil {
			parent.children = append(parent.children, p)
		}
	}
	k.Sched.Start(&t.Task, t)
}

// SetGroup is setpgid, called by p.
func (p *Process) SetGroup(pid, group int) error {
	target := p
	if pid != 0 {
		target = p.k.Process(pid)
	}
	switch {
	case group < 0:
		return abi.EINVAL
	case target == nil || target != p && target.parent != p:
		return abi.ESRCH
	case target.Session != p.Session || target.Session == target.PID:
		return abi.EPERM
	case target != p && target.execed:
		return abi.EACCES
	case group == 0:
		group = target.PID
	case group != target.PID && !p.SessionHas(group):
		return abi.EPERM
	}
	target.Group = group
	return nil
}

// SessionHas reports whether p's session has the given group.
func (p *Process) SessionHas(group int) bool {
	return slices.ContainsFunc(p.k.processes, func(q *Process) bool { return q.Group == group && q.Session == p.Session })
}

// NewSession is setsid.
func (p *Process) NewSession() error {
	if p.SessionHas(p.PID) {
		return abi.EPERM
	}
	p.Group = p.PID
	p.Session = p.PID
	return nil
}

// HasTerminal reports whether the machine's terminal is p's controlling one.
func (p *Process) HasTerminal() bool { return p.k.Terminal != nil && p.Session == p.k.first.Session }

// MayRead implements fs.Jobs: a job in the background that reads is stopped.
func (k *Kernel) MayRead(foreground int) error {
	t := k.current
	p := t.Process
	if p.Group == foreground || !p.HasTerminal() {
		return nil
	}
	if t.mask&abi.SIGTTIN.Set() != 0 || p.ignores(abi.SIGTTIN) {
		return abi.EIO
	}
	_ = k.SignalGroup(p.Group, abi.SIGTTIN) // p is in it
	return abi.EAGAIN
}

// Limit returns p's soft limit on a resource.
func (p *Process) Limit(resource int) uint64 { return p.Rules.Limits[resource].Soft }

// SetLimit is setrlimit. Everyone is root, and may raise a hard limit.
func (p *Process) SetLimit(resource int, limit abi.Rlimit) error {
	if limit.Soft > limit.Hard {
		return abi.EINVAL
	}
	if resource == abi.RLIMIT_NOFILE && limit.Hard > fs.MaxDescriptors {
		return abi.EPERM
	}
	p.Rules.Limits[resource] = limit
	return nil
}

// Install gives f the lowest free descriptor from from up. It takes over the caller's reference, even if it fails.
func (p *Process) Install(f *fs.File, from int, closeOnExec bool) (int, error) {
	fd, err := p.Files.Lowest(from, int(p.Limit(abi.RLIMIT_NOFILE)))
	if err != nil {
		f.Release()
		return 0, err
	}
	p.Files.Put(fd, f, closeOnExec)
	return fd, nil
}

// SetDir changes the working directory.
func (p *Process) SetDir(dir *fs.Node) error {
	if !dir.Is(abi.S_IFDIR) {
		return abi.ENOTDIR
	}
	dir.Hold()
	p.Dir.Release()
	p.Dir = dir
	return nil
}
