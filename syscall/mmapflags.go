package syscall

import (
	"tidemark/abi"
	"tidemark/mm"
	"tidemark/mm/page"
	"tidemark/mm/region"
	"tidemark/proc"
)

// mmap's flags, which are checked in the same order as on Linux. An unknown flag is ignored.

// knownMmapFlags are the flags that MAP_SHARED_VALIDATE accepts. Those on the last line are hints, or are obsolete.
const knownMmapFlags = abi.MAP_TYPE | abi.MAP_FIXED | abi.MAP_ANONYMOUS | abi.MAP_32BIT | abi.MAP_GROWSDOWN |
	abi.MAP_LOCKED | abi.MAP_NORESERVE | abi.MAP_POPULATE | abi.MAP_NONBLOCK | abi.MAP_HUGETLB |
	abi.MAP_STACK | abi.MAP_DENYWRITE | abi.MAP_EXECUTABLE

// applyMmapFlags completes request, or says why it cannot be mapped.
func applyMmapFlags(t *thread, request *mm.MapRequest, flags int, fd proc.Arg, offset mm.Addr) error {
	anonymous := flags&abi.MAP_ANONYMOUS != 0
	if offset.PageOffset() != 0 {
		return abi.EINVAL
	}
	f, err := file(t, fd)
	if err != nil && !anonymous {
		return err
	}
	switch {
	case request.Size == 0, flags&abi.MAP_HUGETLB != 0 && !anonymous:
		return abi.EINVAL
	case flags&abi.MAP_HUGETLB != 0:
		return abi.ENOMEM // as on a Linux that has set no huge pages aside
	}

	request.Placement = placement(flags)
	request.Shared = flags&abi.MAP_TYPE != abi.MAP_PRIVATE
	request.NoReserve = flags&abi.MAP_NORESERVE != 0
	if flags&abi.MAP_GROWSDOWN != 0 {
		request.Kind = region.Stack
	}
	err = checkMmapType(t, request, flags)
	if err == nil && !anonymous {
		err = mapFile(request, f, offset)
	}
	if err == nil && request.Kind == region.Stack && (request.Shared || !anonymous) {
		err = abi.EINVAL
	}
	if err == nil {
		return nil
	}
	if misplaced := t.Process.AddressSpace.CheckPlace(*request); misplaced != nil { // which Linux would have found first
		return misplaced
	}
	return err
}

func placement(flags int) mm.Placement {
	switch {
	case flags&abi.MAP_FIXED_NOREPLACE != 0:
		return mm.NoReplace
	case flags&abi.MAP_FIXED != 0:
		return mm.Replace
	case flags&abi.MAP_32BIT != 0:
		return mm.Low
	}
	return mm.Anywhere
}

func checkMmapType(t *thread, request *mm.MapRequest, flags int) error {
	if err := mayMapLocked(t, request.Size, flags); err != nil {
		return err
	}
	switch sharing := flags & abi.MAP_TYPE; {
	case sharing == abi.MAP_SHARED, sharing == abi.MAP_PRIVATE:
		return nil
	case sharing != abi.MAP_SHARED_VALIDATE, flags&abi.MAP_ANONYMOUS != 0:
		return abi.EINVAL
	case flags&^knownMmapFlags != 0:
		return abi.EOPNOTSUPP
	}
	return nil
}

// finishMapping locks and fills a new mapping, if its flags or mlockall ask for that.
func finishMapping(t *thread, addr mm.Addr, size uint64, flags int) {
	p := t.Process
	r, _ := page.RangeOf(addr, size)
	populate := flags&abi.MAP_POPULATE != 0 && flags&abi.MAP_NONBLOCK == 0
	switch {
	case flags&abi.MAP_LOCKED != 0 || p.Locking.Future:
		_ = lockRange(t, r, p.Locking.OnFault && !populate) // like Linux, ignore a failure here: the limits were checked first
	case populate:
		prefetchMapping(t, r)
		p.AddressSpace.Populate(r)
	}
}

// prefetchMapping reads the file behind a new mapping into the page cache, because Populate cannot sleep.
func prefetchMapping(t *thread, r mm.Range) {
	reg, _ := t.Process.AddressSpace.RegionFrom(r.Start)
	if reg.Object == nil {
		return
	}
	size := min(r.Pages(), t.Kernel.Memory.Stats().FreeFrames).Bytes()             // as much as Populate will map
	_, _ = t.Prefetch(reg.Object, uint64(reg.Offset+r.Start-reg.Start), int(size)) // Populate stops at any error too
}
