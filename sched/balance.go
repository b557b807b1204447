package sched

import "tidemark/abi"

// Load balancing. Each CPU has its own run queue. A task can migrate only at the moment that it joins a run queue, and only to
// a CPU that has fewer tasks. A busy task rejoins a run queue at every timer interrupt, which evens out the load.
//
// See OSTEP chapter 10, "Multiprocessor Scheduling".

// Affinity returns the CPUs that t may run on.
func (t *Task) Affinity() abi.CPUSet { return t.sched.CPUs() &^ t.forbidden }

// SetAffinity restricts t to the CPUs in set, of which at least one must exist. t need not have started. If t is running on
// another CPU, it migrates when it is next preempted, so the caller must cause that preemption.
func (t *Task) SetAffinity(set abi.CPUSet) { t.forbidden = ^set }

// bestCPU returns the CPU whose run queue t should join.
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

// startOn adds t to c's run queue as a new task. A virtual runtime from another CPU's run queue has no meaning there.
func (s *Scheduler) startOn(c *cpu, t *Task) {
	t.cpu = c
	t.schedEntity = schedEntity{}
	c.runQueue.enqueueNew(t)
	s.addLoad(c)
}

// wake puts a task that was sleeping in a run queue.
func (s *Scheduler) wake(t *Task) {
	c := s.bestCPU(t)
	if c != t.cpu {
		s.startOn(c, t)
		return
	}
	c.runQueue.enqueueWoken(t)
	s.addLoad(c)
}

// requeue puts a task that was running back in a run queue.
func (s *Scheduler) requeue(t *Task) {
	c := s.bestCPU(t)
	if c != t.cpu {
		s.startOn(c, t)
		return
	}
	c.runQueue.enqueue(t)
	c.load++
}

// addLoad counts a task that has joined c's run queue, and sends c an IPI if c was idle.
func (s *Scheduler) addLoad(c *cpu) {
	c.load++
	if c.load == 1 && c != s.current {
		s.smp.Interrupt(c.id)
	}
}

// pickNext returns the next task for the current CPU, or nil. It migrates any task whose affinity no longer allows this CPU.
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
