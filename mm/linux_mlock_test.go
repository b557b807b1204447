package mm_test

import (
	"testing"

	"tidemark/abi"
	. "tidemark/mm"
)

func TestLockingLeavesRoomForEveryPromise(t *testing.T) {
	m := newMachine(t, 64, 300)
	s, other := m.program("native"), m.program("native")
	promised := m.mmap(other, far, 100, Read|Write)
	r := m.mmap(s, far, 100, Read|Write)
	want(m, "the error from locking more than RAM", s.Lock(r), error(abi.EAGAIN))
	locked := pages(far, 0)
	for s.Lock(pages(locked.End, 1)) == nil {
		locked.End += PageSize
	}
	want(m, "most of RAM could be locked", s.Usage().Locked > 32, true)
	want(m, "brk's answer with all of that locked", s.CheckLock(1).Errno, uint32(abi.EAGAIN))
	m.fill(s, r)
	m.wantFilled(other, m.fill(other, promised))
	faults := m.faults
	m.wantFilled(s, locked)
	want(m, "faults on locked pages", m.faults-faults, 0)
	s.UnlockAll()
	want(m, "regions, once none is locked", m.Stats().Regions, 4)
	m.finish(s, other)
}

func TestLockingHeedsItsLimit(t *testing.T) {
	m := newMachine(t, 64, 0)
	s := m.program("linux")
	r := m.mmap(s, far, 8, Read|Write)
	setLimit(s, abi.RLIMIT_MEMLOCK, 6*PageSize)
	m.ok(s.Lock(pages(far, 4)))
	want(m, "the error from locking 3 more of 6", s.Lock(pages(far, 7)), error(abi.ENOMEM))
	m.ok(s.Lock(pages(far, 6)))
	want(m, "mlockall's error", s.LockAll(), error(abi.ENOMEM))
	want(m, "brk's answer", s.CheckLock(1), abi.Refusal{Cause: abi.LockLimit, Errno: uint32(abi.ENOMEM), Asked: 7 * PageSize, Allowed: 6 * PageSize})
	_, err := s.Remap(pages(far, 6), 7*PageSize, true, 0)
	want(m, "mremap's error", err, error(abi.EAGAIN))
	want(m, "madvise's error", s.Discard(r), error(abi.EINVAL))
	child := m.fork(s)
	want(m, "pages that the child has locked", child.Usage().Locked, 0)
	m.finish(s, child)
}
