package proc

import (
	"time"

	"tidemark/abi"
	"tidemark/mm"
)

// A futex is a word of user memory that threads wait on. Waiters are kept in a
// few lists, chosen by the word's place in its page, which is the same for all who share it.
type futexBucket []*Thread

type futexWaiter struct {
	bucket *futexBucket // nil once woken
	where  mm.Location
	bits   uint32
}

func (t *Thread) findFutex(addr mm.Addr, private bool) (futexWaiter, error) {
	if addr%4 != 0 {
		return futexWaiter{}, abi.EINVAL
	}
	k := t.Kernel
	space := t.Process.Space
	w := futexWaiter{bucket: &k.futexes[addr.PageOffset()/4%uint64(len(k.futexes))], where: space.Private(addr)}
	ok := addr < mm.UserTop
	if !private {
		w.where, ok = space.Locate(addr)
	}
	if !ok {
		return futexWaiter{}, abi.EFAULT
	}
	return w, nil
}

func (t *Thread) joinFutex(w futexWaiter) {
	t.futex = w
	*w.bucket = append(*w.bucket, t)
}

func (t *Thread) leaveFutex() {
	*t.futex.bucket = without(*t.futex.bucket, t)
	t.futex = futexWaiter{}
}

// FutexExpect fails with EAGAIN unless the word at addr holds value.
func (t *Thread) FutexExpect(addr mm.Addr, value uint32) error {
	word, err := Load[uint32](t, addr)
	if err == nil && word != value {
		return abi.EAGAIN
	}
	return err
}

// FutexWait sleeps until woken, if the word at addr holds value.
func (t *Thread) FutexWait(addr mm.Addr, private bool, value, bits uint32, deadline time.Duration) error {
	w, err := t.findFutex(addr, private)
	if err == nil {
		err = t.FutexExpect(addr, value)
	}
	if err != nil {
		return err
	}
	w.bits = bits
	for t.joinFutex(w); t.futex.bucket != nil; {
		if err := t.Wait(nil, deadline); err != nil && t.futex.bucket != nil {
			t.leaveFutex()
			return err
		}
	}
	return nil
}

// FutexWake wakes up to n of the waiters at addr that share a bit with bits, and returns how many.
func (t *Thread) FutexWake(addr mm.Addr, private bool, n int, bits uint32) (int, error) {
	w, err := t.findFutex(addr, private)
	if err != nil {
		return 0, err
	}
	return w.take(n, bits, (*Thread).Wake), nil
}

// FutexRequeue moves up to n waiters from one word to another, and returns how many.
func (t *Thread) FutexRequeue(from, to mm.Addr, private bool, n int) (int, error) {
	w, err := t.findFutex(from, private)
	if err != nil {
		return 0, err
	}
	dest, err := t.findFutex(to, private)
	if err != nil {
		return 0, err
	}
	dest.bits = ^uint32(0)
	return w.take(n, dest.bits, func(waiter *Thread) { waiter.joinFutex(dest) }), nil
}

// take removes up to n waiters on w's word, oldest first, and passes each to then.
func (w futexWaiter) take(n int, bits uint32, then func(*Thread)) (taken int) {
	for i, left := 0, len(*w.bucket); left > 0 && taken < n; left-- {
		if waiter := (*w.bucket)[i]; waiter.futex.where == w.where && waiter.futex.bits&bits != 0 {
			waiter.leaveFutex()
			then(waiter)
			taken++
		} else {
			i++
		}
	}
	return taken
}
