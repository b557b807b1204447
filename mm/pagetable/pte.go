package pagetable

import (
	"sync/atomic"

	"tidemark/mm/disk"
	"tidemark/mm/frame"
)

// A PTE is a page-table entry: Intel SDM volume 3A, section 4.5. Linux and xv6 call it pte_t.
//
//	 63       51        12      9      6   5   2   1   0
//	| NoExec | frame number | Swapped | D | A | U | W | P |
//
// The CPU ignores the rest of a PTE whose present (P) bit is clear. So for a page that is in swap, the kernel stores the swap
// slot in place of the frame number. A PTE of 0 is empty: the page has not been accessed yet.
type PTE uint64

// The bits of a PTE.
const (
	Present  PTE = 1 << 0
	Writable PTE = 1 << 1
	User     PTE = 1 << 2 // clear under PROT_NONE: the page keeps its frame, but user mode cannot access it
	Accessed PTE = 1 << 5 // the CPU sets it whenever it loads the PTE into the TLB
	Dirty    PTE = 1 << 6 // the CPU sets it when it writes to the page
	Swapped  PTE = 1 << 9 // defined by this kernel: the CPU ignores this bit
	NoExec   PTE = 1 << 63
)

// numberShift is where the frame number starts.
const numberShift = 12

// ForFrame returns a present PTE that maps f, and also has the given bits.
func ForFrame(f frame.Number, bits PTE) PTE { return PTE(f)<<numberShift | Present | bits }

// ForSlot returns the PTE of a page that is in swap.
func ForSlot(slot disk.Block) PTE { return PTE(slot)<<numberShift | Swapped }

// Has reports whether all of bits are set in pte.
func (pte PTE) Has(bits PTE) bool { return pte&bits == bits }

// Without returns pte with bits cleared.
func (pte PTE) Without(bits PTE) PTE { return pte &^ bits }

// AtomicSet sets Accessed or Dirty in a PTE that is in use. It is atomic because another CPU may be setting the other bit.
func (pte *PTE) AtomicSet(bits PTE) { atomic.OrUint64((*uint64)(pte), uint64(bits)) }

// AtomicClear clears Accessed or Dirty, atomically.
func (pte *PTE) AtomicClear(bits PTE) { atomic.AndUint64((*uint64)(pte), ^uint64(bits)) }

// Frame returns the frame of a Present PTE. A Number has 32 bits, so converting to one drops NoExec.
func (pte PTE) Frame() frame.Number { return frame.Number(pte >> numberShift) }

// Slot returns the slot of a Swapped PTE.
func (pte PTE) Slot() disk.Block { return disk.Block(pte >> numberShift) }
