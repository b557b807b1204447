package proc

import (
	"time"

	"tidemark/abi"
	"tidemark/mm"
)

// A futex is a word of user memory that threads can sleep on. A program acquires its locks with atomic instructions, and makes
// a system call only to wait or to wake a waiter. Linux has this in kernel/futex, and xv6 has no futexes.
//
// No wake-up is lost, because FutexWait checks the word and joins the waiters in one step: no other
// system call runs in between.

// A Futex is the address of a futex word, as a program gives it.
type Futex struct {
	Addr    mm.Addr
	Private bool // FUTEX_PRIVATE_FLAG: only this address space uses the word
}

// AnyFutexBit is the bitset that matches every other bitset.
const AnyFutexBit = ^uint32(0)

const (
	futexSize    = 4
	futexBuckets = 64
)

// A futexTable is a hash table of all the waiters, oldest first. A word's bucket depends on its offset in its page, which is
// the same for all processes that share the word.
type futexTable [futexBuckets][]*Thread

// A futexWaiter is what one thread is waiting for.
type futexWaiter struct {
	bucket *[]*Thread // nil if it is not waiting
	key    mm.FutexKey
	bits   uint32
}

// findFutex returns the bucket and the key for f.
func (t *Thread) findFutex(f Futex) (futexWaiter, error) {
	if f.Addr%futexSize != 0 {
		return futexWaiter{}, abi.EINVAL
	}
	space := t.Process.AddressSpace
	word := space.PrivateFutexKey(f.Addr)
	valid := f.Addr < mm.UserTop
	if !f.Private {
		word, valid = space.FutexKeyAt(f.Addr)
	}
	if !valid {
		return futexWaiter{}, abi.EFAULT
	}
	bucket := f.Addr.PageOffset() / futexSize % futexBuckets
	return futexWaiter{bucket: &t.Kernel.futexes[bucket], key: word}, nil
}

func (t *Thread) joinFutex(at futexWaiter, bits uint32) {
	t.futex = at
	t.futex.bits = bits
	*at.bucket = append(*at.bucket, t)
}

func (t *Thread) leaveFutex() {
	*t.futex.bucket = without(*t.futex.bucket, t)
	t.futex = futexWaiter{bits: t.futex.bits} // a requeue keeps the bitset
}

// FutexExpect fails with EAGAIN unless the word at addr holds value.
func (t *Thread) FutexExpect(addr mm.Addr, value uint32) error {
	word, err := Load[uint32](t, addr)
	if err == nil && word != value {
		return abi.EAGAIN
	}
	return err
}

// FutexWait sleeps until a FutexWake chooses t, provided that f holds value. It can also fail in the same ways as Wait.
func (t *Thread) FutexWait(f Futex, value, bits uint32, deadline time.Duration) error {
	at, err := t.findFutex(f)
	if err != nil {
		return err
	}
	if err := t.FutexExpect(f.Addr, value); err != nil {
		return err
	}
	t.joinFutex(at, bits)
	for {
		err := t.Wait(nil, deadline)
		if t.futex.bucket == nil {
			return nil // the waker has counted t, so this must succeed even if a signal came too
		}
		if err != nil {
			t.leaveFutex()
			return err
		}
	}
}

// FutexWake wakes up to n of the waiters on f, oldest first, and returns how many it woke. It wakes only waiters whose bitset
// has a bit in common with bits.
func (t *Thread) FutexWake(f Futex, n int, bits uint32) (int, error) {
	at, err := t.findFutex(f)
	if err != nil {
		return 0, err
	}
	return takeWaiters(at, n, bits, (*Thread).Wake), nil
}

// FutexRequeue moves up to n waiters from one word to another, without waking them, and returns how many.
func (t *Thread) FutexRequeue(from, to Futex, n int) (int, error) {
	source, err := t.findFutex(from)
	if err != nil {
		return 0, err
	}
	dest, err := t.findFutex(to)
	if err != nil {
		return 0, err
	}
	move := func(waiter *Thread) { waiter.joinFutex(dest, waiter.futex.bits) }
	return takeWaiters(source, n, AnyFutexBit, move), nil
}

// takeWaiters removes up to n waiters on a word, and passes each to then, which may put it back in the same list.
func takeWaiters(at futexWaiter, n int, bits uint32, then func(*Thread)) (taken int) {
	skipped := 0
	for range len(*at.bucket) {
		if taken == n {
			break
		}
		waiter := (*at.bucket)[skipped]
		if waiter.futex.key != at.key || waiter.futex.bits&bits == 0 {
			skipped++
			continue
		}
		waiter.leaveFutex()
		then(waiter)
		taken++
	}
	return taken
}
