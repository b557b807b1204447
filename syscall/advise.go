package syscall

import (
	"tidemark/abi"
	"tidemark/mm"
)

// The calls about pages that leave the regions as they are.

func madvise(t *thread, a *args) (int64, error) {
	addr, size, advice := a[0].Addr(), uint64(a[1]), a[2].Int()
	r, err := pageRange(addr, size)
	if err != nil {
		return 0, err
	}
	space := t.Process.Space
	switch advice {
	case abi.MADV_DONTNEED:
		return done(space.Discard(r))
	case abi.MADV_PAGEOUT:
		return done(space.PageOut(r))
	case abi.MADV_NORMAL, abi.MADV_RANDOM, abi.MADV_SEQUENTIAL, abi.MADV_WILLNEED, abi.MADV_FREE,
		abi.MADV_NOHUGEPAGE, abi.MADV_DONTDUMP, abi.MADV_DODUMP:
		return done(space.CheckMapped(r)) // advice that a kernel is free not to take
	}
	return 0, abi.EINVAL
}

// msync has nothing to write: a mapping shows the file's own pages.
func msync(t *thread, a *args) (int64, error) {
	addr, size, flags := a[0].Addr(), uint64(a[1]), a[2].Int()
	const both = abi.MS_ASYNC | abi.MS_SYNC
	if flags&^(both|abi.MS_INVALIDATE) != 0 || flags&both == both {
		return 0, abi.EINVAL
	}
	r, err := pageRange(addr, size)
	if err != nil {
		return 0, err
	}
	return done(t.Process.Space.CheckMapped(r))
}

// mincore stores a byte for each page: 1 if it is in RAM.
func mincore(t *thread, a *args) (int64, error) {
	addr, size, out := a[0].Addr(), uint64(a[1]), a[2].Addr()
	r, err := pageRange(addr, size)
	if err != nil {
		return 0, err
	}
	space := t.Process.Space
	if err := space.CheckMapped(r); err != nil {
		return 0, err
	}
	const pagesAtOnce = 4096
	for !r.Empty() && t.Pause() {
		vector := t.Kernel.Scratch[:min(r.Pages(), pagesAtOnce)]
		clear(vector)
		for i := range vector {
			if space.Page(r.Start).Cached {
				vector[i] = 1
			}
			r.Start += mm.PageSize
		}
		if _, err := t.CopyOut(out, vector); err != nil {
			return 0, err
		}
		out += mm.Addr(len(vector))
	}
	return 0, nil
}
