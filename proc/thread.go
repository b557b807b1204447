package proc

import (
	"strings"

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
	// SaveState must come before reading or changing c's GSBase, Selectors or x87
	// state, which the CPU keeps to itself until another context runs. Only c's own thread may call it.
	SaveState(c *Context)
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

	Args       Args        // of the call in progress
	Refusal    abi.Refusal // the last answer from brk
	ClearTID   mm.Addr     // zeroed and woken when the thread ends
	RobustList mm.Addr     // see robust.go

	signalPending bool // something needs doing before ring 3 runs again
	killed        bool // it must exit

	mask          abi.SigSet
	savedMask     abi.SigSet // to come back when a call with a mask of its own is over
	maskSaved     bool
	awaited       abi.SigSet // by sigtimedwait
	pending       signalQueue
	altStack      abi.SigStack
	restartable   bool   // a signal has interrupted a call that can be made again
	restartNumber uint64 // its number

	futex           futexWaiter
	samples         samples // tick.go
	slicesShortened int     // race.go
	minorFaults     int64
	majorFaults     int64 // those that waited for a disk
}

// Run is the life of a thread: run the program until it needs the kernel, serve it, and repeat.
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

// waitForOwnCPU lets the other CPUs have their turns in the kernel. One of them may stop or doom t, so it reports whether t's trap is still to be served.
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
