package sched

import (
	"time"

	"tidemark/abi"
)

// Accounting for CPU time.

// charge adds the time since the last charge to the running task.
func (c *cpu) charge(now time.Duration) {
	ran := c.elapsed(now)
	c.running.used += ran
	c.runQueue.charge(c.running, ran)
}

// elapsed returns the time since it was last called.
func (c *cpu) elapsed(now time.Duration) time.Duration {
	before := c.since
	c.since = now
	return now - before
}

// Used returns t's CPU time, up to this moment.
func (t *Task) Used() time.Duration {
	if !t.isRunning() {
		return t.used
	}
	return t.used + t.sched.Now() - t.cpu.since
}

func (t *Task) isRunning() bool { return t.cpu != nil && t.cpu.running == t }

// Idle returns how long a CPU has had nothing to run.
func (s *Scheduler) Idle(id abi.CPU) time.Duration {
	c := &s.cpus[id]
	if c.running != nil {
		return c.idle
	}
	return c.idle + s.Now() - c.since
}
