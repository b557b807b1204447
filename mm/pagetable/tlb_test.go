package pagetable_test

import (
	"testing"

	"tidemark/mm/frame"
	"tidemark/mm/page"
	. "tidemark/mm/pagetable"
)

// A fakeMMU is a simulated MMU. At the start, its TLB has an entry for each of its pages.
type fakeMMU struct {
	*testing.T
	tlb      TLB
	entries  [1000]PTE
	cached   map[page.Addr]bool
	requests int
}

const root frame.Number = 7

func newFakeMMU(t *testing.T) *fakeMMU {
	c := &fakeMMU{T: t}
	c.tlb = NewTLB(c, root)
	c.refill()
	return c
}

func (c *fakeMMU) refill() {
	c.cached = map[page.Addr]bool{}
	c.requests = 0
	for i := range c.entries {
		c.entries[i] = ForFrame(frame.Number(100+i), User|Writable)
		c.cached[far.Plus(page.Count(i))] = true
	}
}

func (c *fakeMMU) request(space frame.Number) {
	c.requests++
	if space != root {
		c.Fatalf("the MMU was asked to invalidate TLB entries for root %d; want %d", space, root)
	}
}

func (c *fakeMMU) Invalidate(space frame.Number, addr page.Addr) {
	c.request(space)
	delete(c.cached, addr)
}

func (c *fakeMMU) InvalidateAll(space frame.Number) {
	c.request(space)
	clear(c.cached)
}

func (c *fakeMMU) Retire(frame.Number) {
	c.Fatal("Retire was called on the MMU; want only Invalidate and InvalidateAll")
}

// change sets n evenly spaced PTEs and then calls Flush. It checks that none of those pages is still in the TLB.
func (c *fakeMMU) change(n int, to func(PTE) PTE) {
	c.Helper()
	step := len(c.entries) / n
	for i := 0; i < n*step; i += step {
		want := to(c.entries[i])
		c.tlb.Set(&c.entries[i], far.Plus(page.Count(i)), want)
		if c.entries[i] != want {
			c.Fatalf("after Set the PTE is %#x; want %#x", c.entries[i], want)
		}
		if c.tlb.Flushed() {
			c.Fatal("Flushed is true after Set changed a present PTE; want false until Flush")
		}
	}
	c.tlb.Flush()
	if !c.tlb.Flushed() {
		c.Fatal("Flushed is false after Flush; want true")
	}
	for i := 0; i < n*step; i += step {
		if c.cached[far.Plus(page.Count(i))] {
			c.Fatalf("after %d calls of Set and a Flush, the TLB still has the old entry for change number %d", n, i/step+1)
		}
	}
}

func emptied(PTE) PTE { return 0 }

func TestAFewChangesLeaveTheRestCached(t *testing.T) {
	c := newFakeMMU(t)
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
				t.Fatalf("changing %d PTEs invalidated %d TLB entries; want only the entries of the changed pages", n, lost)
			}
		}
	}
	c.refill()
	c.tlb.Invalidate(far)
	if c.cached[far] || len(c.cached) != len(c.entries)-1 || !c.tlb.Flushed() {
		t.Fatalf("Invalidate removed %d TLB entries; want only that page's entry removed, and Flushed true", len(c.entries)-len(c.cached))
	}
}

func TestWhatWasNeverCachedCostsNothing(t *testing.T) {
	c := newFakeMMU(t)
	for _, pte := range []PTE{0, ForSlot(3)} {
		c.tlb.Set(&pte, far, ForFrame(5, User))
		if !c.tlb.Flushed() {
			t.Fatal("Flushed is false after a change to a PTE that was not present; want true")
		}
		c.tlb.Flush()
	}
	if c.requests != 0 {
		t.Fatalf("the MMU got %d requests for PTEs that were not present; want 0", c.requests)
	}
}

func TestALongRunTakesFewRequests(t *testing.T) {
	c := newFakeMMU(t)
	for n := 1; n <= 140; n++ { // this covers the point where a design switches to flushing the whole TLB
		c.refill()
		c.change(n, emptied)
	}
	c.refill()
	c.change(1000, emptied)
	if c.requests > 130 {
		t.Fatalf("changing 1000 PTEs before one Flush made %d requests of the MMU; want at most 130", c.requests)
	}
}
