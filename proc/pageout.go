package proc

import "tidemark/sched"

// A pageOutThread is the kernel thread that evicts pages in the background. mm/pageout.go says when it does so.
// It belongs to process 1, and never enters user mode. Linux calls it kswapd.
type pageOutThread struct{ *Thread }

// Run evicts pages until enough frames are free, sleeps until it is needed again, and repeats.
func (t pageOutThread) Run() {
	k := t.Kernel
	for {
		k.current = t.Thread
		if k.Memory.PageOutBatch() {
			t.PreemptIfDue()
		} else {
			t.Sleep(nil, sched.Forever)
		}
	}
}

// WakePageOutThread implements mm.Waker. It starts the thread the first time.
func (k *Kernel) WakePageOutThread() {
	t := k.initThread
	switch {
	case !k.pageOutStarted:
		k.pageOutStarted = true
		k.Sched.StartDaemon(&t.Task, pageOutThread{t})
	case t.Sleeping():
		t.Wake()
	default:
		return
	}
	k.Sched.InterruptWithin(0) // otherwise the running thread could use up the free frames within its time slice
}
