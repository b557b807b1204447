package proctest

import (
	"fmt"
	"iter"
	"runtime/debug"

	"tidemark/mm"
	"tidemark/proc"
)

// The pretend CPU has no instructions. In their place it has a table of Go functions, by address. When the kernel
// points a thread's IP at one of them, as exec does and as a signal does, the thread calls that function.
//
// Each thread is a coroutine. Run resumes it, as if entering ring 3, and Trap suspends it again:
//
//	kernel:   Thread.Run -> cpu.Run                        syscall.Serve -> cpu.Run
//	                              \                       /                       \
//	program:                       main -> p.Call -> p.Trap                        p.Call returns
type cpu struct {
	system  *System
	code    map[uint64]func(*Program)
	threads map[*proc.Context]*Program
	entries int // to ring 3
}

// Addresses in every program's text.
const (
	ordinaryIP  = textStart + 0x100 // any instruction but SYSCALL
	computingIP = textStart + 0x180 // the first of those that Compute runs
	syscallIP   = textStart + 0x200 // the SYSCALL instruction
	firstLink   = textStart + 0x300 // the first function in the table
)

const computingSize = syscallIP - computingIP

// maxEntries stops a thread that goes round and round without using any time, as one does that cannot mend a fault.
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
		c.system.t.Fatalf("the programs have entered the kernel %d times, and show no sign of ending", maxEntries)
	}
	if c.threads[context] == nil {
		c.threads[context] = c.newProgram(context)
	}
	c.threads[context].resume()
}

// Release implements proc.CPU. This one keeps no state to itself.
func (c *cpu) SaveState(*proc.Context) {}

// switchedOff is the panic that unwinds a coroutine. A thread that exits or is killed never comes back from its last Trap.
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
				panic(fmt.Sprintf("%v\n\n%s", r, debug.Stack())) // or the program's own stack would be lost
			}
		}()
		p.suspend = suspend
		p.start()
	})
	return p
}

// owner finds a context's thread, through which its program reaches memory.
func (c *cpu) owner(context *proc.Context) *proc.Thread {
	for id := 0; ; id++ {
		if t := c.system.kernel.Thread(id); t != nil && &t.Context == context {
			return t
		}
	}
}

// start is the whole life of a thread.
func (p *Program) start() {
	p.follow() // the first program starts at its entry point, and never comes back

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

// follow runs the functions that IP points at, until it points at none.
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
