package pagetable_test

import (
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"tidemark/mm/page"
	. "tidemark/mm/pagetable"
)

// prune clears the PTEs in gap, calls Prune, and checks that Prune frees exactly the page tables that it should.
func (f *fixture) prune(r, gap page.Range) {
	f.Helper()
	for _, addr := range f.pages {
		if gap.Contains(addr) {
			*f.tree.Lookup(addr) = 0
		}
	}
	f.pages = slices.DeleteFunc(f.pages, gap.Contains)
	before := maps.Clone(f.covers)
	var freed bool
	f.fenced("Prune", r, func() { freed = f.tree.Prune(r, gap) })

	for n, covered := range before {
		_, kept := f.covers[n]
		shouldFree := covered.Overlaps(r) && covered.Clip(gap) == covered
		if kept && shouldFree {
			f.Fatalf("Prune(%#x, %#x) kept the page table that covers %#x; want it freed", r, gap, covered)
		} else if !kept && !shouldFree {
			f.Fatalf("Prune(%#x, %#x) freed the page table that covers %#x; want it kept", r, gap, covered)
		}
	}
	if freed != (len(f.covers) < len(before)) {
		f.Fatalf("Prune(%#x, %#x) freed %d page tables and returned %v; want true only if it freed any", r, gap, len(before)-len(f.covers), freed)
	}
	for table := range f.tree.Tables() {
		if _, inUse := f.covers[table.Frame]; !inUse {
			f.Fatalf("after Prune(%#x, %#x), a PTE still points to the freed page table that covered %#x", r, gap, table.Start)
		}
	}
}

func TestPruneFreesWhatNoNeighbourNeeds(t *testing.T) {
	one := page.Range{Start: far + 1<<21, End: far + 1<<21 + page.Size}
	for _, gap := range []page.Range{
		{Start: one.Start, End: one.Start + 1<<21}, // everything that the page's table covers
		{Start: one.Start, End: one.Start + 1<<21 - page.Size},
		{Start: far + page.Size, End: far + 1<<30},
		{Start: far, End: far + 1<<30},
		{Start: far, End: far + 1<<39},
		{Start: 0, End: allOfUser},
	} {
		f := newFixture(t, Top)
		f.put(one.Start, 0)
		f.prune(one, gap)
		f.prune(one, gap)
		if !slices.Equal(f.table(f.tree.Root())[TableSize/2:], kernelHalf) {
			t.Fatalf("Prune(%#x, %#x) changed the kernel's half of the top-level page table", one, gap)
		}
	}
}

func TestPruneMatchesAModel(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for height := range Top + 1 {
		f := newFixture(t, height)
		for range 25 {
			for len(f.covers) < 40 && len(f.pages) < 1<<height {
				f.put(f.anyPage(random))
			}
			r := f.anyRange(random)
			gap := page.Range{Start: 0, End: min(f.tree.Whole().End, allOfUser)}
			for _, neighbour := range f.pages {
				if neighbour < r.Start {
					gap.Start = neighbour + page.Size
				} else if neighbour >= r.End {
					gap.End = min(gap.End, neighbour)
				}
			}
			f.prune(r, gap)
		}
	}
}

func TestLowerUndoesRaise(t *testing.T) {
	for _, kept := range []page.Count{0, 1, 2, 513} {
		f := newFixture(t, 0)
		f.put(0)
		f.tree.Raise(3)
		f.put(page.Size, 512*page.Size, 1<<30)
		gone := page.Range{Start: page.Addr(kept.Bytes()), End: f.tree.Whole().End}
		f.prune(gone, gone)
		height := HeightFor(kept.Bytes())
		f.tree.Lower(height)
		f.tree.Lower(Top) // Top is higher than the tree, so this must change nothing
		if f.tree.Whole().End != height.Span() || len(f.covers) != int(TablesForFile(kept.Bytes())) {
			t.Fatalf("after Lower to the height for %d pages, the tree covers %#x with %d tables; want up to %#x with %d",
				kept, f.tree.Whole(), len(f.covers), height.Span(), TablesForFile(kept.Bytes()))
		}
		f.wantPTEs(f.tree.Whole(), 10)
	}
	empty := newFixture(t, 2)
	empty.prune(empty.tree.Whole(), empty.tree.Whole())
}

func TestCheckCountsTheTables(t *testing.T) {
	f := newFixture(t, Top)
	f.put(far)
	if f.tree.Check(3) == nil {
		t.Error("Check(3) of a tree of 4 page tables returned nil; want an error")
	}
	if err := f.tree.Check(4); err != nil {
		t.Errorf("Check(4) of a tree of 4 page tables returned <%v>; want nil", err)
	}
}
