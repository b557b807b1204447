package syscall

import (
	"unsafe"

	"tidemark/abi"
	"tidemark/ipc"
	"tidemark/mm"
	"tidemark/mm/page"
	"tidemark/proc"
	"tidemark/sched"
)

// The system calls of System V IPC. As on Linux, SA_RESTART never restarts those that sleep.

// An ipcObject is a segment, a semaphore set or a message queue. Desc is the structure that describes it.
type ipcObject[Desc any] interface {
	Stat() Desc
	Set(Desc)
	Remove()
}

// control serves the commands that shmctl, semctl and msgctl share.
func control[Desc any](t *thread, object ipcObject[Desc], command int, buf mm.Addr) error {
	switch command {
	case abi.IPC_RMID:
		object.Remove()
		return nil
	case abi.IPC_STAT:
		return proc.Store(t, buf, object.Stat())
	case abi.IPC_SET:
		desc, err := proc.Load[Desc](t, buf)
		if err == nil {
			object.Set(desc)
		}
		return err
	}
	return abi.EINVAL
}

func shmget(t *thread, a *args) (int64, error) {
	key, size, flags := int32(a[0]), uint64(a[1]), a[2].Int()
	return number(t.Kernel.IPC.GetSegment(key, size, flags, t.Process.PID))
}

func shmat(t *thread, a *args) (int64, error) {
	id, addr, flags := a[0].Int(), a[1].Addr(), a[2].Int()
	p := t.Process
	segment, err := t.Kernel.IPC.Segment(id)
	if err != nil {
		return 0, err
	}
	if p.Locking.Future && p.AddressSpace.CheckLock(page.CountFor(segment.Size())).Cause != abi.Granted {
		return 0, abi.EAGAIN
	}
	addr, err = segment.Attach(p.AddressSpace, addr, flags, p.PID)
	if err != nil {
		return 0, err
	}
	finishMapping(t, addr, segment.Size(), 0)
	return int64(addr), nil
}

func shmdt(t *thread, a *args) (int64, error) {
	addr := a[0].Addr()
	return done(t.Kernel.IPC.Detach(t.Process.AddressSpace, addr, t.Process.PID))
}

func shmctl(t *thread, a *args) (int64, error) {
	id, command, buf := a[0].Int(), a[1].Int(), a[2].Addr()
	segment, err := t.Kernel.IPC.Segment(id)
	if err != nil {
		return 0, err
	}
	return done(control(t, segment, command, buf))
}

func semget(t *thread, a *args) (int64, error) {
	key, semaphores, flags := int32(a[0]), a[1].Int(), a[2].Int()
	return number(t.Kernel.IPC.GetSemaphoreSet(key, semaphores, flags))
}

func semop(t *thread, a *args) (int64, error) {
	id, ops, n := a[0], a[1], a[2]
	return forward(semtimedop, t, id, ops, n)
}

func semtimedop(t *thread, a *args) (int64, error) {
	id, opsAddr, n, timeout := a[0].Int(), a[1].Addr(), uint32(a[2]), a[3].Addr()
	if n > abi.SEMOPM {
		return 0, abi.E2BIG
	}
	if n == 0 {
		return 0, abi.EINVAL
	}
	request := &ipc.SemRequest{Ops: make([]abi.SemOp, n), PID: t.Process.PID}
	if _, err := t.CopyIn(opsAddr, bytesOf(request.Ops)); err != nil {
		return 0, err
	}
	deadline, err := after[abi.Timespec](t, timeout)
	if err != nil {
		return 0, err
	}
	set, err := t.Kernel.IPC.SemaphoreSet(id)
	if err != nil {
		return 0, err
	}

	set.Start(request)
	for !request.Done && err == nil {
		err = t.Wait(&request.Waiters, deadline)
	}
	if request.Done { // its operations were applied, so it must say so even if a signal came too
		return done(request.Err)
	}
	set.Cancel(request)
	if err == abi.ETIMEDOUT {
		return 0, abi.EAGAIN
	}
	return 0, err
}

// bytesOf returns the memory of a slice whose elements hold no pointers.
func bytesOf[T any](list []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(list))), len(list)*int(unsafe.Sizeof(list[0])))
}

