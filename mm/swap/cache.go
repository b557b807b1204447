package swap

import (
	"iter"

	"tidemark/mm/disk"
	"tidemark/mm/frame"
	"tidemark/mm/page"
)

// A Cache pairs frames with swap slots, and finds either from the other. mm/swapcache.go says what the pairs mean.
//
// It is a hash table, because an array with an element for each slot would be too large for a machine with much swap.
type Cache struct {
	buckets []frame.Number // by hash of a slot: the first frame in a chain, or 0
	entries []cacheEntry   // by frame. The entry of a frame that is not in the cache is garbage
	length  page.Count
	cursor  int // the bucket at which Scan starts
}

type cacheEntry struct {
	slot disk.Block
	next frame.Number // in the same bucket, or 0
}

// NewCache returns an empty cache for a machine with the given number of slots. It fails with frame.ErrNoRoom.
func NewCache(boot *frame.BootAllocator, slots page.Count) (*Cache, error) {
	if slots == 0 {
		return new(Cache), nil
	}
	const framesPerBucket = 8
	buckets, err := frame.NewTable[frame.Number](boot, min(boot.Top(), int(slots))/framesPerBucket+1)
	if err != nil {
		return nil, err
	}
	clear(buckets)
	entries, err := frame.NewTable[cacheEntry](boot, boot.Top())
	return &Cache{buckets: buckets, entries: entries}, err
}

func (c *Cache) bucket(slot disk.Block) *frame.Number { return &c.buckets[int(slot)%len(c.buckets)] }

// Len returns the number of pairs.
func (c *Cache) Len() page.Count { return c.length }

// Add pairs f with slot. Neither may be in the cache already.
func (c *Cache) Add(f frame.Number, slot disk.Block) {
	first := c.bucket(slot)
	c.entries[f] = cacheEntry{slot: slot, next: *first}
	*first = f
	c.length++
}

// Remove removes f, which must be in the cache.
func (c *Cache) Remove(f frame.Number) {
	link := c.bucket(c.Slot(f))
	for *link != f {
		link = &c.entries[*link].next
	}
	*link = c.entries[f].next
	c.length--
}

// Slot returns the slot of f, which must be in the cache.
func (c *Cache) Slot(f frame.Number) disk.Block { return c.entries[f].slot }

// Frame returns the frame that is paired with slot, if there is one.
func (c *Cache) Frame(slot disk.Block) (frame.Number, bool) {
	for f := *c.bucket(slot); f != 0; f = c.entries[f].next {
		if c.entries[f].slot == slot {
			return f, true
		}
	}
	return 0, false
}

// Scan yields each frame in the cache, starting where the last scan stopped. The caller may remove the frame that it is given.
func (c *Cache) Scan() iter.Seq[frame.Number] {
	return func(yield func(frame.Number) bool) {
		for range c.buckets {
			f := c.buckets[c.cursor]
			c.cursor = (c.cursor + 1) % len(c.buckets)
			for f != 0 {
				next := c.entries[f].next
				if !yield(f) {
					return
				}
				f = next
			}
		}
	}
}
