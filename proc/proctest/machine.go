package proctest

import (
	"slices"
	"testing"
	"time"

	"tidemark/sched"
)

// lifetime is how long a Machine's clock may run, so that a test cannot run forever.
const lifetime = time.Hour

// A Machine is a simulated sched.Machine. Its clock moves only when it is told to, or when it halts.
type Machine struct {
	t      testing.TB
	now    time.Duration
	alarm  time.Duration
	events []event // the earliest is first
}

// An event is something that a device does.
type event struct {
	when time.Duration
	do   func()
}

// NewMachine returns a machine whose clock reads 0.
func NewMachine(t testing.TB) *Machine { return &Machine{t: t, alarm: sched.Forever} }

// Now implements sched.Machine.
func (m *Machine) Now() time.Duration { return m.now }

// SetAlarm implements sched.Machine.
func (m *Machine) SetAlarm(at time.Duration) { m.alarm = at }

// Halt implements sched.Machine: the clock jumps to the next interrupt.
func (m *Machine) Halt() {
	if m.nextInterrupt() > lifetime {
		m.t.Fatalf("deadlock: every task is asleep, and nothing will wake one")
	}
	m.Work(lifetime)
}

// Poll implements sched.Machine: it runs the events that are due.
func (m *Machine) Poll() {
	for len(m.events) > 0 && m.events[0].when <= m.now {
		due := m.events[0]
		m.events = m.events[1:]
		due.do()
	}
}

// After makes a device interrupt once delay has passed. The Poll that follows calls do.
func (m *Machine) After(delay time.Duration, do func()) {
	when := m.now + delay
	place := 0
	for place < len(m.events) && m.events[place].when <= when {
		place++
	}
	m.events = slices.Insert(m.events, place, event{when: when, do: do})
}

// Advance lets time pass with interrupts off, as it does in the kernel.
func (m *Machine) Advance(d time.Duration) {
	m.now += d
	if m.now > lifetime {
		m.t.Fatalf("the machine is still busy after %v", lifetime)
	}
}

// Work lets time pass with interrupts on, as in user mode. It stops at an interrupt, and returns what is left of d.
func (m *Machine) Work(d time.Duration) (left time.Duration, interrupted bool) {
	untilInterrupt := max(m.nextInterrupt()-m.now, 0)
	if d < untilInterrupt {
		m.Advance(d)
		return 0, false
	}
	m.Advance(untilInterrupt)
	if m.alarm <= m.now {
		m.alarm = sched.Forever // an alarm fires only once
	}
	return d - untilInterrupt, true
}

func (m *Machine) nextInterrupt() time.Duration {
	if len(m.events) == 0 {
		return m.alarm
	}
	return min(m.alarm, m.events[0].when)
}