func semctl(t *thread, a *args) (int64, error) {
	id, index, command, arg := a[0].Int(), a[1].Int(), a[2].Int(), a[3]
	set, err := t.Kernel.IPC.SemaphoreSet(id)
	if err != nil {
		return 0, err
	}
	switch command {
	case abi.GETALL, abi.SETALL:
		return done(controlAllSemaphores(t, set, command, arg.Addr()))
	case abi.GETVAL, abi.GETPID, abi.GETNCNT, abi.GETZCNT, abi.SETVAL:
		return number(controlOneSemaphore(t, set, index, command, arg.Int()))
	}
	return done(control(t, set, command, arg.Addr()))
}

func controlAllSemaphores(t *thread, set *ipc.SemaphoreSet, command int, array mm.Addr) error {
	values := make([]uint16, set.Len())
	if command == abi.SETALL {
		if _, err := t.CopyIn(array, bytesOf(values)); err != nil {
			return err
		}
		return set.SetValues(0, values, t.Process.PID)
	}
	for i := range values {
		value, _ := set.Value(i)
		values[i] = uint16(value)
	}
	_, err := t.CopyOut(array, bytesOf(values))
	return err
}

func controlOneSemaphore(t *thread, set *ipc.SemaphoreSet, index, command, newValue int) (int, error) {
	if command == abi.SETVAL && (newValue < 0 || newValue > abi.SEMVMX) {
		return 0, abi.ERANGE
	}
	if index < 0 || index >= set.Len() {
		return 0, abi.EINVAL
	}
	value, pid := set.Value(index)
	forIncrease, forZero := set.Waiters(index)
	switch command {
	case abi.GETVAL:
		return value, nil
	case abi.GETPID:
		return pid, nil
	case abi.GETNCNT:
		return forIncrease, nil
	case abi.GETZCNT:
		return forZero, nil
	}
	return 0, set.SetValues(index, []uint16{uint16(newValue)}, t.Process.PID)
}

func msgget(t *thread, a *args) (int64, error) {
	key, flags := int32(a[0]), a[1].Int()
	return number(t.Kernel.IPC.GetQueue(key, flags))
}

// msgTextOffset is where the text starts in a struct msgbuf, after the message's type.
const msgTextOffset = 8

func msgsnd(t *thread, a *args) (int64, error) {
	id, buf, size, flags := a[0].Int(), a[1].Addr(), uint64(a[2]), a[3].Int()
	kind, err := proc.Load[int64](t, buf)
	if err != nil {
		return 0, err
	}
	queue, err := t.Kernel.IPC.Queue(id)
	if err != nil || size > abi.MSGMAX || kind < 1 {
		return 0, abi.EINVAL
	}
	for {
		text := t.Kernel.Scratch[:size]
		if _, err := t.CopyIn(buf+msgTextOffset, text); err != nil {
			return 0, err
		}
		if err := queue.Send(kind, text, t.Process.PID); err != abi.EAGAIN || flags&abi.IPC_NOWAIT != 0 {
			return 0, err
		}
		if err := t.Wait(&queue.Waiters, sched.Forever); err != nil {
			return 0, err
		}
	}
}

func msgrcv(t *thread, a *args) (int64, error) {
	id, buf, size, wanted, flags := a[0].Int(), a[1].Addr(), int64(a[2]), int64(a[3]), a[4].Int()
	queue, err := t.Kernel.IPC.Queue(id)
	if err != nil || size < 0 || flags&abi.MSG_COPY != 0 {
		return 0, abi.EINVAL
	}
	text := t.Kernel.Scratch[:min(size, abi.MSGMAX)]
	kind, n, err := queue.Receive(wanted, flags, text, t.Process.PID)
	for err == abi.ENOMSG && flags&abi.IPC_NOWAIT == 0 {
		if err := t.Wait(&queue.Waiters, sched.Forever); err != nil {
			return 0, err
		}
		kind, n, err = queue.Receive(wanted, flags, text, t.Process.PID)
	}
	if err != nil {
		return 0, err
	}
	if err := proc.Store(t, buf, kind); err != nil {
		return 0, err
	}
	return number(t.CopyOut(buf+msgTextOffset, text[:n]))
}

func msgctl(t *thread, a *args) (int64, error) {
	id, command, buf := a[0].Int(), a[1].Int(), a[2].Addr()
	queue, err := t.Kernel.IPC.Queue(id)
	if err != nil {
		return 0, err
	}
	return done(control(t, queue, command, buf))
}
