package proc

import (
	"math/bits"
	"slices"

	"tidemark/abi"
)

// A signalQueue holds pending signals. A real-time signal can be queued many times. A standard signal is dropped if it is
// already pending. Linux calls it sigpending.
type signalQueue struct {
	set   abi.SigSet
	infos []abi.SigInfo // oldest first
}

func (q *signalQueue) add(p *Process, info abi.SigInfo) error {
	k := p.k
	if info.Signal >= abi.SIGRTMIN {
		full := k.queued >= k.Limits.QueuedSignals || uint64(k.queued) >= p.Limit(abi.RLIMIT_SIGPENDING)
		if full && info.Code != abi.SI_USER {
			return abi.EAGAIN
		}
		if full && q.set.Has(info.Signal) { // kill does not fail when the queue is full, but only one instance is kept
			return nil
		}
	} else if q.set.Has(info.Signal) {
		return nil
	}
	q.push(k, info)
	return nil
}

func (q *signalQueue) push(k *Kernel, info abi.SigInfo) {
	q.set |= info.Signal.Set()
	q.infos = append(q.infos, info)
	if info.Signal >= abi.SIGRTMIN {
		k.queued++
	}
}

// remove undoes push.
func (q *signalQueue) remove(k *Kernel, info abi.SigInfo) {
	q.infos = without(q.infos, info)
	if q.oldest(info.Signal) < 0 {
		q.set &^= info.Signal.Set()
	}
	if info.Signal >= abi.SIGRTMIN {
		k.queued--
	}
}

// oldest returns the index of the first instance of sig, or -1.
func (q *signalQueue) oldest(sig abi.Signal) int {
	return slices.IndexFunc(q.infos, func(info abi.SigInfo) bool { return info.Signal == sig })
}

// take removes the oldest instance of sig, which must be there. q belongs to p or to one of its threads.
func (q *signalQueue) take(p *Process, sig abi.Signal) abi.SigInfo {
	info := q.infos[q.oldest(sig)]
	q.remove(p.k, info)
	if info.Code == abi.SI_TIMER {
		return p.timerSignalTaken(q, info)
	}
	return info
}

func (q *signalQueue) discard(p *Process, which abi.SigSet) {
	for q.set&which != 0 {
		q.take(p, firstSignal(q.set&which))
	}
}

// firstSignal returns the signal to deliver first: one from an exception if there is one, and otherwise the lowest.
func firstSignal(set abi.SigSet) abi.Signal {
	if set&synchronous != 0 {
		set &= synchronous
	}
	return abi.Signal(bits.TrailingZeros64(uint64(set)) + 1)
}
