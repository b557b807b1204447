package commit

import "tidemark/mm/page"

// In Strict mode, committed memory may not exceed RAM plus swap minus a reserve, and committed page tables may not
// exceed RAM minus the reserve. So whenever no frame is free, some frame holds a page that can be evicted, and some swap
// slot is free to hold that page.

const (
	reserveShare = 16 // the reserve is one frame in this many
	minReserve   = 8
	maxReserve   = 512
)

// reserve returns how many frames are never committed. They also hold programs' code, which is not charged because it can be
// read again from its file.
func (a *Accounting) reserve() page.Count {
	return min(max(a.Frames/reserveShare, minReserve), maxReserve)
}

// Limit returns the commit limit: the most memory that Strict mode commits.
func (a *Accounting) Limit() page.Count { return a.Frames + a.Slots - a.reserve() }

// Allows reports whether the mode allows c to be charged, in addition to what is committed already.
func (a *Accounting) Allows(c Cost) bool {
	switch a.Mode {
	case Always:
		return true
	case Heuristic:
		return c.Total() <= a.Frames+a.Slots
	}
	// Committed memory may already exceed a limit, if the mode has changed. Refuse only a
	// request that would add to the excess.
	after := a.committed.Plus(c)
	if c.Total() > 0 && after.Total() > a.Limit() {
		return false
	}
	if c.Tables > 0 && after.Tables > a.Frames-a.reserve() {
		return false
	}
	return true
}

// Available returns how much more can be committed. It is used in the message that explains a refusal.
func (a *Accounting) Available() page.Count {
	if a.Mode == Heuristic {
		return a.Frames + a.Slots
	}
	return max(a.Limit()-a.committed.Total(), 0)
}

// FitsAlone reports whether c would be allowed if this were the only account. If so, the request may succeed after
// other processes free memory.
func (account *Account) FitsAlone(c Cost) bool {
	alone := *account.accounting
	alone.committed = account.charged
	return alone.Allows(c)
}
