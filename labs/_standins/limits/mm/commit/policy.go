package commit

import "tidemark/mm/page"

// This is the stand-in for the limits lab: see labs/limits.md. Even when Strict,
// it promises anything that the machine could hold, however much it has promised already.

// Limit returns the most that Strict promises in all.
func (l *Ledger) Limit() page.Count { return l.Slots + l.Frames }

// Admits reports whether the mode lets us promise c on top of what is promised already.
func (l *Ledger) Admits(c Cost) bool { return l.Mode == Always || c.Pages <= l.Limit() }

// Room returns how much more can be promised, for the message that goes with a refusal.
func (l *Ledger) Room() page.Count { return l.Limit() }

// FitsAlone reports whether c would be admitted if a were the only account. If so, it is worth trying again later.
func (a *Account) FitsAlone(c Cost) bool { return false }
