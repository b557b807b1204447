package syscall

import (
	"tidemark/abi"
	"tidemark/fs"
	"tidemark/mm"
	"tidemark/proc"
)

// selectEvents says what counts for each of select's three sets: reading, writing and exceptions.
var selectEvents = [...]uint32{abi.POLLIN | abi.POLLHUP | abi.POLLERR, abi.POLLOUT | abi.POLLERR, abi.POLLPRI}

// selectSets are the addresses of those sets. Any may be NULL.
type selectSets [len(selectEvents)]mm.Addr

func selectFiles(t *thread, a *args) (int64, error) {
	limit, sets, timeout := a[0].Int(), selectSets{a[1].Addr(), a[2].Addr(), a[3].Addr()}, a[4].Addr()
	deadline, err := after[abi.Timeval](t, timeout)
	if err != nil {
		return 0, err
	}
	n, err := selectAmong(t, limit, sets, pollOptions{deadline: deadline})
	_ = proc.StoreOptional(t, timeout, abi.ToTimeval(remaining(t, deadline))) // it may be read-only
	return n, err
}

func pselect(t *thread, a *args) (int64, error) {
	limit, sets, timeout, maskAddr := a[0].Int(), selectSets{a[1].Addr(), a[2].Addr(), a[3].Addr()}, a[4].Addr(), a[5].Addr()
	deadline, err := after[abi.Timespec](t, timeout)
	if err != nil {
		return 0, err
	}
	var mask struct{ addr, size proc.Arg } // there is no seventh register, so these two come in memory
	if maskAddr != 0 {
		if _, err := t.CopyIn(maskAddr, abi.Bytes(&mask)); err != nil {
			return 0, err
		}
	}
	n, err := selectAmong(t, limit, sets, pollOptions{deadline: deadline, mask: mask.addr, maskSize: mask.size})
	_ = proc.StoreOptional(t, timeout, abi.ToTimespec(remaining(t, deadline))) // it may be read-only
	return n, err
}

// selectAmong waits for one of the descriptors below limit that are in sets, and leaves there those that are ready.
func selectAmong(t *thread, limit int, sets selectSets, how pollOptions) (int64, error) {
	if limit < 0 {
		return 0, abi.EINVAL
	}
	limit = min(limit, t.Process.Files.Capacity())
	size := mm.Addr(limit).RoundUp(64) / 8 // a program's sets are whole 64-bit words

	var asked, found [len(sets)]fs.DescriptorSet
	for i, addr := range sets {
		if addr == 0 {
			continue
		}
		if _, err := t.CopyIn(addr, asked[i][:size]); err != nil {
			return 0, err
		}
	}
	n, err := await(t, how, func() (ready int64, err error) {
		for i, events := range selectEvents {
			for fd := range limit {
				if !asked[i].Has(fd) {
					continue
				}
				f, err := file(t, proc.Arg(fd))
				if err != nil {
					return 0, err
				}
				if f.Ready()&events != 0 {
					found[i].Put(fd, true)
					ready++
				}
			}
		}
		return ready, nil
	})
	if err != nil {
		return 0, err
	}
	for i, addr := range sets {
		if addr == 0 {
			continue
		}
		if _, err := t.CopyOut(addr, found[i][:size]); err != nil {
			return 0, err
		}
	}
	return n, nil
}
