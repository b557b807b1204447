package proc

import (
	"math/bits"
	"slices"

	"tidemark/abi"
)

// A signalQueue holds signals that were sent and not yet taken. Real-time
// signals queue up, and any other is dropped if it is there already.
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
		if full && q.set.Has(info.Signal) { // kill cannot fail for that, but only one of its signals is kept
			return nil
		}
		k.queued++
	} else if q.set.Has(info.Signal) {
		return nil
	}
	q.set |= info.Signal.Set()
	q.infos = append(q.infos, info)
	return nil
}

// take removes the oldest instance of sig, which must be there.
func (q *signalQueue) take(k *Kernel, sig abi.Signal) abi.SigInfo {
	same := func(info abi.SigInfo) bool { return info.Signal == sig }
	info := q.infos[slices.IndexFunc(q.infos, same)]
	q.infos = without(q.infos, info)
	if !slices.ContainsFunc(q.infos, same) {
		q.set &^= sig.Set()
	}
	if sig >= abi.SIGRTMIN {
		k.queued--
	}
	return info
}

func (q *signalQueue) discard(k *Kernel, which abi.SigSet) {
	for q.set&which != 0 {
		q.take(k, firstSignal(q.set&which))
	}
}

// firstSignal returns the one to take first: a fault if there is one, else the lowest.
func firstSignal(set abi.SigSet) abi.Signal {
	if set&synchronous != 0 {
		set &= synchronous
	}
	return abi.Signal(bits.TrailingZeros64(uint64(set)) + 1)
}
