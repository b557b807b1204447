package proc

import (
	"time"

	"tidemark/abi"
	"tidemark/mm"
)

// Usage is the resources that a thread or a process has used.
type Usage struct {
	CPU          time.Duration
	System       time.Duration // the part of CPU that was spent in the kernel
	Minor, Major int64         // page faults
	Peak         mm.Pages
}

// User returns the CPU time that was in ring 3.
func (u Usage) User() time.Duration { return u.CPU - u.System }

func (u *Usage) add(v Usage) {
	u.CPU += v.CPU
	u.System += v.System
	u.Minor += v.Minor
	u.Major += v.Major
	u.Peak = max(u.Peak, v.Peak)
}

// Rusage converts u to the form that getrusage returns.
func (u Usage) Rusage() abi.Rusage {
	return abi.Rusage{
		User: abi.ToTimeval(u.User()), System: abi.ToTimeval(u.System),
		MaxRSS: int64(u.Peak.Bytes() / 1024), MinorFaults: u.Minor, MajorFaults: u.Major,
	}
}

// Usage returns what t has consumed.
func (t *Thread) Usage() Usage {
	u := Usage{CPU: t.Used(), Minor: t.minorFaults, Major: t.majorFaults}
	u.System = t.samples.systemPart(u.CPU)
	return u
}

// Usage returns what all of p's threads have consumed.
func (p *Process) Usage() Usage {
	u := p.ended
	for _, t := range p.threads {
		u.add(t.Usage())
	}
	if p.AddressSpace != nil {
		u.Peak = max(u.Peak, p.AddressSpace.Peak())
	}
	return u
}

// ChildUsage returns what the children that p has waited for consumed.
func (p *Process) ChildUsage() Usage { return p.reaped }
