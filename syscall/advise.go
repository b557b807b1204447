package syscall

import (
	"tidemark/abi"
	"tidemark/mm"
	"tidemark/mm/region"
)

// The system calls that give advice about pages, or ask about them.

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
	abi.MADV_DONTNEED:        onAddressSpace((*mm.AddressSpace).Discard),
	abi.MADV_DONTNEED_LOCKED: onAddressSpace((*mm.AddressSpace).DiscardLocked),
	abi.MADV_FREE:            onAddressSpace((*mm.AddressSpace).MayDiscard),
	abi.MADV_REMOVE:          onAddressSpace((*mm.AddressSpace).Remove),
	abi.MADV_PAGEOUT:         pageOut,
	abi.MADV_DONTFORK:        onFork(region.DontFork, true),
	abi.MADV_DOFORK:          onFork(region.DontFork, false),
	abi.MADV_WIPEONFORK:      onFork(region.WipeOnFork, true),
	abi.MADV_KEEPONFORK:      onFork(region.WipeOnFork, false),
	abi.MADV_POPULATE_READ:   touching(mm.Read),
	abi.MADV_POPULATE_WRITE:  touching(mm.Write),

	// A kernel is allowed to ignore these.
	abi.MADV_NORMAL: hint, abi.MADV_RANDOM: hint, abi.MADV_SEQUENTIAL: hint, abi.MADV_WILLNEED: hint, abi.MADV_COLD: hint,
	abi.MADV_MERGEABLE: hint, abi.MADV_UNMERGEABLE: hint, abi.MADV_HUGEPAGE: hint, abi.MADV_NOHUGEPAGE: hint,
	abi.MADV_DONTDUMP: hint, abi.MADV_DODUMP: hint,
}

func hint(t *thread, r mm.Range) error { return t.Process.AddressSpace.CheckMapped(r) }

func onAddressSpace(method func(*mm.AddressSpace, mm.Range) error) adviser {
	return func(t *thread, r mm.Range) error { return method(t.Process.AddressSpace, r) }
}

func onFork(how region.ForkAdvice, on bool) adviser {
	return func(t *thread, r mm.Range) error { return t.Process.AddressSpace.SetForkAdvice(r, how, on) }
}

// pageOut returns when the pages are in swap.
func pageOut(t *thread, r mm.Range) error {
	space := t.Process.AddressSpace
	for rest := r; !rest.Empty(); {
		next, w, err := space.StartPageOut(rest)
		if err != nil {
			return err
		}
		if !t.WaitForDisk(w, 0) || !t.PreemptionPoint() {
			return abi.EINTR
		}
		rest = next
	}
	for range mm.MaxWritesInFlight { // other threads may keep starting more, but ours are among the oldest
		w := t.Kernel.Memory.OldestWrite()
		if w.Done() || !t.WaitForDisk(w, 0) {
			break
		}
	}
	return space.CheckMapped(r)
}

func touching(access mm.Perm) adviser {
	return func(t *thread, r mm.Range) error {
		if err := t.Process.AddressSpace.CheckMapped(r); err != nil {
			return err
		}
		switch err := faultIn(t, r, func(mm.RegionInfo) mm.Perm { return access }); err {
		case nil, abi.EINTR:
			return err
		case mm.ErrProtection:
			return abi.EINVAL
		case mm.ErrPastEnd, mm.ErrDisk, mm.ErrMustWriteBack:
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
	if err := t.Process.AddressSpace.Sync(r, flags&abi.MS_INVALIDATE != 0); err != nil || flags&abi.MS_SYNC == 0 {
		return 0, err
	}
	return done(syncDisk(t)) // that is more than was asked for, but simple
}

// mincore stores a byte for each page: 1 if it is in RAM.
func mincore(t *thread, a *args) (int64, error) {
	addr, size, out := a[0].Addr(), uint64(a[1]), a[2].Addr()
	r, err := pageRange(addr, size)
	if err != nil {
		return 0, err
	}
	space := t.Process.AddressSpace
	if err := space.CheckMapped(r); err != nil {
		return 0, err
	}
	const pagesAtOnce = 4096
	for !r.Empty() && t.PreemptionPoint() {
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
