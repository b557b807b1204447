package ipc

import (
	"math"
	"slices"

	"tidemark/abi"
	"tidemark/sched"
)

// A SemaphoreSet is an array of semaphores, several of which one call can change atomically. Linux calls it sem_array.
//
// See OSTEP chapter 31, "Semaphores".
type SemaphoreSet struct {
	header
	desc       abi.SemDesc
	semaphores []semaphore
	undos      []undo
	waiting    []*SemRequest // oldest first
}

type semaphore struct {
	value   int32
	lastPID int32
}

// An undo is what to add to a semaphore when a process exits, to take back its changes with SEM_UNDO.
type undo struct {
	pid        int
	index      uint16
	adjustment int32
}

// A SemRequest is one call of semop.
type SemRequest struct {
	Ops []abi.SemOp
	PID int

	Done    bool
	Err     error           // the call's result, once it is Done
	Waiters sched.WaitQueue // woken when it is Done

	blockedOn abi.SemOp
}

// GetSemaphoreSet is semget.
func (ns *Namespace) GetSemaphoreSet(key int32, count, flags int) (int, error) {
	if count < 0 || count > abi.SEMMSL {
		return 0, abi.EINVAL
	}
	s, found, err := ns.sets.byKey(key, flags)
	switch {
	case err != nil:
		return 0, err
	case found && count > len(s.semaphores), !found && count == 0:
		return 0, abi.EINVAL
	case found:
		return s.id, nil
	case len(ns.sets.objects) >= ns.limits.SemaphoreSets, ns.semaphores+count > ns.limits.Semaphores:
		return 0, abi.ENOSPC
	}
	ns.semaphores += count
	s = &SemaphoreSet{semaphores: make([]semaphore, count), desc: abi.SemDesc{Count: uint64(count), ChangeTime: ns.seconds()}}
	return ns.sets.add(ns, s, key, flags), nil
}

// SemaphoreSet returns the set with the given ID, or fails with EINVAL.
func (ns *Namespace) SemaphoreSet(id int) (*SemaphoreSet, error) { return ns.sets.byID(id) }

// Start carries out r now if it can. Otherwise r waits, and the call that makes it possible carries
// it out. If r's own thread tried again after waking, it could miss a value that was zero for only a moment.
func (s *SemaphoreSet) Start(r *SemRequest) {
	if slices.ContainsFunc(r.Ops, func(op abi.SemOp) bool { return int(op.Index) >= len(s.semaphores) }) {
		r.finish(abi.EFBIG)
		return
	}
	if s.try(r) {
		s.serveWaiters()
	} else {
		s.waiting = append(s.waiting, r)
	}
}

// Cancel ends the wait of a request that is not Done.
func (s *SemaphoreSet) Cancel(r *SemRequest) {
	s.waiting = deleteFunc(s.waiting, func(other *SemRequest) bool { return other == r })
}

func (r *SemRequest) finish(err error) {
	r.Done = true
	r.Err = err
	r.Waiters.WakeAll()
}

// serveWaiters follows a change of values. Each request that it carries out may make an earlier one possible.
func (s *SemaphoreSet) serveWaiters() {
	for {
		i := slices.IndexFunc(s.waiting, s.try)
		if i < 0 {
			return
		}
		s.Cancel(s.waiting[i])
	}
}

// try applies all of r's operations or none, and reports whether r is Done.
func (s *SemaphoreSet) try(r *SemRequest) bool {
	for i, op := range r.Ops {
		err := s.changeValue(op)
		if err == nil {
			continue
		}
		s.restoreValues(r.Ops[:i])
		if err == abi.EAGAIN && op.Flags&abi.IPC_NOWAIT == 0 {
			r.blockedOn = op
			return false
		}
		r.finish(err)
		return true
	}
	if err := s.recordUndos(r); err != nil {
		s.restoreValues(r.Ops)
		r.finish(err)
		return true
	}
	for _, op := range r.Ops {
		s.semaphores[op.Index].lastPID = int32(r.PID)
	}
	s.desc.OperationTime = s.ns.seconds()
	r.finish(nil)
	return true
}

// changeValue applies op, or says why it cannot. EAGAIN means that op has to wait.
func (s *SemaphoreSet) changeValue(op abi.SemOp) error {
	value := &s.semaphores[op.Index].value
	after := *value + int32(op.Change)
	switch {
	case after < 0, op.Change == 0 && *value != 0: // a change of 0 means "wait until it is zero"
		return abi.EAGAIN
	case after > abi.SEMVMX:
		return abi.ERANGE
	}
	*value = after
	return nil
}

