package swap

import (
	"tidemark/mm/frame"
	"tidemark/mm/page"
)

// A Clock is the Policy that evicts a page that has gone unused for a while.
//
//	      [used]             A hand goes round the frames.
//	[idle]      [used]       A page that was used gets a second chance:
//	    hand ──> [idle]      it is idle from now on, unless it is used again.
//	[used]      [used]       The first page that is idle already is the victim.
//	      [idle]
type Clock struct {
	usable     []frame.Range
	total      page.Count
	hand       frame.Number // the next frame to look at
	rangeIndex int          // the part of usable that it is in
}

// NewClock returns a clock that goes round the given frames.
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

// Arrived implements Policy. The hand will come to that frame in its turn.
func (c *Clock) Arrived(frame.Number) {}

// Victim implements Policy. It gives up after two full turns, since one is enough to use up every second chance.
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
