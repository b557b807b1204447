package commit

import "tidemark/mm/page"

// This is the starter code for the limits lab: see labs/limits.md. Even in Strict mode, it allows any request that the machine
// could hold, however much is committed already.

// Limit returns the commit limit: the most memory that Strict mode commits.
func (a *Accounting) Limit() page.Count { return a.Slots + a.Frames }

// Allows reports whether the mode allows c to be charged, in addition to what is committed already.
func (a *Accounting) Allows(c Cost) bool { return a.Mode == Always || c.Pages <= a.Limit() }

// Available returns how much more can be committed. It is used in the message that explains a refusal.
func (a *Accounting) Available() page.Count { return a.Limit() }

// FitsAlone reports whether c would be allowed if this were the only account. If so, the request may succeed after
// other processes free memory.
func (account *Account) FitsAlone(c Cost) bool { return false }
