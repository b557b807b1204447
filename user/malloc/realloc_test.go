package malloc_test

import "testing"

func TestReallocKeepsTheBytes(t *testing.T) {
	a := newArena(t)
	p, err := a.tryRealloc(nil, 10)
	a.track(a.check("Realloc from nil", p, 10, err))
	a.realloc(a.live[0], 0)
	a.churn(load{calls: 3000, blocks: 3, below: 200, realloc: true})
	a.churn(load{calls: 3000, blocks: 100, below: 3000, realloc: true})
	a.freeAll()
}

func TestReallocFreesABlockThatMoves(t *testing.T) {
	a := newArena(t)
	b := a.malloc(200 * kib)
	a.pin()
	a.realloc(b, 400*kib)
	if grew := a.growth(func() { a.malloc(190 * kib) }); grew > slack {
		t.Fatal("after Realloc moves a block, the old block's memory is not reused")
	}
	a.freeAll()
}

func TestReallocShrinksInPlace(t *testing.T) {
	a := newArena(t)
	b := a.malloc(300 * kib)
	a.pin()
	if a.realloc(b, b.size) {
		t.Fatal("Realloc moved a block whose size stayed the same")
	}
	if a.realloc(b, 10*kib) {
		t.Fatal("Realloc moved a block to make it smaller")
	}
	if grew := a.growth(func() { a.malloc(250 * kib) }); grew > slack {
		t.Fatal("after Realloc shrinks a block, the memory that it no longer needs is not reused")
	}
	a.freeAll()
}

func TestReallocGrowsIntoTheGapAbove(t *testing.T) {
	a := newArena(t)
	b := a.malloc(300 * kib)
	a.pin()
	a.realloc(b, 100*kib)
	for _, size := range []int{100*kib + 16, 200 * kib, 300 * kib} {
		if a.realloc(b, size) {
			t.Fatalf("Realloc moved a block to make it %d bytes, when there was room in the free block just above it", size)
		}
	}
	a.freeAll()
}

func TestReallocGrowsAtTheTop(t *testing.T) {
	a := newArena(t)
	b := a.malloc(100 * kib)
	for _, more := range []int{16, 16, 100 * kib, -kib, 100 * kib} {
		if a.realloc(b, b.size+more) {
			t.Fatal("Realloc moved the heap's only block, when it could have moved the break")
		}
	}
	if a.peak > b.size+slack {
		t.Fatalf("Realloc asks sbrk for more memory than it needs: the heap is %d KiB, for one block of %d KiB", a.peak/kib, b.size/kib)
	}
	a.freeAll()
}

func TestAFailedReallocChangesNothing(t *testing.T) {
	a := newArena(t)
	a.limit = a.start + mib
	a.mallocMany(3, 2000)
	for range 3 {
		for _, b := range a.live { // one of these blocks is at the top of the heap
			for _, r := range refusals {
				p, err := a.tryRealloc(b.pointer(), r.size)
				a.wantRefused("Realloc", r.size, p, err, r.err)
			}
		}
		a.churn(load{calls: 200, blocks: 20, below: 2000, realloc: true})
	}
	a.freeAll()
}
