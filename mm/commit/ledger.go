// Package commit keeps the kernel's promises of memory.
//
// brk and mmap hand out addresses, and the frames come later. By then it is
// too late to say no: a store instruction cannot return an errno. So the kernel
// counts what it has promised, and refuses a request that RAM and swap together
// could not cover. Then no touch can fail.
//
//	|<─────────────────────── RAM and swap ────────────────────────>|
//	|<─────────────────────── the limit ────────────────>| reserve  |
//	| promised to A | promised to B | files |    room    |
//
// ledger.go keeps the books, and policy.go decides when to say no.
//
// Read it with OSTEP chapter 21, "Beyond Physical Memory: Mechanisms". The modes
// are Linux's: see its Documentation/mm/overcommit-accounting.rst.
package commit

import "tidemark/mm/page"

// A Mode is a policy for promising memory. The values are those of /proc/sys/vm/overcommit_memory.
type Mode uint8

// The modes.
const (
	Heuristic Mode = iota // refuse only what could never fit
	Always                // never refuse
	Strict                // promise only what can be delivered
)

// A Cost is the most memory that something can come to need. The cost of a change can be negative.
type Cost struct {
	Pages  page.Count // which may be in RAM or in swap
	Tables page.Count // page tables, which are always in RAM
}

// Plus returns c and d together.
func (c Cost) Plus(d Cost) Cost { return Cost{Pages: c.Pages + d.Pages, Tables: c.Tables + d.Tables} }

// Minus returns c less d.
func (c Cost) Minus(d Cost) Cost { return Cost{Pages: c.Pages - d.Pages, Tables: c.Tables - d.Tables} }

// Total returns the pages and the tables as one figure.
func (c Cost) Total() page.Count { return c.Pages + c.Tables }

// A Ledger records what a machine has promised.
type Ledger struct {
	Mode   Mode       // it may change at any time, and governs later requests
	Frames page.Count // of RAM
	Slots  page.Count // of swap

	promised Cost
}

// Promised returns the sum of all the accounts.
func (l *Ledger) Promised() Cost { return l.promised }

// An Account is one holder's share of the promises.
type Account struct {
	ledger *Ledger
	held   Cost
}

// NewAccount returns an account that holds nothing.
func (l *Ledger) NewAccount() Account { return Account{ledger: l} }

// Held returns what has been promised to a.
func (a *Account) Held() Cost { return a.held }

// Charge records a promise. It does not ask whether that is allowed: see Ledger.Admits.
func (a *Account) Charge(c Cost) {
	a.held = a.held.Plus(c)
	a.ledger.promised = a.ledger.promised.Plus(c)
}

// Refund takes back a promise.
func (a *Account) Refund(c Cost) {
	a.held = a.held.Minus(c)
	a.ledger.promised = a.ledger.promised.Minus(c)
}
