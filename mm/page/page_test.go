package page_test

import (
	"testing"

	. "tidemark/mm/page"
)

func TestRounding(t *testing.T) {
	for addr, want := range map[Addr]Range{0: {0, 0}, 1: {0, Size}, Size: {Size, Size}, 2*Size - 1: {Size, 2 * Size}} {
		if got := (Range{Start: addr.PageDown(), End: addr.PageUp()}); got != want {
			t.Errorf("%#x rounds to %#x; want %#x", addr, got, want)
		}
	}
	for size, want := range map[uint64]Count{0: 0, 1: 1, Size: 1, Size + 1: 2, ^uint64(0): 1 << 52} {
		if got := CountFor(size); got != want {
			t.Errorf("%d bytes take %d pages; want %d", size, got, want)
		}
	}
}

func TestRangeOfStaysInUserSpace(t *testing.T) {
	for _, c := range []struct {
		start Addr
		size  uint64
		end   Addr // 0 if it does not fit
	}{
		{Size, 1, 2 * Size}, {UserTop - Size, Size, UserTop},
		{Size + 1, 1, 0}, {UserTop - Size, Size + 1, 0}, {UserTop + Size, 0, 0}, {Size, ^uint64(0), 0},
	} {
		if r, fits := RangeOf(c.start, c.size); r.End != c.end || fits != (c.end != 0) {
			t.Errorf("RangeOf(%#x, %#x) = %#x, %v; want it to end at %#x", c.start, c.size, r, fits, c.end)
		}
	}
}

func TestRangesThatOnlyTouchDoNotOverlap(t *testing.T) {
	low, high, across := Range{0, 2 * Size}, Range{2 * Size, 4 * Size}, Range{Size, 3 * Size}
	if low.Overlaps(high) || !low.Clip(high).Empty() || low.Contains(low.End) {
		t.Errorf("%#x and %#x are treated as overlapping; want no overlap, because they only touch", low, high)
	}
	if got := across.Clip(high); !across.Overlaps(high) || got != (Range{2 * Size, 3 * Size}) || got.Pages() != 1 {
		t.Errorf("the overlap of %#x and %#x is %#x; want the one page that they share", across, high, got)
	}
}

func TestAnyPermissionAllowsReading(t *testing.T) {
	for perm, want := range map[Perm]string{0: "---", Read: "r--", Write: "-w-", Read | Exec: "r-x"} {
		if perm.String() != want || perm.Allows(Read) != (perm != 0) || perm.Allows(Write) != (perm == Write) {
			t.Errorf("the permission %s prints as %v; it allows reading: %v, and writing: %v", want, perm, perm.Allows(Read), perm.Allows(Write))
		}
	}
}
