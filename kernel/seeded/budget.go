package seeded

import "time"

// A Budget is a timeout that is the same on any host, because it counts the programs' instructions.
//
// A kernel that is stuck in a loop cannot check its own budget. So a healthy kernel sends heartbeats, and the launcher counts
// the instructions since the last one.
type Budget struct {
	Most      time.Duration // one instruction is a nanosecond
	Stop      func(Reason)  // is called once, at a point where the kernel could take an interrupt
	Heartbeat func()

	stopped  bool
	lastBeat time.Duration // on the hardware's clock
}

// A Reason is why a Budget stops the machine.
type Reason int

// The reasons.
const (
	RanOut     Reason = iota
	Deadlocked        // every thread is asleep, and nothing can wake one
)

const beatPeriod = 20 * time.Millisecond

// check stops the machine if more than the budget is spent. b may be nil.
func (b *Budget) check(spent time.Duration) {
	if b != nil && spent > b.Most {
		b.stop(RanOut)
	}
}

func (b *Budget) stop(why Reason) {
	if !b.stopped {
		b.stopped = true
		b.Stop(why)
	}
}

func (b *Budget) beat(hardwareTime time.Duration) {
	if hardwareTime-b.lastBeat > beatPeriod {
		b.lastBeat = hardwareTime
		b.Heartbeat()
	}
}
