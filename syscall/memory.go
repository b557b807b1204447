package syscall

import (
	"math"

	"tidemark/abi"
	"tidemark/mm"
	"tidemark/proc"
)

const allPerms = mm.Read | mm.Write | mm.Exec

func mmap(t *thread, a *args) (int64, error) {
	// The second line's flags are hints, or have no meaning any more on Linux either.
	const known = abi.MAP_TYPE | abi.MAP_FIXED | abi.MAP_FIXED_NOREPLACE | abi.MAP_ANONYMOUS | abi.MAP_POPULATE |
		abi.MAP_NORESERVE | abi.MAP_STACK | abi.MAP_NONBLOCK | abi.MAP_DENYWRITE | abi.MAP_EXECUTABLE
	flags, sharing := a[3].Int(), a[3]&abi.MAP_TYPE
	m := mm.Mapping{Addr: a[0].Addr(), Size: uint64(a[1]), Perm: mm.Perm(a[2]) & allPerms, Shared: sharing != abi.MAP_PRIVATE}
	if a[5].Addr().PageOffset() != 0 {
		return 0, abi.EINVAL
	}
	if flags&abi.MAP_ANONYMOUS == 0 {
		if err := mapFile(t, &m, a[4], a[5].Addr()); err != nil {
			return 0, err
		}
	}
	if flags&^known != 0 || sharing == 0 || sharing > abi.MAP_SHARED_VALIDATE || m.Size == 0 {
		return 0, abi.EINVAL
	}
	if flags&abi.MAP_FIXED_NOREPLACE != 0 {
		m.Placement = mm.NoReplace
	} else if flags&abi.MAP_FIXED != 0 {
		m.Placement = mm.Replace
	}
	if m.Object == nil && m.Shared {
		var err error
		m.Object, err = t.Kernel.Memory.NewObject(m.Size)
		if err != nil {
			return 0, err
		}
		defer m.Object.Release()
	}

	addr, err := t.Process.Space.Map(m)
	if err == nil && flags&abi.MAP_POPULATE != 0 {
		r, _ := mm.RangeOf(addr, m.Size)
		t.Process.Space.Populate(r)
	}
	return int64(addr), err
}

// mapFile makes m a view of the file fd, unless that is /dev/zero.
func mapFile(t *thread, m *mm.Mapping, fd proc.Arg, offset mm.Addr) error {
	f, err := file(t, fd)
	switch {
	case err != nil:
		return err
	case !f.CanRead() || m.Shared && m.Perm&mm.Write != 0 && !f.CanWrite():
		return abi.EACCES
	case f.Node.IsZero():
		return nil
	case f.Node.Data() == nil:
		return abi.ENODEV
	case m.Size <= uint64(mm.UserTop) && uint64(offset) > math.MaxInt64-m.Size:
		return abi.EOVERFLOW
	}
	m.Object, m.Offset, m.ReadOnly = f.Node.Data(), offset, m.Shared && !f.CanWrite()
	return nil
}

// pages decodes an address and a length. Outside user space there is nothing mapped, which is ENOMEM.
func pages(addr, size proc.Arg) (mm.Range, error) {
	if addr.Addr().PageOffset() != 0 {
		return mm.Range{}, abi.EINVAL
	}
	r, ok := mm.RangeOf(addr.Addr(), uint64(size))
	if !ok && size != 0 {
		return r, abi.ENOMEM
	}
	return r, nil
}

func munmap(t *thread, a *args) (int64, error) {
	r, ok := mm.RangeOf(a[0].Addr(), uint64(a[1]))
	if !ok || a[1] == 0 {
		return 0, abi.EINVAL
	}
	return done(t.Process.Space.Unmap(r))
}

func mprotect(t *thread, a *args) (int64, error) {
	r, err := pages(a[0], a[1])
	switch {
	case err != nil || a[1] == 0:
		return 0, err
	case a[2]&^proc.Arg(allPerms) != 0:
		return 0, abi.EINVAL
	}
	return done(t.Process.Space.Protect(r, mm.Perm(a[2])))
}

func mremap(t *thread, a *args) (int64, error) {
	size := uint64(a[2])
	flags := a[3]
	to := mm.Addr(0)
	mayMove := flags&abi.MREMAP_MAYMOVE != 0
	fixed := flags&abi.MREMAP_FIXED != 0
	if flags&^(abi.MREMAP_MAYMOVE|abi.MREMAP_FIXED) != 0 || fixed && !mayMove || a[0].Addr().PageOffset() != 0 || size == 0 || size > uint64(mm.UserTop) {
		return 0, abi.EINVAL
	}
	old, ok := mm.RangeOf(a[0].Addr(), uint64(a[1]))
	if fixed {
		dest, fits := mm.RangeOf(a[4].Addr(), size)
		to = dest.Start
		if !fits || dest.Start < old.End && old.Start < dest.End {
			return 0, abi.EINVAL
		}
		if to == 0 {
			return 0, abi.EPERM
		}
	}
	if !ok {
		return 0, abi.EFAULT
	}
	return count(t.Process.Space.Remap(old, size, mayMove, to))
}

func madvise(t *thread, a *args) (int64, error) {
	r, err := pages(a[0], a[1])
	if err != nil {
		return 0, err
	}
	switch space := t.Process.Space; a[2].Int() {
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
	const both = abi.MS_ASYNC | abi.MS_SYNC
	if flags := a[2].Int(); flags&^(both|abi.MS_INVALIDATE) != 0 || flags&both == both {
		return 0, abi.EINVAL
	}
	r, err := pages(a[0], a[1])
	if err != nil {
		return 0, err
	}
	return done(t.Process.Space.CheckMapped(r))
}

func mincore(t *thread, a *args) (int64, error) {
	r, err := pages(a[0], a[1])
	if err == nil {
		err = t.Process.Space.CheckMapped(r)
	}
	for out := a[2].Addr(); err == nil && r.Start < r.End && t.Pause(); {
		vector := t.Kernel.Scratch[:min(r.Pages(), 4096)]
		for i := range vector {
			vector[i] = 0
			if t.Process.Space.Page(r.Start).Cached {
				vector[i] = 1
			}
			r.Start += mm.PageSize
		}
		_, err = t.CopyOut(out, vector)
		out += mm.Addr(len(vector))
	}
	return done(err)
}

func shmget(t *thread, a *args) (int64, error) {
	return count(t.Process.ShmGet(int32(a[0]), uint64(a[1]), a[2].Int()))
}

func shmat(t *thread, a *args) (int64, error) {
	return count(t.Process.ShmAttach(a[0].Int(), a[1].Addr(), a[2].Int()))
}

func shmdt(t *thread, a *args) (int64, error) { return done(t.Process.ShmDetach(a[0].Addr())) }

func shmctl(t *thread, a *args) (_ int64, err error) {
	var desc abi.ShmDesc
	command := a[1].Int()
	if command == abi.IPC_SET {
		desc, err = proc.Load[abi.ShmDesc](t, a[2].Addr())
		if err != nil {
			return 0, err
		}
	}
	err = t.Kernel.ShmControl(a[0].Int(), command, &desc)
	if err == nil && command == abi.IPC_STAT {
		err = proc.Store(t, a[2].Addr(), desc)
	}
	return done(err)
}
