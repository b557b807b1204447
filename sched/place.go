package sched

import "tidemark/abi"

// Each CPU has its own policy, and so its own line of tasks. A task moves only as it joins a
// line, and only if another is shorter. A busy task does that at every tick, which evens out the load.
//
// Read it with OSTEP chapter 10, "Multiprocessor Scheduling".

// Affinity returns the CPUs that t may run on.
func (t *Task) Affinity() abi.CPUSet { return t.sched.CPUs() &^ t.barred }

// SetAffinity keeps t to the CPUs in set, of which at least one must exist. t need not have started.
// If it is running elsewhere, it moves when it is next preempted, so the caller sees to that.
func (t *Task) SetAffinity(set abi.CPUSet) { t.barred = ^set }

// bestCPU returns where t, which is in no line, should go.
func (s *Scheduler) bestCPU(t *Task) *cpu {
	if s.several == nil {
		return t.cpu
	}
	return s.leastLoaded(t)
}

func (s *Scheduler) leastLoaded(t *Task) *cpu {
	best := t.cpu
	if s.steady && !t.barred.Has(best.id) {
		return best
	}
	for i := range s.cpus {
		c := &s.cpus[i]
		if !t.barred.Has(c.id) && (c.load < best.load || t.barred.Has(best.id)) {
			best = c
		}
	}
	return best
}

// startOn makes t ready on c, where it is new. What another CPU's policy knew of it means nothing there.
func (s *Scheduler) startOn(c *cpu, t *Task) {
	t.cpu = c
	t.share = share{}
	c.policy.started(t)
	s.addLoad(c)
}

// wake makes ready a task that was asleep.
func (s *Scheduler) wake(t *Task) {
	c := s.bestCPU(t)
	if c != t.cpu {
		s.startOn(c, t)
		return
	}
	c.policy.woken(t)
	s.addLoad(c)
}

// putBack makes ready a task that was running.
func (s *Scheduler) putBack(t *Task) {
	c := s.bestCPU(t)
	if c != t.cpu {
		s.startOn(c, t)
		return
	}
	c.policy.putBack(t)
	c.load++
}

// addLoad counts a task that has joined c's line, and wakes c if it had nothing to do.
func (s *Scheduler) addLoad(c *cpu) {
	c.load++
	if c.load == 1 && c != s.here {
		s.several.Interrupt(c.id)
	}
}

// pick returns the next task for this CPU, or nil. Any that has been barred from it while waiting goes elsewhere.
func (s *Scheduler) pick() *Task {
	for {
		t := s.here.policy.pick()
		if t == nil || !t.barred.Has(s.here.id) {
			return t
		}
		s.here.load--
		s.startOn(s.bestCPU(t), t)
	}
}
