// Package swap makes the two decisions of swapping: which page to evict from RAM, and where on the disk to put it.
//
//	        a Policy picks a frame           the Area finds a slot
//	RAM:  [ ][ ][x][ ][ ][ ]  ── write ──>  [#][#][x][ ][ ][#]  :the swap disk
//
// It moves no data, and knows nothing of page tables: mm/evict.go, swapout.go and swapin.go do that work.
//
// To try another replacement policy, implement Policy and use it in mm/evict.go. TestReplacementReport, in mm, counts its page
// faults, and fails unless it beats FIFO. If you also add it to Policies, the guest's heap command can demonstrate it.
//
// See OSTEP chapters 21 and 22, "Beyond Physical Memory: Mechanisms" and "Policies".
package swap

import "tidemark/mm/frame"

// A Policy is a page replacement policy: it chooses which page to evict. The optimal choice is the page whose next use is
// furthest in the future, which a real kernel cannot know.
type Policy interface {
	// Arrived tells the policy that f now holds a new page.
	Arrived(f frame.Number)
	// Victim returns a frame that is Evictable, or false if there is none.
	Victim(Frames) (frame.Number, bool)
}

// Frames is all that a Policy can ask about the frames.
type Frames interface {
	// Evictable reports whether f holds a page that can be evicted now.
	Evictable(f frame.Number) bool
	// TestAndClearAccessed reports whether the page in f has been accessed since the last such call. f must be Evictable.
	TestAndClearAccessed(f frame.Number) bool
}

// Policies are those that the heap command's `policy` can name. Each is given the frames that it will choose among.
var Policies = map[string]func([]frame.Range) Policy{}
