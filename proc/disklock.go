package proc

import (
	"fmt"
	"slices"

	"tidemark/abi"
	"tidemark/abi/wire"
	"tidemark/fs"
	"tidemark/mm/disk"
	"tidemark/sched"
)

// The disk lock, and the disk thread. Both exist only when a disk is mounted.
//
// An operation on the disk's file system sleeps in the middle, so it needs a lock that can be held across a sleep. xv6 calls
// that a sleep-lock. A path may lead to the disk, so every system call that takes a path acquires the lock. It is released when
// the system call ends. Its holder must sleep for nothing except the disk.
type diskLock struct {
	holder  *Thread
	waiters []*Thread     // in the order in which they get the lock
	request *disk.Request // what the holder is waiting for
	waiting []func()      // see WhenDiskIsIdle
}

// LockDisk acquires the disk lock, unless t holds it already or no disk is mounted. It fails with EINTR if t is killed first.
func (t *Thread) LockDisk() error {
	k := t.Kernel
	if k.FS.Disk == nil || k.diskLock.holder == t {
		return nil
	}
	lock := &k.diskLock
	if lock.holder == nil {
		lock.holder = t
	} else {
		lock.waiters = append(lock.waiters, t)
	}
	for lock.holder != t {
		if t.killed || t.takeFatalSignal() {
			lock.waiters = without(lock.waiters, t)
			return abi.EINTR
		}
		t.SleepForDisk()
		k.current = t
	}
	k.FS.Disk.BeginOperation()
	return nil
}

// HoldsDiskLock reports whether t holds the disk lock.
func (t *Thread) HoldsDiskLock() bool { return t.Kernel.diskLock.holder == t }

// UnlockDisk releases the disk lock, if t holds it. The thread that has waited longest gets it.
func (t *Thread) UnlockDisk() {
	if t.HoldsDiskLock() {
		t.Kernel.releaseDiskLock()
	}
}

func (k *Kernel) releaseDiskLock() {
	lock := &k.diskLock
	k.FS.Disk.EndOperation()
	lock.holder = nil
	for len(lock.waiting) > 0 {
		do := lock.waiting[0]
		lock.waiting = slices.Delete(lock.waiting, 0, 1)
		k.WhenDiskIsIdle(do)
	}
	if len(lock.waiters) > 0 {
		lock.holder = lock.waiters[0]
		lock.waiters = slices.Delete(lock.waiters, 0, 1)
		lock.holder.Wake()
	}
}

// WhenDiskIsIdle is for code that uses files but is not in a thread, and so cannot sleep. It calls do as process 1, now or as soon
// as the disk lock is released. If do needs the disk, the whole kernel waits.
func (k *Kernel) WhenDiskIsIdle(do func()) {
	switch d := k.FS.Disk; {
	case d == nil:
		k.AsInitProcess(do)
	case k.diskLock.holder != nil:
		k.diskLock.waiting = append(k.diskLock.waiting, do)
	default:
		d.BeginOperation()
		k.AsInitProcess(do)
		d.EndOperation()
	}
}

// MakeRoomOnDisk follows an operation that has failed with mm.ErrMustWriteBack. If it succeeds, t tries that operation again.
func (t *Thread) MakeRoomOnDisk() error {
	d := t.Kernel.FS.Disk
	n, offset := d.Refused()
	n.IncRef()
	defer n.DecRef()
	if err := t.LockDisk(); err != nil {
		return err
	}
	defer t.UnlockDisk()
	return d.MakeRoom(n, offset)
}

// waitForRequest puts the holder of the lock to sleep until r is Done. Not even SIGKILL ends this sleep, because the file system
// is in the middle of an operation. Linux calls this TASK_UNINTERRUPTIBLE.
func (k *Kernel) waitForRequest(device disk.Device, r *disk.Request) {
	t := k.diskLock.holder
	if t == nil {
		device.Wait(r)
		return
	}
	isTraced := k.Tracer != nil && t != k.diskThread
	if isTraced {
		k.Tracer.Waiting(t, 0, r.Op)
	}
	k.diskLock.request = r
	for !r.Done {
		t.SleepForDisk()
		k.current = t
	}
	k.diskLock.request = nil
	if isTraced {
		k.Tracer.Woken(t, 0)
	}
}

// wakeLockHolder is called after an interrupt.
func (k *Kernel) wakeLockHolder() {
	if r := k.diskLock.request; r != nil && r.Done {
		k.diskLock.holder.Wake()
	}
}

// mountDisk mounts the disk that c describes, and fills in the rest of c.
func (k *Kernel) mountDisk(c fs.DiskConfig) error {
	k.diskThread = &Thread{ID: KernelPID, Process: k.initProcess, Kernel: k}
	c.Wait = func(r *disk.Request) { k.waitForRequest(c.Device, r) }
	c.WakeThread = k.wakeDiskThread
	c.Failed = func(err error) { k.notice("%s is now read-only: %v. Check the image with e2fsck", wire.DiskDir, err) }
	if k.Tracer != nil {
		c.Observe = func(kind wire.RecordKind, offset int64, count int) {
			k.Tracer.Disk(k.current.Process, kind, offset, count)
		}
	}
	if err := k.FS.MountDisk(c); err != nil {
		return fmt.Errorf("cannot mount the disk: %w. Check the image with e2fsck", err)
	}
	if n := k.FS.Disk.Recovered(); n > 0 {
		fmt.Fprintf(k.Log, "%s: recovered %d transactions from the journal\n", wire.DiskDir, n)
	}
	return nil
}

// unmountDisk is called when no thread is left.
func (k *Kernel) unmountDisk() {
	if d := k.FS.Disk; d != nil {
		k.AsInitProcess(func() {
			if err := d.Unmount(); err != nil {
				k.notice("the disk was not unmounted, and its latest changes may be lost: %v", err)
			}
		})
	}
}

// A diskThread is the kernel thread that reads files' pages for mm, and writes dirty pages back. It ends with the first program.
type diskThread struct{ *Thread }

// Run does the disk's work as it becomes due.
func (t diskThread) Run() {
	k := t.Kernel
	for !k.IsStopping() {
		k.current = t.Thread
		switch due, hasWork := k.FS.Disk.NextWork(); {
		case !hasWork:
			t.Sleep(nil, sched.Forever)
		case due > k.Realtime():
			t.Sleep(nil, due-k.Booted)
		default:
			_ = t.LockDisk() // nothing can kill this thread
			k.FS.Disk.Work()
			k.FinishIO()
			t.UnlockDisk()
			t.PreemptIfDue()
		}
	}
}

func (k *Kernel) wakeDiskThread() {
	if t := k.diskThread; t != nil && !t.WaitsForDisk() {
		t.Wake()
	}
}
