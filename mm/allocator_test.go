package mm

import (
	"slices"
	"testing"
)

// newAllocator has frames 2 to 4 and 8 to 9, and rubbish in every row.
func newAllocator() *allocator {
	a := new(allocator)
	a.init(slices.Repeat([]frameInfo{{refs: 77, use: objectPage, owner: 5, page: 3}}, 10), []FrameRange{{2, 5}, {8, 10}})
	return a
}

func takeAll(t *testing.T, a *allocator) (frames []Frame) {
	for range 20 {
		f, ok := a.take()
		if !ok {
			return frames
		}
		frames = append(frames, f)
	}
	t.Fatalf("take gave %v from 5 frames, and never reported false", frames)
	return nil
}

func TestAllocatorTakesEachFrameOnce(t *testing.T) {
	a := newAllocator()
	if got, want := takeAll(t, a), []Frame{2, 3, 4, 8, 9}; !slices.Equal(got, want) || a.free != 0 {
		t.Errorf("take gave frames %v and left free at %d; want %v and 0", got, a.free, want)
	}
}

func TestAllocatorResetsTheRow(t *testing.T) {
	a := newAllocator()
	for _, when := range []string{"new", "reused"} {
		f, _ := a.take()
		if got, want := a.info[f], (frameInfo{refs: 1, use: loose}); got != want {
			t.Fatalf("a %s frame's row is %+v; want %+v", when, got, want)
		}
		a.info[f].owner, a.info[f].fresh = 9, true
		a.drop(f)
	}
}

func TestAllocatorCountsReferences(t *testing.T) {
	a := newAllocator()
	f, _ := a.take()
	a.hold(f)
	a.hold(f)
	for i, want := range []bool{false, false, true} {
		if got := a.drop(f); got != want || (a.free == 5) != want {
			t.Fatalf("drop number %d of 3 references reported %v, with %d of 5 frames free; want %v", i+1, got, a.free, want)
		}
	}
	if info := a.info[f]; info.use != free || info.refs != 0 {
		t.Errorf("a freed frame's row is %+v; want use free and no references", info)
	}
}

func TestAllocatorReusesTheLatestFirst(t *testing.T) {
	a := newAllocator()
	for range 3 {
		a.take()
	}
	a.drop(2)
	a.drop(4)
	if got, want := takeAll(t, a), []Frame{4, 2, 8, 9}; !slices.Equal(got, want) {
		t.Errorf("after freeing 2 and then 4, take gave %v; want %v", got, want)
	}
}
