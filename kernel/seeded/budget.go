package seeded

import "time"

// A Budget is a timeout that is the same on any host: a number of the programs' instructions.
//
// A kernel that is stuck in a loop cannot notice. So one that is not gives a
// heartbeat, and the launcher counts the instructions since the last.
type Budget struct {
	Most      time.Duration // one instruction is a nanosecond
	Stop      func(Reason)  // does not return
	Heartbeat func()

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

func (b *Budget) check(spent, hardwareTime time.Duration) {
	if spent > b.Most {
		b.Stop(RanOut)
	}
	if hardwareTime-b.lastBeat > beatPeriod {
		b.lastBeat = hardwareTime
		b.Heartbeat()
	}
}
