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
// accounting.go keeps the books, and policy.go decides when to say no.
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

// A Accounting records what a machine has promised.
type Accounting struct {
	Mode   Mode       // it may change at any time, and governs later requests
	Frames page.Count // of RAM
	Slots  page.Count // of swap

	committed Cost
}

// Committed returns the sum of all the accounts.
func (a *Accounting) Committed() Cost { return a.committed }

// An Account is one holder's share of the promises.
type Account struct {
	accounting *Accounting
	charged    Cost
}

// NewAccount returns an account that holds nothing.
func (a *Accounting) NewAccount() Account { return Account{accounting: a} }

// Charged returns what has been promised to a.
func (account *Account) Charged() Cost { return account.charged }

// Charge records a promise. It does not ask whether that is allowed: see Ledger.Admits.
func (account *Account) Charge(c Cost) {
	account.charged = account.charged.Plus(c)
	account.accounting.committed = account.accounting.committed.Plus(c)
}

// Uncharge takes back a promise.
func (account *Account) Uncharge(c Cost) {
	account.charged = account.charged.Minus(c)
	account.accounting.committed = account.accounting.committed.Minus(c)
}
