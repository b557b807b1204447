package proc

import (
	"tidemark/abi"
	"tidemark/mm"
)

// Robust futexes: Linux's Documentation/locking/robust-futex-ABI.rst. The C library keeps a list of
// the robust mutexes that each thread holds. If the thread ends while it holds one, the kernel marks
// that mutex and wakes a waiter, whose pthread_mutex_lock then returns EOWNERDEAD.

// releaseRobustFutexes goes through t's list. The list is in user memory, so it may be damaged or circular.
func (t *Thread) releaseRobustFutexes() {
	headAddr := t.RobustList
	t.RobustList = 0
	if headAddr == 0 {
		return
	}
	head, err := Load[abi.RobustListHead](t, headAddr)
	if err != nil {
		return
	}
	const mostEntries, flagBit = 2048, 1 // the bit marks priority inheritance, which we do not have
	pending := mm.Addr(head.Pending &^ flagBit)
	entry := mm.Addr(head.First &^ flagBit)
	for n := 0; entry != headAddr && n < mostEntries; n++ {
		next, err := Load[mm.Addr](t, entry) // read first: once the mutex is released, its next owner changes this
		if entry != pending {
			t.releaseRobustFutex(entry+mm.Addr(head.Offset), false)
		}
		if err != nil {
			return
		}
		entry = next &^ flagBit
	}
	if pending != 0 {
		t.releaseRobustFutex(pending+mm.Addr(head.Offset), true)
	}
}

// releaseRobustFutex marks the futex at addr, if t holds it. A pending one is one that t was locking or unlocking.
func (t *Thread) releaseRobustFutex(addr mm.Addr, pending bool) {
	for {
		word, err := Load[uint32](t, addr)
		if err != nil {
			return
		}
		owner := int(word & abi.FUTEX_TID_MASK)
		wake := owner == 0 && pending // t may have unlocked it, and not yet woken anyone
		if owner == t.ID {
			swapped, err := t.Process.AddressSpace.CompareAndSwap(addr, word, word&abi.FUTEX_WAITERS|abi.FUTEX_OWNER_DIED)
			if err == nil && !swapped { // a thread on another CPU has just begun to wait
				continue
			}
			wake = swapped && word&abi.FUTEX_WAITERS != 0
		}
		if wake {
			_, _ = t.FutexWake(Futex{Addr: addr}, 1, AnyFutexBit) // if the address is bad, nobody waits there
		}
		return
	}
}
