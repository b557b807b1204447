package pagetable_test

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"
	"unsafe"

	"tidemark/mm/frame"
	"tidemark/mm/page"
	. "tidemark/mm/pagetable"
)

// A fixture is a page-table tree, the RAM that holds it, and a TableAllocator that records which addresses each table covers.
type fixture struct {
	*testing.T
	tree   Tree
	ram    frame.RAM
	spare  []frame.Number
	covers map[frame.Number]page.Range // for each table in use
	pages  []page.Addr                 // the pages whose PTEs are not empty, sorted
}

const (
	far       page.Addr = 0x7000_0000_0000
	allOfUser           = page.UserTop + page.Size
)

var (
	errFull    = errors.New("no frame is left")
	garbage    = bytes.Repeat([]byte{0xa5}, page.Size) // read as PTEs, these bytes point outside RAM
	kernelHalf = slices.Repeat([]PTE{ForFrame(1<<30, Writable)}, TableSize/2)
)

// newFixture returns a tree of the given height. It is an address space's tree if the height is Top, and otherwise a file's.
func newFixture(t *testing.T, height Level) *fixture {
	const frames = 120
	f := &fixture{T: t, ram: bytes.Repeat(garbage, frames), covers: map[frame.Number]page.Range{}}
	for n := frame.Number(1); n < frames; n++ {
		f.spare = append(f.spare, n)
	}
	f.tree = New(f.ram, f, height)
	if height == Top {
		f.tree, _ = NewForCPU(f.ram, f, kernelHalf)
	}
	return f
}

func (f *fixture) NewTable(l Level, addr page.Addr) (frame.Number, error) {
	if len(f.spare) == 0 {
		return 0, errFull
	}
	n := f.spare[0]
	f.spare = f.spare[1:]
	f.covers[n] = l.Around(addr)
	return n, nil
}

func (f *fixture) FreeTable(n frame.Number) {
	if _, inUse := f.covers[n]; !inUse {
		f.Fatalf("frame %#x was passed to FreeTable, but is not a page table that is in use", n)
	}
	delete(f.covers, n)
	copy(f.ram.Bytes(n)[:], garbage)
	f.spare = append(f.spare, n)
}

func (f *fixture) table(n frame.Number) *Table { return (*Table)(unsafe.Pointer(f.ram.Bytes(n))) }

// put sets a PTE for each page. Odd-numbered pages are marked as swapped out, so their PTEs are not present.
func (f *fixture) put(addrs ...page.Addr) {
	for _, addr := range addrs {
		pte, err := f.tree.Walk(addr)
		if err != nil {
			f.Fatal(err)
		}
		*pte = ForFrame(1<<20, User)
		if addr/page.Size%2 == 1 {
			*pte = ForSlot(0)
		}
	}
	f.pages = slices.Compact(slices.Sorted(slices.Values(append(f.pages, addrs...))))
}

// anyPage returns a page that the tree covers. It favours the first, the last and the middle entry of each table.
func (f *fixture) anyPage(random *rand.Rand) (addr page.Addr) {
	for l := Level(0); l.Span() < f.tree.Whole().End; l++ {
		index := []int{0, 1, 255, 511}[random.IntN(4)]
		addr += page.Addr(index) * l.Span()
	}
	return min(addr%allOfUser, page.UserTop-page.Size)
}

// anyRange returns a range that is not empty.
func (f *fixture) anyRange(random *rand.Rand) page.Range {
	a, b := f.anyPage(random), f.anyPage(random)
	return page.Range{Start: min(a, b), End: max(a, b) + page.Size}
}

// fenced runs work, and fails the test if work reads a page table that covers no part of r. To detect this without timing,
// it makes every PTE that points to such a table point outside RAM until work returns.
func (f *fixture) fenced(what string, r page.Range, work func()) {
	f.Helper()
	saved := map[*PTE]PTE{}
	for n, covered := range f.covers {
		span := (covered.End - covered.Start) / TableSize
		for i := range TableSize {
			pte := &f.table(n)[i]
			start := covered.Start + page.Addr(i)*span
			if span > page.Size && *pte != 0 && !r.Overlaps(page.Range{Start: start, End: start + span}) {
				saved[pte] = *pte
				*pte = ForFrame(1<<30, Writable|User)
			}
		}
	}
	defer func() {
		f.Helper()
		if problem := recover(); problem != nil {
			f.Fatalf("%s(%#x) read a page table that is outside that range or has been freed: %v", what, r, problem)
		}
	}()
	work()
	for pte, old := range saved {
		*pte = old
	}
}
