package proc

import (
	"strings"

	"tidemark/abi"
	"tidemark/mm"
	"tidemark/sched"
)

// A Context holds a thread's user-mode registers. Linux calls it pt_regs, and xv6 struct trapframe.
type Context struct {
	Regs           abi.Regs
	FSBase, GSBase uint64
	Selectors      [4]uint16 // DS, ES, FS, GS
	FP             abi.FPState
}

// A CPU runs user code.
type CPU interface {
	// Run enters user mode (ring 3) with the registers in c and the page table at root. It returns at the next trap: a system
	// call, an exception or an interrupt. c.Regs.Vector says which.
	Run(c *Context, root mm.Frame)
	// SaveState saves c's GSBase, Selectors and x87 state, which otherwise stay in the CPU until another context runs. Call it
	// before reading or changing those fields. Only c's own thread may call it.
	SaveState(c *Context)
}

// Values of Regs.Vector beyond the CPU's exceptions.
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
	ClearTID   mm.Addr     // zeroed and woken when the thread ends
	RobustList mm.Addr     // see robust.go

	signalPending bool // before returning to user mode, it must deliver a signal, stop or exit
	killed        bool // it must exit, and never return to user mode

	mask          abi.SigSet
	savedMask     abi.SigSet // the mask to restore after SetTemporaryMask
	maskSaved     bool
	awaited       abi.SigSet // the signals that sigtimedwait is waiting for
	pending       signalQueue
	altStack      abi.SigStack
	restartable   bool   // a signal has interrupted a system call that can be restarted
	restartNumber uint64 // that call's number

	diskWait        mm.Wait // diskwait.go
	futex           futexWaiter
	samples         samples // tick.go
	slicesShortened int     // race.go
	minorFaults     int64
	majorFaults     int64 // the page faults that waited for a disk
}

// Run is the main loop of a thread. It runs the program until the program traps into the kernel, handles the trap, and
// repeats. xv6 does this in usertrap.
func (t *Thread) Run() {
	k := t.Kernel
	t.shortenSlice() // race.go
	for {
		k.current = t
		if t.signalPending {
			t.deliverSignals()
			if t.killed {
				break
			}
		}

		t.samples.leaveKernel(&t.Regs)
		k.CPU.Run(&t.Context, t.Process.AddressSpace.Root())
		if k.isSMP && !t.waitForOwnCPU() {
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
			t.tick(t.samples.cameDueInKernel(t.Regs.IP))
			t.preemptAnywhere()
		default:
			t.exception()
		}
	}
	t.exit()
}

// waitForOwnCPU waits while other CPUs run the kernel. One of them may stop or kill t, so it reports whether t's
// trap must still be handled.
func (t *Thread) waitForOwnCPU() bool {
	t.WaitForOwnCPU()
	t.Kernel.current = t
	return isInterrupt(t.Regs.Vector) || !t.signalPending || t.waitWhileStopped()
}

// SetName names t, and its process if t is the first thread.
func (t *Thread) SetName(name string) {
	const longest = 15
	t.Name = strings.Clone(name[:min(len(name), longest)])
	if t.ID == t.Process.PID {
		t.Process.name = t.Name
	}
}
