package swap

import (
	"tidemark/mm/frame"
	"tidemark/mm/page"
)

// A Clock is the clock algorithm, which approximates LRU: it evicts a page that has not been used recently.
//
//	     [1]               A hand moves around the frames, and looks at each accessed bit.
//	[0]       [1]          If the bit is 1, the page gets a second chance:
//	   hand ──> [0]        the hand clears the bit, and moves on.
//	[1]       [1]          The first page whose bit is 0 is the victim.
//	     [0]
type Clock struct {
	usable     []frame.Range
	total      page.Count
	hand       frame.Number // the next frame to look at
	rangeIndex int          // the element of usable that contains hand
}

// NewClock returns a clock that goes around the given frames.
func NewClock(usable []frame.Range) *Clock {
	c := &Clock{usable: usable, hand: usable[0].Start}
	for _, r := range usable {
		c.total += r.Pages()
	}
	return c
}

func init() {
	Policies["clock"] = func(usable []frame.Range) Policy { return NewClock(usable) }
}

// Arrived implements Policy. It has nothing to do, because the hand visits every frame anyway.
func (c *Clock) Arrived(frame.Number) {}

// Victim implements Policy. It gives up after two full revolutions, because one revolution clears every accessed bit.
func (c *Clock) Victim(frames Frames) (frame.Number, bool) {
	for range 2 * c.total {
		f := c.advance()
		if frames.Evictable(f) && !frames.TestAndClearAccessed(f) {
			return f, true
		}
	}
	return 0, false
}

// advance returns the frame under the hand, and moves the hand on.
func (c *Clock) advance() frame.Number {
	f := c.hand
	c.hand++
	if c.hand == c.usable[c.rangeIndex].End {
		c.rangeIndex = (c.rangeIndex + 1) % len(c.usable)
		c.hand = c.usable[c.rangeIndex].Start
	}
	return f
}
