// Package commit does commit accounting: it counts the memory that programs have been granted, whether or
// not they have used it yet.
//
// brk and mmap return addresses, and frames are allocated later, at page faults. A page fault is too late to refuse, because a
// store instruction cannot return an errno. So the kernel charges for memory when it grants it, and refuses a request that RAM
// and swap together could not hold. The total of all charges is the committed memory.
//
//	|<──────────────────────── RAM and swap ─────────────────────────>|
//	|<──────────────────── the commit limit ──────────────>| reserve  |
//	|  charged to A  |  charged to B  | files | available  |
//
// accounting.go records the charges, and policy.go decides when to refuse.
//
// See OSTEP chapter 21, "Beyond Physical Memory: Mechanisms". The modes are Linux's: see its
// Documentation/mm/overcommit-accounting.rst.
package commit

import "tidemark/mm/page"

// A Mode is an overcommit policy. The values are those of /proc/sys/vm/overcommit_memory.
type Mode uint8

// The modes.
const (
	Heuristic Mode = iota // refuse only a request that is larger than RAM plus swap
	Always                // never refuse
	Strict                // refuse a request that would exceed the commit limit
)

// A Cost is the most memory that something could ever need. The cost of a change can be negative.
type Cost struct {
	Pages  page.Count // pages, which may be in RAM or in swap
	Tables page.Count // page tables, which are always in RAM
}

// Plus returns c and d together.
func (c Cost) Plus(d Cost) Cost { return Cost{Pages: c.Pages + d.Pages, Tables: c.Tables + d.Tables} }

// Minus returns c minus d.
func (c Cost) Minus(d Cost) Cost { return Cost{Pages: c.Pages - d.Pages, Tables: c.Tables - d.Tables} }

// Total returns the pages and the tables as one figure.
func (c Cost) Total() page.Count { return c.Pages + c.Tables }

// Accounting records a machine's committed memory. Linux keeps the total in vm_committed_as. xv6 has no need for it while it
// allocates frames eagerly.
type Accounting struct {
	Mode   Mode       // it may change at any time, and applies to later requests
	Frames page.Count // the size of RAM
	Slots  page.Count // the size of swap

	committed Cost
}

// Committed returns the sum of all the accounts.
func (a *Accounting) Committed() Cost { return a.committed }

// An Account records the charges of one user of memory, such as an address space.
type Account struct {
	accounting *Accounting
	charged    Cost
}

// NewAccount returns an account with no charges.
func (a *Accounting) NewAccount() Account { return Account{accounting: a} }

// Charged returns the account's total.
func (account *Account) Charged() Cost { return account.charged }

// Charge adds c to the account. It does not check whether that is allowed: see Accounting.Allows.
func (account *Account) Charge(c Cost) {
	account.charged = account.charged.Plus(c)
	account.accounting.committed = account.accounting.committed.Plus(c)
}

// Uncharge subtracts c from the account.
func (account *Account) Uncharge(c Cost) {
	account.charged = account.charged.Minus(c)
	account.accounting.committed = account.accounting.committed.Minus(c)
}
