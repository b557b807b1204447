package syscall

import (
	"tidemark/abi"
	"tidemark/mm"
	"tidemark/mm/page"
	"tidemark/proc"
)

// The calls that add, change and remove regions.

const allPerms = mm.Read | mm.Write | mm.Exec

const (
	mmapHeeded = abi.MAP_TYPE | abi.MAP_FIXED | abi.MAP_FIXED_NOREPLACE | abi.MAP_ANONYMOUS | abi.MAP_POPULATE
	// These are hints, or have no meaning any more on Linux either.
	mmapIgnored = abi.MAP_NORESERVE | abi.MAP_STACK | abi.MAP_NONBLOCK | abi.MAP_DENYWRITE | abi.MAP_EXECUTABLE
)

func mmap(t *thread, a *args) (int64, error) {
	addr, size, prot, flags, fd, offset := a[0].Addr(), uint64(a[1]), a[2], a[3].Int(), a[4], a[5].Addr()
	if offset.PageOffset() != 0 {
		return 0, abi.EINVAL
	}
	sharing := flags & abi.MAP_TYPE
	m := mm.Mapping{Addr: addr, Size: size, Placement: placement(flags), Perm: mm.Perm(prot) & allPerms, Shared: sharing != abi.MAP_PRIVATE}
	if flags&abi.MAP_ANONYMOUS == 0 {
		if err := mapFile(t, &m, fd, offset); err != nil {
			return 0, err
		}
	}
	if sharing == 0 || sharing > abi.MAP_SHARED_VALIDATE {
		return 0, abi.EINVAL
	}
	if flags&^(mmapHeeded|mmapIgnored) != 0 || size == 0 {
		return 0, abi.EINVAL
	}
	if m.Object == nil && m.Shared { // shared zeros need an object to live in
		object, err := t.Kernel.Memory.NewObject(size)
		if err != nil {
			return 0, err
		}
		defer object.Release()
		m.Object = object
	}

	addr, err := t.Process.Space.Map(m)
	if err != nil {
		return 0, err
	}
	if flags&abi.MAP_POPULATE != 0 {
		r, _ := page.RangeOf(addr, size)
		t.Process.Space.Populate(r)
	}
	return int64(addr), nil
}

func placement(flags int) mm.Placement {
	switch {
	case flags&abi.MAP_FIXED_NOREPLACE != 0:
		return mm.NoReplace
	case flags&abi.MAP_FIXED != 0:
		return mm.Replace
	}
	return mm.Anywhere
}

// pageRange decodes an address and a length. Outside user space there is nothing mapped, which is ENOMEM.
func pageRange(addr mm.Addr, size uint64) (mm.Range, error) {
	if addr.PageOffset() != 0 {
		return mm.Range{}, abi.EINVAL
	}
	r, fits := page.RangeOf(addr, size)
	if !fits && size != 0 {
		return r, abi.ENOMEM
	}
	return r, nil
}

func munmap(t *thread, a *args) (int64, error) {
	addr, size := a[0].Addr(), uint64(a[1])
	r, fits := page.RangeOf(addr, size)
	if !fits || size == 0 {
		return 0, abi.EINVAL
	}
	return done(t.Process.Space.Unmap(r))
}

func mprotect(t *thread, a *args) (int64, error) {
	addr, size, prot := a[0].Addr(), uint64(a[1]), a[2]
	r, err := pageRange(addr, size)
	if err != nil || size == 0 {
		return 0, err
	}
	if prot&^proc.Arg(allPerms) != 0 {
		return 0, abi.EINVAL
	}
	return done(t.Process.Space.Protect(r, mm.Perm(prot)))
}

func mremap(t *thread, a *args) (int64, error) {
	addr, oldSize, size, flags, to := a[0].Addr(), uint64(a[1]), uint64(a[2]), a[3], a[4].Addr()
	mayMove := flags&abi.MREMAP_MAYMOVE != 0
	fixed := flags&abi.MREMAP_FIXED != 0
	switch {
	case flags&^(abi.MREMAP_MAYMOVE|abi.MREMAP_FIXED) != 0, fixed && !mayMove:
		return 0, abi.EINVAL
	case addr.PageOffset() != 0, size == 0, size > uint64(mm.UserTop):
		return 0, abi.EINVAL
	}
	old, oldFits := page.RangeOf(addr, oldSize)
	if fixed {
		dest, fits := page.RangeOf(to, size)
		if !fits || dest.Overlaps(old) {
			return 0, abi.EINVAL
		}
		if to == 0 {
			return 0, abi.EPERM
		}
	} else {
		to = 0
	}
	if !oldFits {
		return 0, abi.EFAULT
	}
	return count(t.Process.Space.Remap(old, size, mayMove, to))
}
