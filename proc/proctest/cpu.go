package proctest

import (
	"fmt"
	"iter"
	"runtime/debug"

	"tidemark/mm"
	"tidemark/proc"
)

// The simulated CPU runs no machine instructions. Instead it has a table of Go functions, indexed by address. When the kernel
// sets a thread's instruction pointer (IP) to one of those addresses, as exec and signals do, the thread calls that function.
//
// Each thread is a coroutine. Run resumes it, as if entering user mode, and Trap suspends it again:
//
//	kernel:   Thread.Run -> cpu.Run                        syscall.Serve -> cpu.Run
//	                              \                       /                       \
//	program:                       main -> p.Call -> p.Trap                        p.Call returns
type cpu struct {
	system  *System
	code    map[uint64]func(*Program)
	threads map[*proc.Context]*Program
	entries int // how many times any thread has entered user mode
}

// Addresses in every program's text.
const (
	ordinaryIP  = textStart + 0x100 // any instruction but SYSCALL
	computingIP = textStart + 0x180 // the first of the instructions that Compute runs
	syscallIP   = textStart + 0x200 // the SYSCALL instruction
	firstLink   = textStart + 0x300 // the first function in the table
)

const computingSize = syscallIP - computingIP

// maxEntries stops a thread that loops without using any simulated time, such as a thread that repeats the same page fault.
const maxEntries = 1_000_000

func newCPU(s *System) *cpu {
	return &cpu{system: s, code: map[uint64]func(*Program){}, threads: map[*proc.Context]*Program{}}
}

// link gives a function an address.
func (c *cpu) link(function func(*Program)) uint64 {
	addr := firstLink + uint64(len(c.code))
	c.code[addr] = function
	return addr
}

// Run implements proc.CPU.
func (c *cpu) Run(context *proc.Context, _ mm.Frame) {
	c.entries++
	if c.entries > maxEntries {
		c.system.t.Fatalf("the programs have entered the kernel %d times without ending; they are probably in an endless loop", maxEntries)
	}
	if c.threads[context] == nil {
		c.threads[context] = c.newProgram(context)
	}
	c.threads[context].resume()
}

// SaveState implements proc.CPU. The simulated CPU has no state to save.
func (c *cpu) SaveState(*proc.Context) {}

// switchedOff is the panic that unwinds a coroutine. A thread that exits or is killed never returns from its last Trap.
type switchedOff struct{}

func (c *cpu) switchOff() {
	for _, p := range c.threads {
		p.stop()
	}
}

func (c *cpu) newProgram(context *proc.Context) *Program {
	p := &Program{Regs: &context.Regs, t: c.system.t, system: c.system, thread: c.owner(context)}
	p.resume, p.stop = iter.Pull(func(suspend func(struct{}) bool) {
		defer func() {
			if r := recover(); r != nil && r != (switchedOff{}) {
				panic(fmt.Sprintf("%v\n\n%s", r, debug.Stack())) // keep the program's own stack trace
			}
		}()
		p.suspend = suspend
		p.start()
	})
	return p
}

// owner finds the thread that a context belongs to. A program accesses memory through its thread.
func (c *cpu) owner(context *proc.Context) *proc.Thread {
	for id := 0; ; id++ {
		if t := c.system.kernel.Thread(id); t != nil && &t.Context == context {
			return t
		}
	}
}

// start runs a thread from its first instruction to its exit.
func (p *Program) start() {
	p.follow() // the first program starts at its entry point, and this call never returns

	// Any other thread starts by returning from its parent's system call, which left a function in BX.
	if p.Regs.AX != 0 {
		p.t.Fatalf("a child got %d from fork or clone; want 0", p.Regs.AX)
	}
	p.Regs.IP = p.Regs.BX
	p.follow()
}

// Trap enters the kernel with an exception, an interrupt or a system call. It returns after any signal handlers have run.
func (p *Program) Trap(vector uint64) {
	p.Regs.Vector = vector
	if !p.suspend(struct{}{}) {
		panic(switchedOff{})
	}
	p.follow()
}

// follow runs the functions that IP points at, until IP points at no function.
func (p *Program) follow() {
	for {
		function := p.system.cpu.code[p.Regs.IP]
		if function == nil {
			return
		}
		p.Regs.IP = ordinaryIP
		function(p)
	}
}
