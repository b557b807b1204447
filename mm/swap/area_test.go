package swap_test

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"tidemark/mm/disk"
	"tidemark/mm/frame"
	"tidemark/mm/page"
	"tidemark/mm/swap"
)

func newArea(t *testing.T, slots page.Count) *swap.Area {
	ram := bytes.Repeat([]byte{0xa5}, 4*page.Size)
	a, err := swap.NewArea(frame.NewBootAllocator(ram, []frame.Range{{Start: 1, End: 4}}), slots)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

func wantRun(t *testing.T, a *swap.Area, n int, first disk.Block, count int) {
	t.Helper()
	if gotFirst, gotCount := a.Alloc(n); gotFirst != first || gotCount != count {
		t.Fatalf("Alloc(%d) returned %d slots from %d; want %d from %d", n, gotCount, gotFirst, count, first)
	}
}

func TestRunsEndAtASlotInUseOrTheEndOfTheDisk(t *testing.T) {
	a := newArea(t, 10)
	wantRun(t, a, 6, 0, 6)
	wantRun(t, a, 6, 6, 4)
	for _, slot := range []disk.Block{2, 3, 5} {
		a.DecRef(slot)
	}
	wantRun(t, a, 6, 2, 2)
	wantRun(t, a, 6, 5, 1)
	if a.FreeCount() != 0 || a.Used() != a.Total() {
		t.Errorf("%d slots are free and %d used; want 0 and 10", a.FreeCount(), a.Used())
	}
}

func TestHolesAreFilledBeforeTheFileGrows(t *testing.T) {
	a := newArea(t, 100)
	wantRun(t, a, 4, 0, 4)
	for slot := range disk.Block(3) {
		a.DecRef(slot)
	}
	wantRun(t, a, 2, 0, 2)
}

func TestASlotIsFreeAfterItsLastReference(t *testing.T) {
	a := newArea(t, 10)
	slot, _ := a.Alloc(1)
	a.IncRef(slot)
	for _, inUse := range []bool{true, false} {
		a.DecRef(slot)
		if a.InUse(slot) != inUse || (a.Used() == 1) != inUse {
			t.Fatalf("InUse is %v, with %d used; want %v", a.InUse(slot), a.Used(), inUse)
		}
	}
}

func TestCheckComparesCountsWithEntries(t *testing.T) {
	a := newArea(t, 10)
	a.Alloc(2)
	a.IncRef(1)
	for problem, entries := range map[string][]disk.Block{"has leaked": {0, 1}, "more PTEs": {0, 0, 1, 1}} {
		if err := a.Check(slices.Values(entries)); err == nil || !strings.Contains(err.Error(), problem) {
			t.Errorf("with PTEs for the slots %v, Check returned <%v>; want %q", entries, err, problem)
		}
	}
	if err := a.Check(slices.Values([]disk.Block{1, 0, 1})); err != nil {
		t.Errorf("a check that failed has changed the counts: %v", err)
	}
}
