package swap_test

import (
	"testing"

	"tidemark/mm/frame"
	"tidemark/mm/swap"
)

// usedBits has the frames that are evictable, and says whether each was used.
type usedBits map[frame.Number]bool

func (u usedBits) Evictable(f frame.Number) bool {
	_, evictable := u[f]
	return evictable
}

func (u usedBits) TestAndClearAccessed(f frame.Number) bool {
	used := u[f]
	u[f] = false
	return used
}

var twoStretches = []frame.Range{{Start: 2, End: 5}, {Start: 8, End: 10}}

func TestClockGivesASecondChance(t *testing.T) {
	clock := swap.NewClock(twoStretches)
	frames := usedBits{2: true, 3: true, 4: true, 9: true}
	pick := func(want frame.Number) {
		t.Helper()
		if f, ok := clock.Victim(frames); f != want || !ok {
			t.Fatalf("got frame %d, %v; want %d", f, ok, want)
		}
	}
	pick(2) // all were used, so the hand goes right round
	frames[3] = true
	pick(4)
	pick(9)
	pick(2)
	pick(3)
}

func TestClockGivesUpWhenNothingCanGo(t *testing.T) {
	if f, ok := swap.NewClock(twoStretches).Victim(usedBits{}); ok {
		t.Errorf("got frame %d, and none is evictable", f)
	}
}
