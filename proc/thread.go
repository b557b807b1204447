package proc

import (
	"time"

	"tidemark/abi"
	"tidemark/mm"
	"tidemark/sched"
)

// A Context is a thread's state in the CPU.
type Context struct {
	Regs           abi.Regs
	FSBase, GSBase uint64
	Selectors      [4]uint16 // DS, ES, FS, GS
	FP             abi.FPState
}

// A CPU runs user code.
type CPU interface {
	// Run enters ring 3 with c's state and the page tables at root. It returns
	// at the next system call, exception or interrupt, which c.Regs.Vector names.
	Run(c *Context, root mm.Frame)
	// Release must come before reading or changing c's GSBase, Selectors or x87
	// state, which the CPU keeps to itself until another context runs.
	Release(c *Context)
}

// Values of Regs.Vector beyond the CPU's exceptions.
const (
	FirstInterrupt = 32
	SyscallVector  = 256
)

// A Thread is a flow of control in a process.
type Thread struct {
	Context
	sched.Task
	ID      int
	Process *Process
	Kernel  *Kernel
	Name    string

	Args     Args        // of the call in progress
	Refusal  abi.Refusal // the last answer from brk
	ClearTID mm.Addr     // zeroed and woken when the thread ends
	restart  uint64      // one more than the number of a call that a signal has cut short, if it can be made again

	alerted   bool // something needs doing before ring 3 runs again
	doomed    bool
	mask      abi.SigSet
	savedMask abi.SigSet // to come back when a call with a mask of its own is over
	maskSaved bool
	awaited   abi.SigSet // by sigtimedwait
	pending   signalQueue
	altStack  abi.SigStack

	futex        futexWaiter
	minor, major int64 // faults
}

// An Arg is an argument of a system call.
type Arg uint64

// Args are the arguments of a system call.
type Args [6]Arg

// Int reads a as a C int.
func (a Arg) Int() int { return int(int32(a)) }

// Addr reads a as a pointer.
func (a Arg) Addr() mm.Addr { return mm.Addr(a) }

// Run is the life of a thread: run the program until it needs the kernel, serve it, and repeat.
func (t *Thread) Run() {
	k := t.Kernel
	for {
		k.current = t
		if t.alerted {
			t.takeSignals()
			if t.doomed {
				break
			}
		}
		k.CPU.Run(&t.Context, t.Process.Space.Root())
		switch vector := t.Regs.Vector; {
		case vector == SyscallVector:
			k.Syscall(t)
		case vector == pageFault:
			t.pageFault()
		case vector >= FirstInterrupt:
			k.Sched.Interrupt()
			t.checkCPUTimers()
			t.Yield()
		default:
			t.exception()
		}
	}
	t.exit()
}

// Wait sleeps in q, which may be nil, until something may have changed. It
// fails with ETIMEDOUT if the deadline has passed, and with EINTR if the thread
// has a signal to handle or must die. A stop happens in here, unseen by the caller.
func (t *Thread) Wait(q *sched.Queue, deadline time.Duration) error {
	if t.alerted {
		if t.absorbSignals() {
			return abi.EINTR
		}
		return nil
	}
	if deadline != sched.Forever && t.Kernel.Sched.Now() >= deadline {
		return abi.ETIMEDOUT
	}
	t.sleep(q, deadline)
	return nil
}

func (t *Thread) sleep(q *sched.Queue, deadline time.Duration) {
	t.Sleep(q, deadline)
	t.Kernel.current = t
}

// waitUntil sleeps in q until done, or until the thread is doomed. Signals wait their turn.
func (t *Thread) waitUntil(q *sched.Queue, done func() bool) {
	for !done() && !t.doomed {
		t.sleep(q, sched.Forever)
	}
}

// Pause lets others run in the middle of a long call, and reports whether the call should go on.
func (t *Thread) Pause() bool {
	t.Breathe()
	t.Kernel.current = t
	if t.alerted {
		t.absorbSignals() // a handler can wait, but Ctrl-C must not
	}
	return !t.doomed
}

// MayRestart records that a signal cut short call number nr, which SA_RESTART makes again.
func (t *Thread) MayRestart(nr uint64) { t.restart = nr + 1 }

func (t *Thread) alert() {
	t.alerted = true
	t.Wake()
}

// resetFP gives t the floating-point state that a program starts with.
func (t *Thread) resetFP() {
	t.Kernel.CPU.Release(&t.Context)
	t.FP = abi.FPState{Control: 0x37f, MXCSR: 0x1f80}
}
