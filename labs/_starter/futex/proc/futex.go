package proc

import (
	"time"

	"tidemark/abi"
	"tidemark/mm"
)

// This is the stand-in for the futex lab: see labs/futex.md. It does not know who
// is waiting. A waiter naps for a millisecond and returns, as if woken by mistake,
// and the program looks at its word again. So waking has nothing to do.

const nap = time.Millisecond

// A Futex names a word, as a program does.
type Futex struct {
	Addr    mm.Addr
	Private bool // the program promises that only its own address space uses it
}

// AnyFutexBit is the set of bits that matches every other.
const AnyFutexBit = ^uint32(0)

// A futexTable is what the kernel knows of all the waiters. The Kernel has one, futexes, which starts as the zero value.
type futexTable struct{}

// A futexWaiter is what it knows of one. Each Thread has one, futex, which starts likewise.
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

// FutexWait sleeps until a FutexWake picks t, if f holds value. It also fails as Wait does.
func (t *Thread) FutexWait(f Futex, value, bits uint32, deadline time.Duration) error {
	if err := t.FutexExpect(f.Addr, value); err != nil {
		return err
	}
	return t.Wait(nil, min(deadline, t.Kernel.Sched.Now()+nap))
}

// FutexWake wakes up to n of the waiters on f that share a bit with bits, oldest first, and returns how many.
func (t *Thread) FutexWake(f Futex, n int, bits uint32) (int, error) {
	return 0, nil
}

// FutexRequeue moves up to n waiters from one word to another, without waking them, and returns how many.
func (t *Thread) FutexRequeue(from, to Futex, n int) (int, error) {
	return 0, nil
}