func (s *SemaphoreSet) restoreValues(applied []abi.SemOp) {
	for _, op := range applied {
		s.semaphores[op.Index].value -= int32(op.Change)
	}
}

// recordUndos notes those of r's operations that have SEM_UNDO. If it fails, nothing changes.
func (s *SemaphoreSet) recordUndos(r *SemRequest) error {
	if !slices.ContainsFunc(r.Ops, func(op abi.SemOp) bool { return op.Flags&abi.SEM_UNDO != 0 }) {
		return nil
	}
	undos := slices.Clone(s.undos)
	for _, op := range r.Ops {
		if op.Flags&abi.SEM_UNDO == 0 {
			continue
		}
		i := slices.IndexFunc(undos, func(u undo) bool { return u.pid == r.PID && u.index == op.Index })
		if i < 0 {
			i = len(undos)
			undos = append(undos, undo{pid: r.PID, index: op.Index})
		}
		undos[i].adjustment -= int32(op.Change)
		if undos[i].adjustment < math.MinInt16 || undos[i].adjustment > math.MaxInt16 {
			return abi.ERANGE
		}
	}
	undos = deleteFunc(undos, func(u undo) bool { return u.adjustment == 0 })
	more := len(undos) - len(s.undos)
	if s.ns.undos+more > s.ns.limits.Undos {
		return abi.ENOMEM
	}
	s.ns.undos += more
	s.undos = undos
	return nil
}

func (s *SemaphoreSet) dropUndos(unwanted func(undo) bool) {
	before := len(s.undos)
	s.undos = deleteFunc(s.undos, unwanted)
	s.ns.undos -= before - len(s.undos)
}

// UndoSemaphores takes back the changes that the process pid made with SEM_UNDO. The process is exiting.
func (ns *Namespace) UndoSemaphores(pid int) {
	for _, s := range ns.sets.objects {
		for _, u := range s.undos {
			if u.pid == pid {
				value := s.semaphores[u.index].value + u.adjustment
				s.semaphores[u.index] = semaphore{value: min(max(value, 0), abi.SEMVMX), lastPID: int32(pid)}
			}
		}
		s.dropUndos(func(u undo) bool { return u.pid == pid })
		s.serveWaiters()
	}
}

// Len returns the number of semaphores.
func (s *SemaphoreSet) Len() int { return len(s.semaphores) }

// Value returns a semaphore's value, and the last process that operated on it.
func (s *SemaphoreSet) Value(index int) (value, pid int) {
	return int(s.semaphores[index].value), int(s.semaphores[index].lastPID)
}

// Waiters returns how many requests wait for a semaphore to increase, and how many for it to be zero.
func (s *SemaphoreSet) Waiters(index int) (forIncrease, forZero int) {
	for _, r := range s.waiting {
		switch {
		case int(r.blockedOn.Index) != index:
		case r.blockedOn.Change == 0:
			forZero++
		default:
			forIncrease++
		}
	}
	return forIncrease, forZero
}

// SetValues is SETVAL and SETALL: the process pid sets the semaphores from first on.
func (s *SemaphoreSet) SetValues(first int, values []uint16, pid int) error {
	if slices.Max(values) > abi.SEMVMX {
		return abi.ERANGE
	}
	for i, value := range values {
		s.semaphores[first+i] = semaphore{value: int32(value), lastPID: int32(pid)}
	}
	s.dropUndos(func(u undo) bool { return first <= int(u.index) && int(u.index) < first+len(values) })
	s.desc.ChangeTime = s.ns.seconds()
	s.serveWaiters()
	return nil
}

// Stat is IPC_STAT.
func (s *SemaphoreSet) Stat() abi.SemDesc {
	desc := s.desc
	desc.IPCPerm = s.perm
	return desc
}

// Set is IPC_SET.
func (s *SemaphoreSet) Set(to abi.SemDesc) {
	s.setPerm(to.IPCPerm)
	s.desc.ChangeTime = s.ns.seconds()
}

// Remove is IPC_RMID. The requests that wait fail with EIDRM.
func (s *SemaphoreSet) Remove() {
	for _, r := range s.waiting {
		r.finish(abi.EIDRM)
	}
	s.waiting = nil
	s.ns.undos -= len(s.undos)
	s.ns.semaphores -= len(s.semaphores)
	s.ns.sets.remove(s.id)
}
