package proc

import (
	"math"
	"slices"

	"tidemark/abi"
	"tidemark/sched"
)

// POSIX timers, from timer_create. Each has at most one signal queued. While that signal is
// queued the timer pauses, and the expirations that pass meanwhile are reported as its overrun.

// A posixTimer is what a POSIX timer has beyond a Timer. Linux calls it k_itimer.
type posixTimer struct {
	id      int
	tid     int          // the thread that gets the signal, or 0 for the whole process
	queue   *signalQueue // where its signal is now, or nil
	overrun int          // of the last signal that was taken
}

// CreateTimer is timer_create, and returns the timer's ID. event is nil for the default.
func (p *Process) CreateTimer(clock Clock, event *abi.SigEvent) (int, error) {
	k := p.k
	id := p.nextTimerID
	if event == nil {
		event = &abi.SigEvent{Notify: abi.SIGEV_SIGNAL, Signal: abi.SIGALRM, Value: uint64(id)}
	}
	timer := &Timer{process: p, clock: clock, posix: &posixTimer{id: id}}
	timer.info = abi.SigInfo{Signal: event.Signal, Code: abi.SI_TIMER, Source: uint64(id), Value: event.Value}
	switch event.Notify {
	case abi.SIGEV_NONE:
		timer.info.Signal = 0
	case abi.SIGEV_SIGNAL, abi.SIGEV_THREAD: // the C library starts the thread
	case abi.SIGEV_THREAD_ID:
		timer.posix.tid = int(event.TID)
		if p.ownThread(timer.posix.tid) == nil {
			return 0, abi.EINVAL
		}
	default:
		return 0, abi.EINVAL
	}
	if event.Notify != abi.SIGEV_NONE && (event.Signal < 1 || event.Signal > abi.SIGRTMAX) {
		return 0, abi.EINVAL
	}
	if k.timers >= k.Limits.Timers || id == math.MaxInt32 {
		return 0, abi.EAGAIN
	}
	k.timers++
	p.nextTimerID++
	p.posixTimers = append(p.posixTimers, timer)
	return id, nil
}

// ownThread returns the thread of p that has the given ID, or nil.
func (p *Process) ownThread(tid int) *Thread {
	if t := p.k.threads[tid]; t != nil && t.Process == p {
		return t
	}
	return nil
}

// POSIXTimer returns the timer with the given ID, or fails with EINVAL.
func (p *Process) POSIXTimer(id int) (*Timer, error) {
	i := slices.IndexFunc(p.posixTimers, func(timer *Timer) bool { return timer.posix.id == id })
	if i < 0 {
		return nil, abi.EINVAL
	}
	return p.posixTimers[i], nil
}

// Overrun is timer_getoverrun.
func (timer *Timer) Overrun() int { return timer.posix.overrun }

// Delete is timer_delete. A signal that the timer has queued is dropped.
func (timer *Timer) Delete() {
	p := timer.process
	if queue := timer.posix.queue; queue != nil {
		queue.remove(p.k, timer.info)
	}
	p.k.Sched.CancelTimer(&timer.alarm)
	p.posixTimers = without(p.posixTimers, timer)
	p.k.timers--
}

// deletePOSIXTimers is for exec and exit.
func (p *Process) deletePOSIXTimers() {
	for len(p.posixTimers) > 0 {
		p.posixTimers[0].Delete()
	}
}

func (timer *Timer) expirePOSIX() {
	if timer.posix.queue == nil {
		timer.queueSignal()
	}
	switch {
	case timer.period == 0:
		timer.armed = false
	case timer.posix.queue == nil:
		// The signal is ignored. Look again only now and then, or a short period would keep the machine busy for nothing.
		timer.advance()
		timer.setAlarm(max(timer.due, timer.now()+sched.TimeSlice))
	}
}

// queueSignal bypasses the limit on queued signals, because the limit on timers bounds these.
func (timer *Timer) queueSignal() {
	p, sig := timer.process, timer.info.Signal
	target, queue := p.threads[0], &p.pending
	if tid := timer.posix.tid; tid != 0 {
		target = p.ownThread(tid)
		if target == nil {
			return
		}
		queue = &target.pending
	}
	if !p.accepts(sig, target) {
		return
	}
	queue.push(p.k, timer.info)
	timer.posix.queue = queue
	if queue == &p.pending {
		p.wakeThreadsFor(sig.Set())
	} else if target.acceptedSignals().Has(sig) {
		target.wakeForSignal()
	}
}

// timerSignalTaken follows the removal of a signal with the code SI_TIMER from queue.
// It restarts the timer that sent the signal, and returns the signal with its overrun filled in.
func (p *Process) timerSignalTaken(queue *signalQueue, info abi.SigInfo) abi.SigInfo {
	timer, err := p.POSIXTimer(int(info.Source))
	if err != nil || timer.posix.queue != queue || timer.info != info { // a program can forge such a signal
		return info
	}
	timer.posix.queue = nil
	timer.posix.overrun = 0
	if timer.period != 0 && timer.isDue() {
		timer.posix.overrun = int(min(timer.advance(), math.MaxInt32))
		timer.setAlarm(timer.due)
	}
	info.Source |= uint64(timer.posix.overrun) << 32
	return info
}
