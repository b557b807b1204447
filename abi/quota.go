package abi

// MaxHeapFrames is the largest number of frames that a HeapQuota can specify.
const MaxHeapFrames = 32

// A HeapQuota limits how many frames a process's heap may use, so that page replacement can be shown with a few frames.
type HeapQuota struct {
	Frames uint64   // 0 means no limit
	Policy [24]byte // the name of the page replacement policy, padded with NUL bytes
}

// Frames is the state of a heap that has a quota. The quota's frames are numbered from 0 to Count-1.
type Frames struct {
	Count  uint64
	Faults uint64                // the page faults that needed a frame, since the quota was set
	Hand   uint64                // the clock hand: the number of the frame after the last victim
	Pages  [MaxHeapFrames]uint64 // the address of the page in each frame, or 0 if the frame is empty
	Used   [MaxHeapFrames]bool   // the accessed bit of each of those pages
}
