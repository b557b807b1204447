package pagetable_test

import (
	"testing"

	"tidemark/mm/frame"
	"tidemark/mm/page"
	. "tidemark/mm/pagetable"
)

// A cache is a pretend MMU, which starts with the translations of all its pages.
type cache struct {
	*testing.T
	tlb      TLB
	entries  [1000]PTE
	cached   map[page.Addr]bool
	requests int
}

const root frame.Number = 7

func newCache(t *testing.T) *cache {
	c := &cache{T: t}
	c.tlb = NewTLB(c, root)
	c.refill()
	return c
}

func (c *cache) refill() {
	c.cached = map[page.Addr]bool{}
	c.requests = 0
	for i := range c.entries {
		c.entries[i] = ForFrame(frame.Number(100+i), User|Writable)
		c.cached[far.Plus(page.Count(i))] = true
	}
}

func (c *cache) request(space frame.Number) {
	c.requests++
	if space != root {
		c.Fatalf("the MMU was told about the space whose root is %d; want %d", space, root)
	}
}

func (c *cache) Invalidate(space frame.Number, addr page.Addr) {
	c.request(space)
	delete(c.cached, addr)
}

func (c *cache) InvalidateAll(space frame.Number) {
	c.request(space)
	clear(c.cached)
}

func (c *cache) Retire(frame.Number) { c.Fatal("the MMU was told that the space is going") }

// change sets n entries, spread evenly, in one run. It wants none of them to stay cached.
func (c *cache) change(n int, to func(PTE) PTE) {
	c.Helper()
	step := len(c.entries) / n
	for i := 0; i < n*step; i += step {
		want := to(c.entries[i])
		c.tlb.Set(&c.entries[i], far.Plus(page.Count(i)), want)
		if c.entries[i] != want {
			c.Fatalf("after Set the entry is %#x; want %#x", c.entries[i], want)
		}
		if c.tlb.Flushed() {
			c.Fatal("Flushed is true in the middle of a run of changes")
		}
	}
	c.tlb.Flush()
	if !c.tlb.Flushed() {
		c.Fatal("Flushed is false after Flush")
	}
	for i := 0; i < n*step; i += step {
		if c.cached[far.Plus(page.Count(i))] {
			c.Fatalf("after a run of %d changes, the CPU still has the old entry for number %d", n, i/step+1)
		}
	}
}

func emptied(PTE) PTE { return 0 }

func TestAFewChangesLeaveTheRestCached(t *testing.T) {
	c := newCache(t)
	for _, to := range []func(PTE) PTE{
		emptied,
		func(pte PTE) PTE { return pte.Without(Writable) },
		func(pte PTE) PTE { return pte | NoExec },
		func(PTE) PTE { return ForFrame(5, User|Writable) },
		func(PTE) PTE { return ForSlot(5) },
	} {
		for _, n := range []int{1, 8, 1000, 8} {
			c.refill()
			c.change(n, to)
			if lost := len(c.entries) - len(c.cached); lost != n {
				t.Fatalf("changing %d entries cost the CPU %d translations", n, lost)
			}
		}
	}
	c.refill()
	c.tlb.Invalidate(far)
	if c.cached[far] || len(c.cached) != len(c.entries)-1 || !c.tlb.Flushed() {
		t.Fatalf("Forget cost the CPU %d translations; want just that page's, at once", len(c.entries)-len(c.cached))
	}
}

func TestWhatWasNeverCachedCostsNothing(t *testing.T) {
	c := newCache(t)
	for _, pte := range []PTE{0, ForSlot(3)} {
		c.tlb.Set(&pte, far, ForFrame(5, User))
		if !c.tlb.Flushed() {
			t.Fatal("Flushed is false after a change to an entry that was not present")
		}
		c.tlb.Flush()
	}
	if c.requests != 0 {
		t.Fatalf("the MMU got %d requests, for entries that were not present", c.requests)
	}
}

func TestALongRunTakesFewRequests(t *testing.T) {
	c := newCache(t)
	for n := 1; n <= 140; n++ { // wherever the design changes its mind
		c.refill()
		c.change(n, emptied)
	}
	c.refill()
	c.change(1000, emptied)
	if c.requests > 130 {
		t.Fatalf("a run of 1000 changes made %d requests of the MMU; want at most 130", c.requests)
	}
}
