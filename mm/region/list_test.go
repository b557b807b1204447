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
	for g := l.From(r.Start); g.Start < r.End; g = l.From(r.Start) {
		l.Remove(g, g.Clip(r))
	}
}

func TestRandomEditsMatchAModel(t *testing.T) {
	t.Run("too short for a tree", func(t *testing.T) { editAtRandom(t, 30) })
	t.Run("long enough for one", func(t *testing.T) {
		if longest := editAtRandom(t, 400); longest < 64 {
			t.Errorf("the list had only %d regions", longest)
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
		if g := l.At(r.Start); g != nil && g.End >= r.End && perm != 0 {
			l.Isolate(g, r).Perm = perm
			l.Merge(r)
		} else {
			remove(l, r)
			if perm != 0 {
				l.Insert(&Region{Range: r, Traits: Traits{Perm: perm}})
			}
		}
		for i := range n {
			model[first+i] = perm
		}

		runs := 0
		for i, want := range model {
			if g := l.At(pages(i, 1).Start); (g == nil) != (want == 0) || g != nil && g.Perm != want {
				t.Fatalf("page %d is in %+v; want %v", i, g, want)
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

func TestPiecesOfAViewKeepTheirOffsets(t *testing.T) {
	var file Source
	l := newList(NewPool(100))
	g := l.Insert(&Region{Range: pages(0, 10), Traits: Traits{Source: &file}, Offset: 5 * page.Size})
	l.Remove(g, pages(2, 3))
	upper := l.At(pages(5, 1).Start)
	if len(file.Views()) != 2 || upper.Offset != 10*page.Size {
		t.Fatalf("the file has %d views, the upper from offset %#x; want 2, from page 10", len(file.Views()), upper.Offset)
	}
	if got := upper.Showing(page.Range{Start: 0, End: 12 * page.Size}); got != pages(5, 2) {
		t.Errorf("it shows the file's first 12 pages at %#x; want %#x", got, pages(5, 2))
	}
	l.Insert(&Region{Range: pages(2, 3), Traits: g.Traits, Offset: 7 * page.Size})
	if l.Len() != 1 || len(file.Views()) != 1 {
		t.Errorf("with the hole filled there are %d regions and %d views; want one", l.Len(), len(file.Views()))
	}
}

func TestVacancyReachesToThoseThatPayForTables(t *testing.T) {
	l := newList(NewPool(100))
	for first, pays := range map[int]bool{0: true, 10: false, 30: false, 40: true} {
		l.Insert(&Region{Range: pages(first, 2), Traits: Traits{PaysForTables: pays}})
	}
	if got := l.Vacancy(pages(20, 1)); got != pages(2, 38) {
		t.Errorf("got %#x; want %#x", got, pages(2, 38))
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
