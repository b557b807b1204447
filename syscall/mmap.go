package syscall

import (
	"tidemark/abi"
	"tidemark/mm"
	"tidemark/mm/page"
	"tidemark/mm/region"
	"tidemark/proc"
)

// The system calls that add, change and remove regions.

const allPerms = mm.Read | mm.Write | mm.Exec

func mmap(t *thread, a *args) (int64, error) {
	addr, size, prot, flags, fd, offset := a[0].Addr(), uint64(a[1]), a[2], a[3].Int(), a[4], a[5].Addr()
	request := mm.MapRequest{Addr: addr, Size: size, Perm: mm.Perm(prot) & allPerms}
	if err := applyMmapFlags(t, &request, flags, fd, offset); err != nil {
		return 0, err
	}
	if request.Object == nil && request.Shared { // shared anonymous memory needs a memory object
		object, err := t.Kernel.Memory.NewObject(size)
		if err != nil {
			t.Process.NoteRefusal(request)
			return 0, err
		}
		defer object.DecRef()
		request.Object = object
	}

	addr, err := t.Process.AddressSpace.Map(request)
	if err == abi.ENOMEM {
		t.Process.NoteRefusal(request)
	}
	if err != nil {
		return 0, err
	}
	finishMapping(t, addr, size, flags)
	return int64(addr), nil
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
	return done(t.Process.AddressSpace.Unmap(r))
}

func mprotect(t *thread, a *args) (int64, error) {
	addr, size, prot := a[0].Addr(), uint64(a[1]), a[2]
	const growth = abi.PROT_GROWSDOWN | abi.PROT_GROWSUP
	if prot&growth == growth {
		return 0, abi.EINVAL
	}
	r, err := pageRange(addr, size)
	if err != nil || size == 0 {
		return 0, err
	}
	if prot&^(proc.Arg(allPerms)|abi.PROT_SEM|growth) != 0 {
		return 0, abi.EINVAL
	}
	if prot&growth != 0 { // it means "and all the stack below"
		first, found := t.Process.AddressSpace.RegionFrom(r.Start)
		if !found || first.Start >= r.End {
			return 0, abi.ENOMEM
		}
		if first.Kind != region.Stack || prot&abi.PROT_GROWSUP != 0 {
			return 0, abi.EINVAL
		}
		r.Start = first.Start
	}
	return done(t.Process.AddressSpace.Protect(r, mm.Perm(prot)&allPerms))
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
	addr, err := t.Process.AddressSpace.Remap(old, size, mayMove, to)
	if err != nil {
		return 0, err
	}
	fillIfLocked(t, addr, size)
	return int64(addr), nil
}
