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

// chargeIdle accounts for the time since the last charge, during which c had no running task.
func (c *cpu) chargeIdle(now time.Duration) {
	if c.blocked > 0 {
		c.ioWait += c.elapsed(now)
	} else {
		c.idle += c.elapsed(now)
	}
}

// Idle returns how long a CPU has had nothing to run. ioWait is the part of that time in which
// a task that last ran there was waiting for a disk, and idle is the rest.
func (s *Scheduler) Idle(id abi.CPU) (idle, ioWait time.Duration) {
	c := &s.cpus[id]
	if c.running == nil {
		c.chargeIdle(s.Now())
	}
	return c.idle, c.ioWait
}
