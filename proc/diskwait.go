package proc

import (
	"tidemark/abi"
	"tidemark/mm"
)

// Waiting for a disk. mm never sleeps: it starts a request, and returns an mm.Wait. The thread sleeps here.

// WaitForDisk sleeps until w is done, and reports false if t is killed first. addr is the page fault's address, or 0.
//
// Only a signal that kills ends the sleep early. Any other stays pending, and ps shows the state D.
// Linux calls this TASK_KILLABLE.
func (t *Thread) WaitForDisk(w mm.Wait, addr mm.Addr) bool {
	k := t.Kernel
	if w.Done() {
		return !t.killed
	}
	if k.Tracer != nil {
		k.Tracer.Waiting(t, addr, w.Op)
	}
	t.diskWait = w
	k.diskWaiters = append(k.diskWaiters, t)
	for !w.Done() && !t.killed && !t.takeFatalSignal() {
		t.SleepForDisk()
		k.current = t
	}
	k.diskWaiters = without(k.diskWaiters, t)
	if k.Tracer != nil {
		k.Tracer.Woken(t, addr)
	}
	return !t.killed
}

// FinishIO is called after an interrupt. It finishes the requests that the disks have completed.
func (k *Kernel) FinishIO() {
	interrupted := k.current
	k.current = k.initThread
	k.Memory.FinishIO()
	k.wakeLockHolder()
	k.current = interrupted
}

// WakeDiskWaiters implements mm.Waker.
func (k *Kernel) WakeDiskWaiters() {
	for _, t := range k.diskWaiters {
		if t.diskWait.Done() {
			t.Wake()
		}
	}
}

// Fault handles a page fault of t's, and sleeps for as long as that needs a disk. It fails with EINTR if t is killed meanwhile.
func (t *Thread) Fault(addr mm.Addr, access mm.Perm) (mm.FaultKind, error) {
	var w mm.Wait
	for {
		how, err := t.Process.AddressSpace.Fault(addr, access, &w)
		if err == mm.ErrMustWriteBack && t.MakeRoomOnDisk() == nil { // disklock.go
			continue
		}
		if err != mm.ErrWait {
			return how, err
		}
		if !t.WaitForDisk(w, addr) {
			return 0, abi.EINTR
		}
	}
}

// FaultIn brings into RAM those pages of t's buffer that are on a disk. Copying the buffer then does not stop the kernel.
// It returns how many of the size bytes at addr come before a page that cannot be read. If that is none,
// it fails with EFAULT, or with EINTR if t has been killed.
func (t *Thread) FaultIn(addr mm.Addr, size int, access mm.Perm) (int, error) {
	end := addr + mm.Addr(size)
	for next := addr; next < end; {
		page, found := t.Process.AddressSpace.FirstOnDisk(next, int(end-next), access)
		if !found {
			break
		}
		switch _, err := t.Fault(page, access); {
		case err == abi.EINTR:
			return 0, err
		case err == mm.ErrDisk && page <= addr:
			return 0, abi.EFAULT
		case err == mm.ErrDisk:
			return int(page - addr), nil
		case err != nil: // the copy will get the same error
			return size, nil
		}
		t.majorFaults++
		next = page + mm.PageSize
	}
	return size, nil
}

// Prefetch is FaultIn for the size bytes of a memory object at offset. It fails with EIO or EINTR.
func (t *Thread) Prefetch(object *mm.Object, offset uint64, size int) (int, error) {
	ready := 0
	for {
		n, w := object.Prefetch(offset+uint64(ready), size-ready)
		ready += n
		switch {
		case w.Done():
			return size, nil
		case !t.WaitForDisk(w, 0):
			return 0, abi.EINTR
		case w.Err() != nil && ready == 0:
			return 0, abi.EIO
		case w.Err() != nil:
			return ready, nil
		}
	}
}

// WaitForFreeFrames sleeps while the page-out thread is not keeping up. It reports false if t is killed meanwhile.
func (t *Thread) WaitForFreeFrames() bool {
	for {
		w := t.Kernel.Memory.ReclaimDirectly()
		if w.Done() || !t.WaitForDisk(w, 0) || w.Failed() {
			return !t.killed
		}
	}
}
