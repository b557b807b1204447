package proc

import (
	"time"

	"tidemark/abi"
	"tidemark/mm"
)

// This is the starter code for the futex lab: see labs/futex.md. It keeps no record of the waiters. A waiter sleeps for a
// millisecond and returns, as after a spurious wake-up, and the program checks its word again. So FutexWake has nothing to do.

const pollInterval = time.Millisecond

// A Futex is the address of a futex word, as a program gives it.
type Futex struct {
	Addr    mm.Addr
	Private bool // FUTEX_PRIVATE_FLAG: only this address space uses the word
}

// AnyFutexBit is the bitset that matches every other bitset.
const AnyFutexBit = ^uint32(0)

// A futexTable is the kernel's record of all the waiters. The Kernel has one, futexes, which starts as the zero value.
type futexTable struct{}

// A futexWaiter is the kernel's record of one waiter. Each Thread has one, futex, which starts as the zero value.
type futexWaiter struct{}

// FutexExpect fails with EAGAIN unless the word at addr holds value.
func (t *Thread) FutexExpect(addr mm.Addr, value uint32) error {
	found, err := Load[uint32](t, addr)
	if err != nil {
		return err
	}
	if found != value {
		return abi.EAGAIN
	}
	return nil
}

// FutexWait sleeps until a FutexWake chooses t, provided that f holds value. It can also fail in the same ways as Wait.
func (t *Thread) FutexWait(f Futex, value, bits uint32, deadline time.Duration) error {
	if err := t.FutexExpect(f.Addr, value); err != nil {
		return err
	}
	return t.Wait(nil, min(deadline, t.Kernel.Sched.Now()+pollInterval))
}

// FutexWake wakes up to n of the waiters on f, oldest first, and returns how many it woke. It wakes only waiters whose bitset
// has a bit in common with bits.
func (t *Thread) FutexWake(f Futex, n int, bits uint32) (int, error) {
	return 0, nil
}

// FutexRequeue moves up to n waiters from one word to another, without waking them, and returns how many.
func (t *Thread) FutexRequeue(from, to Futex, n int) (int, error) {
	return 0, nil
}
