package pagetable_test

import (
	"testing"

	"tidemark/mm/page"
	. "tidemark/mm/pagetable"
)

func TestWalkBuildsWhatTheCPUReads(t *testing.T) {
	f := newFixture(t, Top)
	for _, c := range []struct {
		addr   page.Addr
		tables int
	}{{0x1234_5678_9000, 3}, {0x1234_5678_a000, 0}, {0x1234_5698_9000, 1}, {0x1234_9678_9000, 2}, {page.UserTop - page.Size, 3}} {
		before := len(f.covers)
		made, _ := f.tree.Walk(c.addr)
		if added := len(f.covers) - before; added != c.tables {
			t.Fatalf("Walk(%#x) added %d tables; want %d", c.addr, added, c.tables)
		}
		pte := &f.table(f.tree.Root())[c.addr>>39%512]
		for _, shift := range []int{30, 21, 12} {
			if !pte.Has(Present | Writable | User) {
				t.Fatalf("in the walk to %#x, an upper-level PTE is %#x; want it present, writable and user", c.addr, *pte)
			}
			pte = &f.table(pte.Frame())[c.addr>>shift%512]
		}
		if pte != made || *pte != 0 {
			t.Fatalf("for %#x the CPU finds the PTE %#x; want the empty PTE that Walk returned", c.addr, *pte)
		}
	}
}

func TestLookupAddsNothing(t *testing.T) {
	f := newFixture(t, Top)
	made, _ := f.tree.Walk(far)
	if f.tree.Lookup(far+5) != made {
		t.Error("Lookup does not find the PTE that Walk made")
	}
	for _, addr := range []page.Addr{far + 1<<21, far + 1<<30, far + 1<<39} {
		if f.tree.Lookup(addr) != nil || len(f.covers) != 4 {
			t.Errorf("Lookup(%#x) found a PTE or added a page table; want nil, because the page table is missing", addr)
		}
	}
}

func TestWalkReportsItsAllocatorsError(t *testing.T) {
	f := newFixture(t, Top)
	f.spare = f.spare[:1]
	if _, err := f.tree.Walk(far); err != errFull {
		t.Errorf("with too few frames, Walk returned <%v>; want <%v>", err, errFull)
	}
}

func TestTablesForCountsWhatWalksWouldAdd(t *testing.T) {
	const mib = 1 << 20
	r := page.Range{Start: far + mib, End: far + 5*mib}
	for _, neighbours := range [][2]page.Addr{{0, page.UserTop - page.Size}, {far, far + 1<<30}, {far - page.Size, r.End}, {far, r.End + mib}} {
		f := newFixture(t, Top)
		f.put(neighbours[:]...)
		before := len(f.covers)
		f.put(r.Start, r.Start+2*mib, r.End-page.Size)
		gap := page.Range{Start: neighbours[0] + page.Size, End: neighbours[1]}
		if got, want := TablesFor(r, gap), len(f.covers)-before; int(got) != want {
			t.Errorf("with neighbours at %#x, TablesFor returned %d; want %d", neighbours, got, want)
		}
	}
}

func TestAFilesTreeGrowsWithIt(t *testing.T) {
	f := newFixture(t, 0)
	for _, c := range []struct{ pages, full page.Count }{{1, 0}, {2, 1}, {512, 1}, {513, 3}} {
		f.tree.Raise(HeightFor(c.pages.Bytes()))
		f.put(page.Addr(0).Plus(c.pages - 1))
		if TablesForFile(c.pages.Bytes()) != c.full || len(f.covers) != int(c.full) || *f.tree.Lookup(0) == 0 {
			t.Errorf("with %d pages the tree has %d page tables; want %d, and the first page still mapped", c.pages, len(f.covers), c.full)
		}
	}
}
