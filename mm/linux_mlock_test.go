package mm_test

import (
	"testing"

	"tidemark/abi"
	. "tidemark/mm"
)

func TestLockingLeavesRoomForCommittedMemory(t *testing.T) {
	m := newMachine(t, 64, 300)
	s, other := m.program("native"), m.program("native")
	committed := m.mmap(other, far, 100, Read|Write)
	r := m.mmap(s, far, 100, Read|Write)
	want(m, "the error from locking more than RAM", s.Lock(r), error(abi.EAGAIN))
	locked := pages(far, 0)
	for s.Lock(pages(locked.End, 1)) == nil {
		locked.End += PageSize
	}
	want(m, "whether most of RAM could be locked", s.Usage().Locked > 32, true)
	want(m, "CheckLock's errno when no more RAM can be locked", s.CheckLock(1).Errno, uint32(abi.EAGAIN))
	m.fill(s, r)
	m.wantFilled(other, m.fill(other, committed))
	faults := m.faults
	m.wantFilled(s, locked)
	want(m, "page faults on locked pages", m.faults-faults, 0)
	s.UnlockAll()
	want(m, "regions, once none is locked", m.Stats().Regions, 4)
	m.finish(s, other)
}

func TestLockingRespectsItsLimit(t *testing.T) {
	m := newMachine(t, 64, 0)
	s := m.program("linux")
	r := m.mmap(s, far, 8, Read|Write)
	setLimit(s, abi.RLIMIT_MEMLOCK, 6*PageSize)
	m.ok(s.Lock(pages(far, 4)))
	want(m, "the error from locking 7 pages with RLIMIT_MEMLOCK at 6", s.Lock(pages(far, 7)), error(abi.ENOMEM))
	m.ok(s.Lock(pages(far, 6)))
	want(m, "mlockall's error at RLIMIT_MEMLOCK", s.LockAll(), error(abi.ENOMEM))
	want(m, "CheckLock's refusal at RLIMIT_MEMLOCK", s.CheckLock(1), abi.Refusal{Cause: abi.LockLimit, Errno: uint32(abi.ENOMEM), Asked: 7 * PageSize, Allowed: 6 * PageSize})
	_, err := s.Remap(pages(far, 6), 7*PageSize, true, 0)
	want(m, "mremap's error for growing a locked region past RLIMIT_MEMLOCK", err, error(abi.EAGAIN))
	want(m, "madvise's error for discarding locked pages", s.Discard(r), error(abi.EINVAL))
	child := m.fork(s)
	want(m, "pages that the child has locked", child.Usage().Locked, 0)
	m.finish(s, child)
}
