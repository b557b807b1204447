package swap_test

import (
	"testing"

	"tidemark/mm/frame"
	"tidemark/mm/swap"
)

// accessedBits maps each evictable frame to its accessed bit.
type accessedBits map[frame.Number]bool

func (u accessedBits) Evictable(f frame.Number) bool {
	_, evictable := u[f]
	return evictable
}

func (u accessedBits) TestAndClearAccessed(f frame.Number) bool {
	used := u[f]
	u[f] = false
	return used
}

var twoRanges = []frame.Range{{Start: 2, End: 5}, {Start: 8, End: 10}}

func TestClockGivesASecondChance(t *testing.T) {
	clock := swap.NewClock(twoRanges)
	frames := accessedBits{2: true, 3: true, 4: true, 9: true}
	pick := func(want frame.Number) {
		t.Helper()
		if f, ok := clock.Victim(frames); f != want || !ok {
			t.Fatalf("Victim returned frame %d, %v; want %d", f, ok, want)
		}
	}
	pick(2) // every frame was accessed, so the clock hand makes a full circle
	frames[3] = true
	pick(4)
	pick(9)
	pick(2)
	pick(3)
}

func TestClockGivesUpWhenNothingIsEvictable(t *testing.T) {
	if f, ok := swap.NewClock(twoRanges).Victim(accessedBits{}); ok {
		t.Errorf("Victim returned frame %d; want none, because no frame is evictable", f)
	}
}
