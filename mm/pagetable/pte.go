package pagetable

import (
	"sync/atomic"

	"tidemark/mm/disk"
	"tidemark/mm/frame"
)

// An PTE is one row of a page table: Intel SDM volume 3A, section 4.5.
//
//	 63       51        12      9      6   5   2   1   0
//	| NoExec | frame number | Swapped | D | A | U | W | P |
//
// The CPU ignores an entry whose P bit is clear, so a page that is in swap
// keeps its slot where the frame number was. An entry of 0 is empty: a touch
// gets zeros, or the page of the file that is mapped there.
type PTE uint64

// The bits of an entry.
const (
	Present  PTE = 1 << 0
	Writable PTE = 1 << 1
	User     PTE = 1 << 2 // clear under PROT_NONE: the page stays, and ring 3 cannot reach it
	Accessed PTE = 1 << 5 // the CPU sets it whenever it loads the entry into the TLB
	Dirty    PTE = 1 << 6 // and this one when it writes through the entry
	Swapped  PTE = 1 << 9 // our own: the CPU leaves this bit to the kernel
	NoExec   PTE = 1 << 63
)

// numberShift is where the frame number starts.
const numberShift = 12

// ForFrame returns a present entry that maps f, with the given bits besides.
func ForFrame(f frame.Number, bits PTE) PTE { return PTE(f)<<numberShift | Present | bits }

// ForSlot returns the entry of a page that is in swap.
func ForSlot(slot disk.Block) PTE { return PTE(slot)<<numberShift | Swapped }

// Has reports whether all of bits are set in e.
func (pte PTE) Has(bits PTE) bool { return pte&bits == bits }

// Without returns e with bits cleared.
func (pte PTE) Without(bits PTE) PTE { return pte &^ bits }

// AtomicSet sets Accessed or Dirty in an entry that is in use. Another CPU may be setting the other one, so it must be atomic.
func (pte *PTE) AtomicSet(bits PTE) { atomic.OrUint64((*uint64)(pte), uint64(bits)) }

// AtomicClear clears one of them, likewise.
func (pte *PTE) AtomicClear(bits PTE) { atomic.AndUint64((*uint64)(pte), ^uint64(bits)) }

// Frame returns the frame of a Present entry. A Number has 32 bits, so converting to one drops NoExec.
func (pte PTE) Frame() frame.Number { return frame.Number(pte >> numberShift) }

// Slot returns the slot of a Swapped entry.
func (pte PTE) Slot() disk.Block { return disk.Block(pte >> numberShift) }
