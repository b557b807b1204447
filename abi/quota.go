package abi

// MaxHeapFrames is the most frames that a heap can be held to.
const MaxHeapFrames = 32

// A HeapQuota asks that a heap have only so many frames.
type HeapQuota struct {
	Frames uint64   // 0 for any number
	Policy [24]byte // the name of the one that chooses which page leaves, with NULs after it
}

// Frames is the state of a heap that has a quota.
type Frames struct {
	Count  uint64
	Faults uint64                // that needed a frame, since the quota was set
	Hand   uint64                // the place after the last victim's
	Pages  [MaxHeapFrames]uint64 // the address of the page in each place, or 0
	Used   [MaxHeapFrames]bool   // its accessed bit
}
