package syscall

import (
	"time"

	"tidemark/abi"
	"tidemark/proc"
)

// What a process may use, and what it has used.

func getrlimit(t *thread, a *args) (int64, error) {
	resource, out := a[0], a[1]
	if out == 0 {
		return 0, abi.EFAULT
	}
	return forward(prlimit, t, 0, resource, 0, out)
}

func setrlimit(t *thread, a *args) (int64, error) {
	resource, in := a[0], a[1]
	if in == 0 {
		return 0, abi.EFAULT
	}
	return forward(prlimit, t, 0, resource, in)
}

func prlimit(t *thread, a *args) (int64, error) {
	pid, resource, in, out := a[0].Int(), a[1].Int(), a[2].Addr(), a[3].Addr()
	p, err := process(t, pid)
	if err != nil {
		return 0, err
	}
	if resource < 0 || resource >= abi.RLIM_NLIMITS {
		return 0, abi.EINVAL
	}
	old := p.Settings.Limits[resource]
	if in != 0 {
		limit, err := proc.Load[abi.Rlimit](t, in)
		if err != nil {
			return 0, err
		}
		if err := p.SetLimit(resource, limit); err != nil {
			return 0, err
		}
	}
	return done(proc.StoreOptional(t, out, old))
}

func getrusage(t *thread, a *args) (int64, error) {
	who, out := a[0].Int(), a[1].Addr()
	var used proc.Usage
	switch who {
	case abi.RUSAGE_SELF:
		used = t.Process.Usage()
	case abi.RUSAGE_CHILDREN:
		used = t.Process.ChildUsage()
	case abi.RUSAGE_THREAD:
		used = t.Usage()
	default:
		return 0, abi.EINVAL
	}
	return done(proc.Store(t, out, used.Rusage()))
}

func times(t *thread, a *args) (int64, error) {
	out := a[0].Addr()
	ticks := func(d time.Duration) int64 { return int64(d / abi.ClockTick) }
	own, children := t.Process.Usage(), t.Process.ChildUsage()
	used := abi.Tms{User: ticks(own.User()), System: ticks(own.System), ChildrenUser: ticks(children.User()), ChildrenSystem: ticks(children.System)}
	return ticks(t.Kernel.Sched.Now()), proc.StoreOptional(t, out, used)
}
