package syscall

import (
	"tidemark/abi"
	"tidemark/mm"
	"tidemark/mm/region"
)

// The calls that advise on pages, or ask about them.

func madvise(t *thread, a *args) (int64, error) {
	addr, size, advice := a[0].Addr(), uint64(a[1]), a[2].Int()
	wraps := size > 0 && (addr+mm.Addr(size)-1 < addr || (addr+mm.Addr(size)).PageUp() == 0)
	if advice < 0 || advice >= len(advisers) || advisers[advice] == nil || wraps {
		return 0, abi.EINVAL
	}
	r, err := pageRange(addr, size)
	if err != nil {
		return 0, err
	}
	return done(advisers[advice](t, r))
}

// An adviser takes one kind of advice.
type adviser func(*thread, mm.Range) error

var advisers = [...]adviser{
	abi.MADV_DONTNEED:        onSpace((*mm.Space).Discard),
	abi.MADV_DONTNEED_LOCKED: onSpace((*mm.Space).DiscardLocked),
	abi.MADV_FREE:            onSpace((*mm.Space).MayDiscard),
	abi.MADV_REMOVE:          onSpace((*mm.Space).Remove),
	abi.MADV_PAGEOUT:         onSpace((*mm.Space).PageOut),
	abi.MADV_DONTFORK:        onFork(region.Nothing, true),
	abi.MADV_DOFORK:          onFork(region.Nothing, false),
	abi.MADV_WIPEONFORK:      onFork(region.Zeros, true),
	abi.MADV_KEEPONFORK:      onFork(region.Zeros, false),
	abi.MADV_POPULATE_READ:   touching(mm.Read),
	abi.MADV_POPULATE_WRITE:  touching(mm.Write),

	// A kernel is free not to take these.
	abi.MADV_NORMAL: hint, abi.MADV_RANDOM: hint, abi.MADV_SEQUENTIAL: hint, abi.MADV_WILLNEED: hint, abi.MADV_COLD: hint,
	abi.MADV_MERGEABLE: hint, abi.MADV_UNMERGEABLE: hint, abi.MADV_HUGEPAGE: hint, abi.MADV_NOHUGEPAGE: hint,
	abi.MADV_DONTDUMP: hint, abi.MADV_DODUMP: hint,
}

func hint(t *thread, r mm.Range) error { return t.Process.Space.CheckMapped(r) }

func onSpace(method func(*mm.Space, mm.Range) error) adviser {
	return func(t *thread, r mm.Range) error { return method(t.Process.Space, r) }
}

func onFork(how region.OnFork, on bool) adviser {
	return func(t *thread, r mm.Range) error { return t.Process.Space.WithholdOnFork(r, how, on) }
}

func touching(access mm.Perm) adviser {
	return func(t *thread, r mm.Range) error {
		if err := t.Process.Space.CheckMapped(r); err != nil {
			return err
		}
		switch err := bringIn(t, r, func(mm.RegionInfo) mm.Perm { return access }); err {
		case nil, abi.EINTR:
			return err
		case mm.ErrProtection:
			return abi.EINVAL
		case mm.ErrPastEnd, mm.ErrDisk:
			return abi.EFAULT
		}
		return abi.ENOMEM
	}
}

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
	return done(t.Process.Space.Sync(r, flags&abi.MS_INVALIDATE != 0))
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
