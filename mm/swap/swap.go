// Package swap has the two decisions behind swapping: which page should leave
// RAM, and where on the disk it should go.
//
//	        a Policy picks a frame           the Area finds a slot
//	RAM:  [ ][ ][x][ ][ ][ ]  ── write ──>  [#][#][x][ ][ ][#]  :the swap disk
//
// It moves nothing itself, and knows nothing of page tables: mm/evict.go, swapout.go
// and swapin.go do the work. To try another policy, implement Policy and name it in mm/evict.go.
// TestReplacementReport, in mm, then counts its faults, and fails it unless it beats FIFO.
// Add it to Policies, and the guest's heap command can show it at work.
//
// Read it with OSTEP chapters 21 and 22, "Beyond Physical Memory: Mechanisms" and "Policies".
package swap

import "tidemark/mm/frame"

// A Policy chooses which page to evict. The best choice is the page that will be needed last, which nobody knows.
type Policy interface {
	// Arrived says that f now holds a new page. Whatever it held before is gone.
	Arrived(f frame.Number)
	// Victim returns a frame that is Evictable, or false if there is none.
	Victim(Frames) (frame.Number, bool)
}

// Frames is all that a Policy can ask about the frames.
type Frames interface {
	// Evictable reports whether f holds a page that has somewhere else to be.
	Evictable(f frame.Number) bool
	// TestAndClearAccessed reports whether the page in f, which must be Evictable, was used since this was last asked.
	TestAndClearAccessed(f frame.Number) bool
}

// Policies are those that the heap command's `policy` can name. Each is given the frames that it will choose among.
var Policies = map[string]func([]frame.Range) Policy{}
