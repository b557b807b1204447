package commit

import "tidemark/mm/page"

// This is the stand-in for the limits lab: see labs/limits.md. Even when Strict,
// it promises anything that the machine could hold, however much it has promised already.

// Limit returns the most that Strict promises in all.
func (a *Accounting) Limit() page.Count { return a.Slots + a.Frames }

// Allows reports whether the mode lets us promise c on top of what is promised already.
func (a *Accounting) Allows(c Cost) bool { return a.Mode == Always || c.Pages <= a.Limit() }

// Available returns how much more can be promised, for the message that goes with a refusal.
func (a *Accounting) Available() page.Count { return a.Limit() }

// FitsAlone reports whether c would be admitted if a were the only account. If so, it is worth trying again later.
func (account *Account) FitsAlone(c Cost) bool { return false }
