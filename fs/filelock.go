package fs

import (
	"cmp"
	"math"
	"slices"

	"tidemark/abi"
)

// File locks are advisory: a lock blocks only other locks, and not reads or writes. There are few
// locks, so all are in one list.

// EndOfFile is the Last of a lock that extends to the end of its file, however much the file grows.
const EndOfFile = math.MaxInt64

// A Lock is a lock on a range of bytes in a file. Linux calls it file_lock.
type Lock struct {
	Inode       *Inode
	First, Last int64
	Type        int  // abi.F_RDLCK or abi.F_WRLCK, or abi.F_UNLCK to unlock
	Flock       bool // flock's locks and fcntl's locks do not affect each other
	Owner       any  // a process's *FDTable, or a *File
	PID         int  // of that process, or -1
}

func (l *Lock) overlaps(other *Lock) bool {
	return l.Inode == other.Inode && l.Flock == other.Flock && l.First <= other.Last && other.First <= l.Last
}

// Blocker returns a lock that conflicts with l, if there is one.
func (l *Lock) Blocker() (Lock, bool) {
	for _, held := range l.Inode.fs.locks {
		eitherWrites := held.Type == abi.F_WRLCK || l.Type == abi.F_WRLCK
		if l.Type != abi.F_UNLCK && held.Owner != l.Owner && held.overlaps(l) && eitherWrites {
			return held, true
		}
	}
	return Lock{}, false
}

// Set acquires l, replacing its owner's other locks on those bytes. It fails with EAGAIN if another lock
// conflicts, or with ENOLCK.
func (l Lock) Set() error {
	fs := l.Inode.fs
	if _, blocked := l.Blocker(); blocked {
		return abi.EAGAIN
	}
	var after []Lock
	for _, held := range fs.locks {
		if held.Owner != l.Owner || held.Inode != l.Inode || held.Flock != l.Flock {
			after = append(after, held)
		} else if held.Type == l.Type && held.First-1 <= l.Last && l.First-1 <= held.Last { // the two locks merge
			l.First = min(l.First, held.First)
			l.Last = max(l.Last, held.Last)
		} else {
			after = append(after, held.without(&l)...)
		}
	}
	if l.Type != abi.F_UNLCK {
		after = append(after, l)
	}
	if len(after) > fs.limits.Locks {
		return abi.ENOLCK
	}
	slices.SortStableFunc(after, func(a, b Lock) int { return cmp.Compare(a.First, b.First) })
	fs.setLocks(after)
	return nil
}

// without returns the parts of l on each side of cut.
func (l Lock) without(cut *Lock) (parts []Lock) {
	if l.First < cut.First {
		below := l
		below.Last = min(l.Last, cut.First-1)
		parts = append(parts, below)
	}
	if l.Last > cut.Last {
		above := l
		above.First = max(l.First, cut.Last+1)
		parts = append(parts, above)
	}
	return parts
}

func (n *Inode) dropLocks(owner any) {
	if len(n.fs.locks) > 0 {
		n.fs.setLocks(slices.DeleteFunc(n.fs.locks, func(l Lock) bool { return l.Inode == n && l.Owner == owner }))
	}
}

func (fs *FS) setLocks(locks []Lock) {
	fs.locks = locks
	fs.used.Locks = len(locks)
	fs.Unlocked.WakeAll()
}

// Await records that t's process is about to wait for l. If l is nil, it records that the wait is over. It fails with EDEADLK
// if the holder of a conflicting lock is waiting, directly or indirectly, for that process.
func (t *FDTable) Await(l *Lock) error {
	const longestChain = 10 // as on Linux
	next := l
	for range longestChain {
		if next == nil {
			break
		}
		blocker, _ := next.Blocker()
		holder, isProcess := blocker.Owner.(*FDTable)
		if !isProcess {
			break
		}
		if holder == t {
			return abi.EDEADLK
		}
		next = holder.awaited
	}
	t.awaited = l
	return nil
}
