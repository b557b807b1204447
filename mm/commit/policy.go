package commit

import "tidemark/mm/page"

// Under Strict, all promises together stay a reserve short of RAM plus swap,
// and the promised page tables stay a reserve short of RAM. So when no frame is
// free, some frame holds a page that can move, and some slot is free to take it.

const (
	reserveShare = 16 // the reserve is one frame in this many
	leastReserve = 8
	mostReserve  = 512
)

// reserve returns the frames that are never promised. They are also where
// programs' code runs from, which is not charged because it can be read again.
func (l *Ledger) reserve() page.Count {
	return min(max(l.Frames/reserveShare, leastReserve), mostReserve)
}

// Limit returns the most that Strict promises in all.
func (l *Ledger) Limit() page.Count { return l.Frames + l.Slots - l.reserve() }

// Admits reports whether the mode lets us promise c on top of what is promised already.
func (l *Ledger) Admits(c Cost) bool {
	switch l.Mode {
	case Always:
		return true
	case Heuristic:
		return c.Total() <= l.Frames+l.Slots
	}
	// Another mode may have left us over a limit. That stops only what would make it worse.
	after := l.promised.Plus(c)
	if c.Total() > 0 && after.Total() > l.Limit() {
		return false
	}
	if c.Tables > 0 && after.Tables > l.Frames-l.reserve() {
		return false
	}
	return true
}

// Room returns how much more can be promised, for the message that goes with a refusal.
func (l *Ledger) Room() page.Count {
	if l.Mode == Heuristic {
		return l.Frames + l.Slots
	}
	return max(l.Limit()-l.promised.Total(), 0)
}

// FitsAlone reports whether c would be admitted if a were the only account. If so, it is worth trying again later.
func (a *Account) FitsAlone(c Cost) bool {
	alone := *a.ledger
	alone.promised = a.held
	return alone.Admits(c)
}
