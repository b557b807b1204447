package frame_test

import (
	"slices"
	"testing"

	"tidemark/mm/frame"
)

// This order is our allocator's choice. The frames lab does not ask for it.
func TestTheLatestFreedComeFirstAndThenTheLowest(t *testing.T) {
	a, _ := newAllocator(t)
	alloc := func(n int) (frames []frame.Number) {
		for range n {
			f, _ := a.Alloc()
			frames = append(frames, f)
		}
		return frames
	}
	if got, want := alloc(3), []frame.Number{3, 4, 5}; !slices.Equal(got, want) {
		t.Fatalf("the first allocations returned %v; want %v", got, want)
	}
	a.DecRef(3)
	a.DecRef(5)
	if got, want := alloc(4), []frame.Number{5, 3, 6, 7}; !slices.Equal(got, want) {
		t.Errorf("after freeing 3 and then 5, got %v; want %v", got, want)
	}
}
