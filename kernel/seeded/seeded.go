// Package seeded makes a run repeat exactly. It stands between the kernel and
// the hardware, and replaces each thing that the host's speed could change:
//
//	the clock    counts the programs' own instructions, one a nanosecond, and jumps over idle time
//	preemption   falls after a number of instructions that the seed chooses
//	randomness   comes from the seed
//	disks        finish each request after a fixed time on that clock: see package slowdisk
//	input        takes no time: the machine stands still until it has come
//
// The kernel's own instructions are not counted, because it spins for a disk and
// collects its garbage. Each of its services has a fixed cost instead.
//
// See OSTEP chapter 26, "Concurrency: An Introduction".
package seeded

import (
	"math/rand/v2"
	"time"

	"tidemark/mm"
	"tidemark/proc"
	"tidemark/sched"
)

// Hardware is a machine whose clock counts instructions, the kernel's among them.
type Hardware interface {
	// RunFor is proc.CPU's Run, with an interrupt after limit. It returns how long the program ran.
	RunFor(c *proc.Context, root mm.Frame, limit time.Duration) time.Duration
	SaveState(c *proc.Context)
	Now() time.Duration
	Poll()
	// AwaitMessage waits for up to timeout of real time, and reports whether the launcher has sent something for Poll.
	AwaitMessage(timeout time.Duration) bool
}

// Config describes a run.
type Config struct {
	Seed   uint64
	Budget *Budget // may be nil

	AwaitsInput func() bool // reports whether some program is waiting for input
	Typed       bool        // a person or a test may send input at any time, so the machine cannot pause for it
	Driven      bool        // the launcher may ask for something at any time
}

// The fixed costs.
const (
	trapCost  = 5 * time.Microsecond  // a system call or a fault
	clockCost = 250 * time.Nanosecond // each time that the kernel reads the clock, so that time passes in a long system call
)

// horizon is as far as the clock goes, so that a sleep for ever cannot overflow it.
const horizon = 100 * year

const year = 365 * 24 * time.Hour

// A Machine implements sched.Machine and proc.CPU.
type Machine struct {
	Config
	Booted time.Duration // since 1970, when Now was 0

	hardware   Hardware
	now, alarm time.Duration
	spent      time.Duration // the part of now that was not idle

	// Each has its own generator, so that a program's use of random numbers does not move its preemptions.
	bytes, slices *rand.Rand
	longestSlice  time.Duration
	sliceLeft     time.Duration
}

// New returns a machine whose clock reads 0, at some time in the year 2000.
func New(hardware Hardware, c Config) *Machine {
	m := &Machine{Config: c, hardware: hardware, alarm: sched.Forever}
	m.bytes = rand.New(rand.NewPCG(c.Seed, 1))
	m.slices = rand.New(rand.NewPCG(c.Seed, 2))
	y2k := time.Duration(time.Date(2000, time.January, 1, 0, 0, 0, 0, time.UTC).UnixNano())
	m.Booted = y2k + time.Duration(m.bytes.Int64N(int64(year))).Truncate(time.Second)

	// Some races need many short time slices, and others need a long one. So the longest time slice depends on the seed too.
	const doublings = 8
	m.longestSlice = sched.TimeSlice >> m.slices.IntN(doublings+1)
	m.newSlice()
	return m
}

func (m *Machine) newSlice() {
	m.sliceLeft = 1 + time.Duration(m.slices.Int64N(int64(m.longestSlice)))
}

// Random fills p.
func (m *Machine) Random(p []byte) {
	for i := range p {
		p[i] = byte(m.bytes.Uint64())
	}
}

// Now implements sched.Machine.
func (m *Machine) Now() time.Duration {
	m.spend(clockCost)
	return m.now
}

func (m *Machine) spend(d time.Duration) {
	m.now += d
	m.spent += d
	if m.Budget != nil {
		m.Budget.beat(m.hardware.Now())
	}
}

// Instructions returns how many instructions the programs have run, plus the fixed costs of their traps.
func (m *Machine) Instructions() int64 { return int64(m.spent) }

// SetAlarm implements sched.Machine.
func (m *Machine) SetAlarm(at time.Duration) { m.alarm = at }

// Run implements proc.CPU. It interrupts the program at the alarm, or sooner if the seed says so.
func (m *Machine) Run(c *proc.Context, root mm.Frame) {
	if limit := min(m.alarm-m.now, m.sliceLeft); limit > 0 {
		ran := m.hardware.RunFor(c, root, limit)
		m.sliceLeft -= ran
		m.spend(ran)
	} else {
		c.Regs.Vector = proc.FirstInterrupt // it came due in the kernel
	}

	if vector := c.Regs.Vector; vector < proc.FirstInterrupt || vector == proc.SyscallVector {
		m.spend(trapCost)
	} else {
		m.newSlice()
	}
	m.Budget.check(m.spent)
}

// SaveState implements proc.CPU.
func (m *Machine) SaveState(c *proc.Context) { m.hardware.SaveState(c) }

// Poll implements sched.Machine.
func (m *Machine) Poll() {
	m.Budget.check(m.spent)
	m.hardware.Poll()
	for !m.Typed && m.AwaitsInput() {
		m.hardware.AwaitMessage(sched.Forever)
		m.hardware.Poll()
	}
}

// SkipTo moves the clock on to the given time, during which no program runs.
func (m *Machine) SkipTo(at time.Duration) { m.now = max(m.now, at) }

// Halt implements sched.Machine.
func (m *Machine) Halt() {
	switch {
	case m.alarm > horizon:
		if m.Budget != nil && !m.Driven && !m.AwaitsInput() {
			m.Budget.stop(Deadlocked)
			return
		}
		m.hardware.AwaitMessage(sched.Forever)
	case m.AwaitsInput():
		// If the clock jumped ahead while a person was typing, every timeout would expire at once.
		if !m.hardware.AwaitMessage(m.alarm - m.now) {
			m.SkipTo(m.alarm)
		}
	default:
		m.SkipTo(m.alarm)
	}
}
