package syscall

import (
	"tidemark/abi"
	"tidemark/proc"
	"tidemark/sched"
)

// futex is several calls in one. What its later arguments mean depends on the operation.
func futex(t *thread, a *args) (int64, error) {
	addr, flags := a[0].Addr(), a[1].Int()
	f := proc.Futex{Addr: addr, Private: flags&abi.FUTEX_PRIVATE_FLAG != 0}
	op := flags &^ (abi.FUTEX_PRIVATE_FLAG | abi.FUTEX_CLOCK_REALTIME)
	bits := proc.AnyFutexBit
	if op == abi.FUTEX_WAIT_BITSET || op == abi.FUTEX_WAKE_BITSET {
		bits = uint32(a[5])
		if bits == 0 {
			return 0, abi.EINVAL
		}
	}

	switch op {
	case abi.FUTEX_WAIT, abi.FUTEX_WAIT_BITSET:
		value, timeout := uint32(a[2]), a[3].Addr()
		if timeout == 0 {
			return done(restartable(t.FutexWait(f, value, bits, sched.Forever)))
		}
		deadline, err := duration[abi.Timespec](t, timeout)
		if err != nil {
			return 0, err
		}
		if op == abi.FUTEX_WAIT { // its timeout is relative, and the other's absolute
			deadline += t.Kernel.Sched.Now()
		} else if flags&abi.FUTEX_CLOCK_REALTIME != 0 {
			deadline -= t.Kernel.Booted
		}
		return done(t.FutexWait(f, value, bits, deadline))

	case abi.FUTEX_WAKE, abi.FUTEX_WAKE_BITSET:
		toWake := max(a[2].Int(), 1) // Linux wakes one even if asked for none
		return number(t.FutexWake(f, toWake, bits))

	case abi.FUTEX_REQUEUE, abi.FUTEX_CMP_REQUEUE:
		toWake, toMove, dest, value := a[2].Int(), a[3].Int(), a[4].Addr(), uint32(a[5])
		if toWake < 0 || toMove < 0 {
			return 0, abi.EINVAL
		}
		if op == abi.FUTEX_CMP_REQUEUE {
			if err := t.FutexExpect(addr, value); err != nil {
				return 0, err
			}
		}
		woken, err := t.FutexWake(f, toWake, bits)
		if err != nil {
			return 0, err
		}
		moved, err := t.FutexRequeue(f, proc.Futex{Addr: dest, Private: f.Private}, toMove)
		return number(woken+moved, err)
	}
	return 0, abi.ENOSYS
}
