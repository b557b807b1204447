package malloc_test

import "testing"

// wantTopGivenBack checks that at most keepAtMost bytes are free at the top of the heap, plus one page for metadata.
func (a *arena) wantTopGivenBack(after string) {
	highest := a.start
	for _, b := range a.live {
		highest = max(highest, b.end())
	}
	if free := int(a.brk - highest); free > keepAtMost+4*kib {
		a.Fatalf("memory is not returned to the kernel: after %s, %d KiB are free at the top of the heap; want at most %d", after, free/kib, keepAtMost/kib)
	}
}

func TestTheTopIsGivenBack(t *testing.T) {
	a := newArena(t)
	low := a.malloc(200 * kib)
	a.free(a.malloc(140 * kib))
	a.wantTopGivenBack("freeing the highest block")
	a.realloc(low, 10*kib)
	a.wantTopGivenBack("Realloc shortened the highest block")
	a.churn(load{calls: 1000, blocks: 150, below: 8 * kib})
	a.freeAll()
	a.wantTopGivenBack("freeing every block")
}

func TestTheBreakMovesNoMoreThanItMust(t *testing.T) {
	a := newArena(t)
	for range 100 {
		a.free(a.malloc(1000))
	}
	if a.moves > 10 {
		t.Fatalf("too little free memory is kept: the break moved %d times for one small block, allocated and freed 100 times", a.moves)
	}

	a = newArena(t)
	a.free(a.malloc(120 * kib))
	a.malloc(180 * kib)
	if a.peak > 180*kib+slack {
		t.Fatalf("free space at the top is not counted when the heap grows: the heap is %d KiB, for one block of 180 KiB", a.peak/kib)
	}
	a.freeAll()
}

func TestABreakThatWillNotComeDown(t *testing.T) {
	a := newArena(t)
	a.cannotShrink = true
	a.free(a.malloc(300 * kib))
	if grew := a.growth(func() { a.mallocMany(2, 140*kib) }); grew > slack {
		t.Fatal("free memory is lost when sbrk fails to lower the break")
	}
	a.churn(load{calls: 200, blocks: 2, below: 100 * kib})
	a.freeAll()
}

func TestOthersMayMoveTheBreak(t *testing.T) {
	a := newArena(t)
	b := a.malloc(200 * kib)
	a.otherCodeCallsSbrk(5)
	a.realloc(b, 300*kib) // b is no longer at the top of the heap
	a.otherCodeCallsSbrk(100)
	a.free(b)
	if grew := a.growth(func() { a.malloc(290 * kib) }); grew > slack {
		t.Fatal("free memory is not reused if it is below memory that other code got from sbrk")
	}
	a.freeAll()

	a = newArena(t)
	for size := 1; size <= 2*align; size++ {
		a.churn(load{calls: 30, blocks: 200, below: 8 * kib, realloc: true})
		a.otherCodeCallsSbrk(size)
	}
	a.freeAll()
}
