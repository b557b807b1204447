package syscall

import (
	"tidemark/abi"
	"tidemark/mm"
	"tidemark/mm/page"
	"tidemark/proc"
)

// The system calls that keep pages in RAM.

func mlock(t *thread, a *args) (int64, error) {
	addr, size := a[0], a[1]
	return forward(mlock2, t, addr, size)
}

func mlock2(t *thread, a *args) (int64, error) {
	addr, size, flags := a[0].Addr(), uint64(a[1]), a[2].Int()
	if flags&^abi.MLOCK_ONFAULT != 0 {
		return 0, abi.EINVAL
	}
	if t.Process.Limit(abi.RLIMIT_MEMLOCK) == 0 {
		return 0, abi.EPERM
	}
	r, err := pagesAround(addr, size)
	if err != nil {
		return 0, err
	}
	return done(lockRange(t, r, flags&abi.MLOCK_ONFAULT != 0))
}

func munlock(t *thread, a *args) (int64, error) {
	addr, size := a[0].Addr(), uint64(a[1])
	r, err := pagesAround(addr, size)
	if err != nil {
		return 0, err
	}
	return done(t.Process.AddressSpace.Unlock(r))
}

// pagesAround returns the pages that hold size bytes from addr, which need not be on a boundary.
func pagesAround(addr mm.Addr, size uint64) (mm.Range, error) {
	if addr+mm.Addr(size) < addr {
		return mm.Range{}, abi.EINVAL
	}
	return pageRange(addr.PageDown(), size+addr.PageOffset())
}

// lockRange locks r, and faults its pages in unless onFault is set.
func lockRange(t *thread, r mm.Range, onFault bool) error {
	if err := t.Process.AddressSpace.Lock(r); err != nil || onFault {
		return err
	}
	if faultIn(t, r, asIfUsed) != nil {
		return abi.ENOMEM
	}
	return nil
}

// asIfUsed returns the kind of access after which a page needs no further page fault.
func asIfUsed(reg mm.RegionInfo) mm.Perm {
	if reg.Perm.Has(mm.Write) && !reg.Shared {
		return mm.Write
	}
	return mm.Read
}

// faultIn faults in each page of r, which has no holes. It may evict other pages. Its error is from mm, or is EINTR.
func faultIn(t *thread, r mm.Range, access func(mm.RegionInfo) mm.Perm) error {
	space := t.Process.AddressSpace
	for addr := r.Start; addr < r.End; addr += mm.PageSize {
		reg, _ := space.RegionFrom(addr)
		if _, err := t.Fault(addr, access(reg)); err != nil {
			return err
		}
		if !t.PreemptionPoint() {
			return abi.EINTR
		}
	}
	return nil
}

func mlockall(t *thread, a *args) (int64, error) {
	flags := a[0].Int()
	p := t.Process
	const when = abi.MCL_CURRENT | abi.MCL_FUTURE
	if flags&when == 0 || flags&^(when|abi.MCL_ONFAULT) != 0 {
		return 0, abi.EINVAL
	}
	if p.Limit(abi.RLIMIT_MEMLOCK) == 0 {
		return 0, abi.EPERM
	}
	current := flags&abi.MCL_CURRENT != 0
	future := flags&abi.MCL_FUTURE != 0
	onFault := flags&abi.MCL_ONFAULT != 0
	if current && p.AddressSpace.LockAll() != nil {
		return 0, abi.ENOMEM
	}
	p.Locking = proc.Locking{Future: future, OnFault: future && onFault}
	if current && !onFault {
		for reg, found := p.AddressSpace.RegionFrom(0); found; reg, found = p.AddressSpace.RegionFrom(reg.End) {
			_ = faultIn(t, reg.Range, asIfUsed) // some regions cannot be faulted in, such as a guard page
		}
	}
	return 0, nil
}

func munlockall(t *thread, _ *args) (int64, error) {
	t.Process.Locking = proc.Locking{}
	t.Process.AddressSpace.UnlockAll()
	return 0, nil
}

// mayMapLocked says why a new mapping with mmap's flags could not be locked, if it has to be.
func mayMapLocked(t *thread, size uint64, flags int) error {
	p := t.Process
	switch {
	case flags&abi.MAP_LOCKED == 0 && !p.Locking.Future:
		return nil
	case flags&abi.MAP_LOCKED != 0 && p.Limit(abi.RLIMIT_MEMLOCK) == 0:
		return abi.EPERM
	case p.AddressSpace.CheckLock(page.CountFor(size)).Cause != abi.Granted:
		return abi.EAGAIN
	}
	return nil
}

// fillIfLocked brings in the pages of a mapping that has grown, if it is locked.
func fillIfLocked(t *thread, addr mm.Addr, size uint64) {
	if reg, _ := t.Process.AddressSpace.RegionFrom(addr); reg.Locked {
		r, _ := page.RangeOf(addr, size)
		_ = faultIn(t, r, asIfUsed) // it is mapped either way
	}
}

// lockedBrk is brk after mlockall(MCL_FUTURE).
func lockedBrk(t *thread, a *args) (int64, error) {
	now, why := brkAndLock(t, a[0].Addr())
	t.Refusal = why
	return int64(now), nil
}

func brkAndLock(t *thread, addr mm.Addr) (mm.Addr, abi.Refusal) {
	space := t.Process.AddressSpace
	_, old := space.Break()
	if addr <= old.PageUp() || addr > space.Ceiling() {
		return space.Brk(addr) // it gains no page, or an earlier rule refuses it
	}
	gained := mm.Range{Start: old.PageUp(), End: addr.PageUp()}
	if why := space.CheckLock(gained.Pages()); why.Cause != abi.Granted {
		return old, why
	}
	now, why := space.Brk(addr)
	if why.Cause == abi.Granted {
		finishMapping(t, gained.Start, gained.Pages().Bytes(), 0)
	}
	return now, why
}
