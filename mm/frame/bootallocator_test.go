package frame_test

import (
	"slices"
	"testing"

	"tidemark/mm/frame"
)

func TestBootAllocatorUsesTheStartOfRAM(t *testing.T) {
	ram := garbageRAM(ramRanges)
	boot := frame.NewBootAllocator(ram, ramRanges)
	odd, _ := frame.NewTable[byte](boot, 3)
	words, _ := frame.NewTable[uint64](boot, 512)
	whole := boot.Frame()
	if &odd[0] != &ram.Bytes(2)[0] || len(words) != 512 || whole != 4 {
		t.Errorf("got %d words and frame %d; want 512 and 4, after 3 bytes at the start of frame 2", len(words), whole)
	}
	words[0] = 0
	if got := ram.Bytes(2)[7:9]; got[0] != garbage || got[1] != 0 {
		t.Errorf("the uint64 table does not start at byte 8 of the frame; want it aligned to 8 bytes")
	}
	want := append([]frame.Range{{Start: 5, End: 22}}, ramRanges[1:]...)
	if got := boot.Rest(); !slices.Equal(got, want) || boot.Top() != 45 {
		t.Errorf("Rest is %v and Top %d; want %v and 45", got, boot.Top(), want)
	}
}

func TestBootAllocatorLeavesHalfOfTheFirstRange(t *testing.T) {
	boot := frame.NewBootAllocator(garbageRAM(ramRanges), ramRanges)
	if _, err := frame.NewTable[[4096]byte](boot, 11); err != frame.ErrNoRoom {
		t.Errorf("allocating 11 of 20 frames: got <%v>; want ErrNoRoom", err)
	}
	if _, err := frame.NewTable[[4096]byte](boot, 10); err != nil {
		t.Errorf("allocating 10 of 20 frames: got <%v>; want no error", err)
	}
}
