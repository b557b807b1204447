package sched

import "tidemark/abi"

// Each CPU has its own policy, and so its own line of tasks. A task moves only as it joins a
// line, and only if another is shorter. A busy task does that at every tick, which evens out the load.
//
// Read it with OSTEP chapter 10, "Multiprocessor Scheduling".

// Affinity returns the CPUs that t may run on.
func (t *Task) Affinity() abi.CPUSet { return t.sched.CPUs() &^ t.forbidden }

// SetAffinity keeps t to the CPUs in set, of which at least one must exist. t need not have started.
// If it is running elsewhere, it moves when it is next preempted, so the caller sees to that.
func (t *Task) SetAffinity(set abi.CPUSet) { t.forbidden = ^set }

// bestCPU returns where t, which is in no line, should go.
func (s *Scheduler) bestCPU(t *Task) *cpu {
	if s.smp == nil {
		return t.cpu
	}
	return s.leastLoaded(t)
}

func (s *Scheduler) leastLoaded(t *Task) *cpu {
	best := t.cpu
	if s.noMigration && !t.forbidden.Has(best.id) {
		return best
	}
	for i := range s.cpus {
		c := &s.cpus[i]
		if !t.forbidden.Has(c.id) && (c.load < best.load || t.forbidden.Has(best.id)) {
			best = c
		}
	}
	return best
}

// startOn makes t ready on c, where it is new. What another CPU's policy knew of it means nothing there.
func (s *Scheduler) startOn(c *cpu, t *Task) {
	t.cpu = c
	t.schedEntity = schedEntity{}
	c.runQueue.enqueueNew(t)
	s.addLoad(c)
}

// wake makes ready a task that was asleep.
func (s *Scheduler) wake(t *Task) {
	c := s.bestCPU(t)
	if c != t.cpu {
		s.startOn(c, t)
		return
	}
	c.runQueue.enqueueWoken(t)
	s.addLoad(c)
}

// requeue makes ready a task that was running.
func (s *Scheduler) requeue(t *Task) {
	c := s.bestCPU(t)
	if c != t.cpu {
		s.startOn(c, t)
		return
	}
	c.runQueue.enqueue(t)
	c.load++
}

// addLoad counts a task that has joined c's line, and wakes c if it had nothing to do.
func (s *Scheduler) addLoad(c *cpu) {
	c.load++
	if c.load == 1 && c != s.current {
		s.smp.Interrupt(c.id)
	}
}

// pickNext returns the next task for this CPU, or nil. Any that has been barred from it while waiting goes elsewhere.
func (s *Scheduler) pickNext() *Task {
	for {
		t := s.current.runQueue.pickNext()
		if t == nil || !t.forbidden.Has(s.current.id) {
			return t
		}
		s.current.load--
		s.startOn(s.bestCPU(t), t)
	}
}
