package commit

import "tidemark/mm/page"

// Under Strict, all promises together stay a reserve short of RAM plus swap,
// and the promised page tables stay a reserve short of RAM. So when no frame is
// free, some frame holds a page that can move, and some slot is free to take it.

const (
	reserveShare = 16 // the reserve is one frame in this many
	minReserve   = 8
	maxReserve   = 512
)

// reserve returns the frames that are never promised. They are also where
// programs' code runs from, which is not charged because it can be read again.
func (a *Accounting) reserve() page.Count {
	return min(max(a.Frames/reserveShare, minReserve), maxReserve)
}

// Limit returns the most that Strict promises in all.
func (a *Accounting) Limit() page.Count { return a.Frames + a.Slots - a.reserve() }

// Allows reports whether the mode lets us promise c on top of what is promised already.
func (a *Accounting) Allows(c Cost) bool {
	switch a.Mode {
	case Always:
		return true
	case Heuristic:
		return c.Total() <= a.Frames+a.Slots
	}
	// Another mode may have left us over a limit. That stops only what would make it worse.
	after := a.committed.Plus(c)
	if c.Total() > 0 && after.Total() > a.Limit() {
		return false
	}
	if c.Tables > 0 && after.Tables > a.Frames-a.reserve() {
		return false
	}
	return true
}

// Available returns how much more can be promised, for the message that goes with a refusal.
func (a *Accounting) Available() page.Count {
	if a.Mode == Heuristic {
		return a.Frames + a.Slots
	}
	return max(a.Limit()-a.committed.Total(), 0)
}

// FitsAlone reports whether c would be admitted if a were the only account. If so, it is worth trying again later.
func (account *Account) FitsAlone(c Cost) bool {
	alone := *account.accounting
	alone.committed = account.charged
	return alone.Allows(c)
}
