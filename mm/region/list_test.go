package region_test

import (
	"math/rand/v2"
	"testing"

	"tidemark/mm/page"
	. "tidemark/mm/region"
)

const base = page.UserBottom

func pages(first, n int) page.Range {
	return page.Range{Start: base.Plus(page.Count(first)), End: base.Plus(page.Count(first + n))}
}

func newList(pool *Pool) *List {
	l := new(List)
	l.Init(pool, 1)
	return l
}

func remove(l *List, r page.Range) {
	for reg := l.From(r.Start); reg.Start < r.End; reg = l.From(r.Start) {
		l.Remove(reg, reg.Clip(r))
	}
}

func TestRandomEditsMatchAModel(t *testing.T) {
	t.Run("too short for a tree", func(t *testing.T) { editAtRandom(t, 30) })
	t.Run("long enough for a tree", func(t *testing.T) {
		if longest := editAtRandom(t, 400); longest < 64 {
			t.Errorf("the list had at most %d regions; want it to reach 64", longest)
		}
	})
}

// The model is each page's permissions, with 0 for a page that is in no region.
func editAtRandom(t *testing.T, size int) (longest int) {
	model := make([]page.Perm, size)
	pool := NewPool(1000)
	l := newList(pool)
	random := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		first, n, perm := random.IntN(size-8), 1+random.IntN(8), page.Perm(random.IntN(3))
		r := pages(first, n)
		if reg := l.At(r.Start); reg != nil && reg.End >= r.End && perm != 0 {
			l.Isolate(reg, r).Perm = perm
			l.Merge(r)
		} else {
			remove(l, r)
			if perm != 0 {
				l.Insert(&Region{Range: r, Attributes: Attributes{Perm: perm}})
			}
		}
		for i := range n {
			model[first+i] = perm
		}

		runs := 0
		for i, want := range model {
			if reg := l.At(pages(i, 1).Start); (reg == nil) != (want == 0) || reg != nil && reg.Perm != want {
				t.Fatalf("page %d is in %+v; want %v", i, reg, want)
			}
			if want != 0 && (i == 0 || model[i-1] != want) {
				runs++
			}
		}
		if l.Len() != runs || pool.InUse() != runs {
			t.Fatalf("the list has %d regions, and the pool counts %d; want %d", l.Len(), pool.InUse(), runs)
		}

		wantGap := page.Range{}
		for i := range size - n + 1 {
			if l.IsFree(pages(i, n)) {
				wantGap = pages(i, n)
			}
		}
		if gap, _ := l.FindGap(r.End-r.Start, pages(0, size).End); gap != wantGap {
			t.Fatalf("the highest gap of %d pages is %#x; want %#x", n, gap, wantGap)
		}
		longest = max(longest, runs)
	}
	return longest
}

func TestPiecesOfAFileRegionKeepTheirOffsets(t *testing.T) {
	var file Backing
	l := newList(NewPool(100))
	reg := l.Insert(&Region{Range: pages(0, 10), Attributes: Attributes{Backing: &file}, Offset: 5 * page.Size})
	l.Remove(reg, pages(2, 3))
	upper := l.At(pages(5, 1).Start)
	if len(file.Regions()) != 2 || upper.Offset != 10*page.Size {
		t.Fatalf("the file backs %d regions, the upper from offset %#x; want 2, from page 10", len(file.Regions()), upper.Offset)
	}
	if got := upper.AddressesOf(page.Range{Start: 0, End: 12 * page.Size}); got != pages(5, 2) {
		t.Errorf("the upper region maps its part of the file's first 12 pages at %#x; want %#x", got, pages(5, 2))
	}
	l.Insert(&Region{Range: pages(2, 3), Attributes: reg.Attributes, Offset: 7 * page.Size})
	if l.Len() != 1 || len(file.Regions()) != 1 {
		t.Errorf("with the hole filled there are %d regions, and the file backs %d; want 1 and 1", l.Len(), len(file.Regions()))
	}
}

func TestGapAroundEndsAtRegionsChargedForTables(t *testing.T) {
	l := newList(NewPool(100))
	for first, charged := range map[int]bool{0: true, 10: false, 30: false, 40: true} {
		l.Insert(&Region{Range: pages(first, 2), Attributes: Attributes{ChargedForTables: charged}})
	}
	if got := l.GapAround(pages(20, 1)); got != pages(2, 38) {
		t.Errorf("GapAround returned %#x; want %#x", got, pages(2, 38))
	}
	if got := l.MappedPrefix(pages(10, 25)); got != pages(10, 2) {
		t.Errorf("the part before the first hole is %#x; want %#x", got, pages(10, 2))
	}
}

func TestOneListMayHaveHalfThePool(t *testing.T) {
	pool := NewPool(4)
	a, b, c := newList(pool), newList(pool), newList(pool)
	for _, l := range []*List{a, b} {
		if !l.HasRoom(2) || l.HasRoom(3) {
			t.Fatal("want room for 2 regions, and not 3")
		}
		l.Insert(&Region{Range: pages(0, 1)})
		l.Insert(&Region{Range: pages(2, 1)})
	}
	if c.HasRoom(1) || !c.HasRoom(0) {
		t.Error("want no room in a pool that is used up")
	}
}
