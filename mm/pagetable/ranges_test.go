package pagetable_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"tidemark/mm/page"
	. "tidemark/mm/pagetable"
)

// wantPTEs checks that PTEs yields exactly the pages in r that have a PTE. The loop stops after most pages.
func (f *fixture) wantPTEs(r page.Range, most int) {
	f.Helper()
	want := slices.DeleteFunc(slices.Clone(f.pages), func(addr page.Addr) bool { return !r.Contains(addr) })
	want = want[:min(len(want), most)]
	var got []page.Addr
	f.fenced("PTEs", r, func() {
		stopped := false
		f.tree.PTEs(r)(func(addr page.Addr, pte *PTE) bool {
			if stopped {
				f.Fatalf("PTEs(%#x) kept yielding after its caller's loop had stopped", r)
			}
			if r.Contains(addr) && pte != f.tree.Lookup(addr) {
				f.Fatalf("PTEs(%#x) yielded %#x with another page's PTE, or a copy; want a pointer to that page's PTE", r, addr)
			}
			got = append(got, addr)
			stopped = len(got) == most
			return !stopped
		})
	})
	if !slices.Equal(got, want) {
		f.Fatalf("PTEs(%#x) yielded %#x; want %#x", r, got, want)
	}
}

func TestPTEsReadsOnlyItsRange(t *testing.T) {
	f := newFixture(t, Top)
	f.put(far, far+page.Size, far+3*page.Size, far+1<<21, far+1<<30, 0x40_0000)
	f.wantPTEs(page.Range{Start: far + page.Size, End: far + 3*page.Size}, 10)
	f.wantPTEs(page.Range{Start: far, End: far + 1<<21}, 10)
	f.wantPTEs(page.Range{Start: far + page.Size, End: far + 1<<30 + page.Size}, 10)
	f.wantPTEs(page.Range{Start: 0, End: page.UserTop}, 10) // 128 TiB, so missing tables must be skipped
	for _, empty := range []page.Addr{0, far, far + page.Size} {
		f.wantPTEs(page.Range{Start: empty, End: empty}, 10)
	}
}

func TestPTEsStopsWithItsCaller(t *testing.T) {
	f := newFixture(t, Top)
	f.put(0, far, far+page.Size, far+1<<21, far+1<<30, far+1<<39)
	for most := 1; most < 6; most++ {
		f.wantPTEs(page.Range{Start: far, End: page.UserTop}, most)
	}
}

func TestPTEsSeesItsCallersChanges(t *testing.T) {
	f := newFixture(t, Top)
	f.put(0, far, far+page.Size, far+1<<21)
	r := page.Range{Start: far, End: far + 1<<30}
	f.wantPTEs(r, 10)
	var got []page.Addr
	for addr, pte := range f.tree.PTEs(r) {
		got = append(got, addr)
		*pte = 0
		*f.tree.Lookup(far + page.Size) = 0 // as an eviction might
		f.put(addr - 1<<39)                 // this adds page tables, as mremap does
	}
	if want := []page.Addr{far, far + 1<<21}; !slices.Equal(got, want) {
		t.Fatalf("the loop cleared the second page's PTE while it visited the first page, and PTEs yielded %#x; want %#x", got, want)
	}
}

func TestPTEsMatchesAModel(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for height := range Top + 1 {
		f := newFixture(t, height)
		for range 30 {
			f.wantPTEs(f.anyRange(random), 100)
			f.put(f.anyPage(random))
		}
	}
}
