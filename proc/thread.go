package proc

import (
	"strings"

	"tidemark/abi"
	"tidemark/mm"
	"tidemark/sched"
)

// A Context holds a thread's user-mode registers. OSTEP and xv6 call it the trap frame, and Linux calls it pt_regs.
type Context struct {
	Regs           abi.Regs
	FSBase, GSBase uint64      // the base addresses of two segments, which programs use for thread-local storage
	Selectors      [4]uint16   // the segment registers DS, ES, FS and GS
	FP             abi.FPState // the floating-point registers
}

// A CPU runs user code.
type CPU interface {
	// Run enters user mode (ring 3) with the registers in c and the page table at root. It returns at the next trap: a system
	// call, an exception or an interrupt. c.Regs.Vector says which.
	Run(c *Context, root mm.Frame)
	// SaveState copies the registers that a trap does not save into c: GSBase, Selectors and the older (x87) part of FP. Call
	// it before reading or changing those fields. Only c's own thread may call it.
	SaveState(c *Context)
}

// A vector is the number of a trap. The vectors 0 to 31 are the CPU's exceptions, such as the page fault.
const (
	FirstInterrupt = 32
	SyscallVector  = 256
)

// A Thread is one flow of control in a process. Linux calls it task_struct. In xv6, each struct proc has exactly one thread.
type Thread struct {
	Context
	sched.Task
	ID      int
	Process *Process
	Kernel  *Kernel
	Name    string

	Args       Args        // the arguments of the current system call
	Refusal    abi.Refusal // why the last brk was refused, if it was
	ClearTID   mm.Addr     // at exit, the kernel writes 0 here and wakes the futex's waiter, for pthread_join
	RobustList mm.Addr     // the locks to release if the thread dies: see robust.go

	signalPending bool // the thread must run deliverSignals before it returns to user mode
	killed        bool // the thread must exit, and never return to user mode

	mask          abi.SigSet
	savedMask     abi.SigSet // the mask to restore after SetTemporaryMask
	maskSaved     bool
	awaited       abi.SigSet // the signals that sigtimedwait is waiting for
	pending       signalQueue
	altStack      abi.SigStack
	restartable   bool   // a signal has interrupted a system call that can be restarted
	restartNumber uint64 // that call's number

	diskWait        mm.Wait // the disk request that it last waited for
	futex           futexWaiter
	samples         samples // for dividing CPU time into user and system time
	slicesShortened int     // how many of its time slices shortenTimeSlice has shortened
	minorFaults     int64
	majorFaults     int64 // the page faults that waited for a disk
}

// Run is the main loop of a thread. It runs the program until the program traps into the kernel, handles the trap, and
// repeats. xv6 does this in usertrap.
func (t *Thread) Run() {
	k := t.Kernel
	t.shortenTimeSlice() // exposes a program's race conditions on purpose. It affects only threads that share memory
	for {
		k.current = t
		if t.signalPending {
			t.deliverSignals()
			if t.killed {
				break
			}
		}

		t.samples.leaveKernel(&t.Regs) // for the accounting of CPU time: see tick.go
		k.CPU.Run(&t.Context, t.Process.AddressSpace.Root())
		if k.isSMP && !t.reenterKernel() { // SMP means that the machine has more than one CPU
			continue
		}

		vector := t.Regs.Vector
		switch {
		case vector == SyscallVector:
			k.Syscall(t) // syscall.Serve
		case vector == pageFault:
			t.pageFault()
		case vector >= FirstInterrupt:
			k.Sched.Interrupt()
			t.tick()
			t.preemptAnywhere() // if t's time slice has ended, run another thread. race.go explains "anywhere"
		default:
			t.exception()
		}
	}
	t.exit()
}

// reenterKernel waits until t's CPU holds the big kernel lock. It reports whether t's trap should be handled.
func (t *Thread) reenterKernel() bool {
	t.WaitForKernelLock()
	t.Kernel.current = t
	if isInterrupt(t.Regs.Vector) || !t.signalPending { // an interrupt belongs to the machine, so it is always handled
		return true
	}
	// A thread on another CPU has sent t a signal meanwhile. After SIGSTOP, t must not act until it gets SIGCONT. After
	// SIGKILL, it must never act again.
	return t.waitWhileStopped()
}

// SetName names t, and its process if t is the first thread.
func (t *Thread) SetName(name string) {
	const longest = 15
	t.Name = strings.Clone(name[:min(len(name), longest)])
	if t.ID == t.Process.PID {
		t.Process.name = t.Name
	}
}
