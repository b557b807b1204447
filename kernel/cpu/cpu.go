//go:build tidemark

// Package cpu switches between the kernel (ring 0) and user mode (ring 3), and invalidates the TLB.
//
// The kernel is mapped in the upper half of every address space, so entering the kernel does not switch page tables.
// Interrupts are enabled only in user mode and in Halt.
//
// A machine with one CPU needs only this file and ring3_amd64.s. smp.go and lock.go add support for more.
package cpu

//lint:file-ignore U1000 The entry code, in assembly, uses what Go does not.

import (
	"unsafe"

	"tidemark/abi"
	"tidemark/boot"
	"tidemark/boot/bare"
	"tidemark/mm"
	"tidemark/mm/pagetable"
	"tidemark/proc"
)

// Interrupt vectors. Each group of 16 has its own priority, so the devices can be masked while the timer is not.
const (
	DeviceVector   = proc.FirstInterrupt
	TimerVector    = proc.FirstInterrupt + 16
	callVector     = TimerVector + 1  // an IPI that makes a CPU enter the kernel
	wakeVector     = TimerVector + 16 // an IPI that wakes a CPU that is halted in the kernel
	SpuriousVector = bare.Vectors - 1
)

// Names for the assembly.
type (
	context proc.Context
	regs    abi.Regs
	fpState abi.FPState
)

const (
	userCS, userSS = boot.UserCS, boot.UserSS
	kernelSS       = boot.KernelSS
	syscallVector  = proc.SyscallVector
	firstInterrupt = proc.FirstInterrupt
)

var (
	kernelSP, kernelBP, kernelFS uintptr // Go's saved registers, while no CPU is in the kernel
	defaultMXCSR                 uint32  = 0x1f80
	stubs                        [bare.Vectors]uint64

	perCPUs [abi.MaxCPUs]perCPU
	current = &perCPUs[0] // the CPU that is running the kernel
)

// A perCPU is the private state of one processor. The entry code finds it with SWAPGS. Linux uses per-CPU
// variables, and xv6 calls it struct cpu.
//
// Under QEMU, loading CR3 and saving the x87 state each take as long as several system calls. So the kernel does neither until
// a different address space or thread needs the CPU.
type perCPU struct {
	self    uintptr
	running uintptr // the context in ring 3
	userSP  uintptr
	stack   [stackSize]byte // used while the CPU does not hold the big kernel lock

	root  mm.Frame      // in CR3
	owner *proc.Context // whose x87 state, GS base and selectors are loaded

	smpState // smp.go
}

const stackSize = 1024 // more than a chain of nosplit functions may use

// A CPU stands for whichever processor is in the kernel. It implements proc.CPU and pagetable.MMU.
type CPU struct {
	former mm.Frame     // the previous value of root, or kernelRoot if that address space has been freed
	area   *abi.FPState // aligned, as FXSAVE needs
}

const kernelRoot = mm.Frame(boot.KernelRoot / mm.PageSize)

// New takes over system calls and every trap from package bare.
func New() *CPU {
	current.root = kernelRoot
	install(current)
	for vector, entry := range stubs {
		const breakpoint, userRing, kernelRing = 3, 3, 0
		if vector == breakpoint { // a program may raise that one itself, with INT3
			bare.SetGate(vector, entry, userRing)
		} else if entry != 0 {
			bare.SetGate(vector, entry, kernelRing)
		}
	}
	return &CPU{former: kernelRoot, area: new(abi.FPState)} // Go aligns a 512-byte object to its size
}

// KernelHalf returns the top-level entries that every address space shares.
func KernelHalf() []mm.PTE {
	top := bare.At[pagetable.Table](boot.DirectMap + boot.KernelRoot)
	return top[pagetable.TableSize/2:]
}

// DropIdentityMap removes the boot-time mapping from the lower half of the address space, which programs will use.
func DropIdentityMap() {
	*bare.At[mm.PTE](boot.DirectMap + boot.KernelRoot) = 0
	loadCR3(boot.KernelRoot)
}

// Run implements proc.CPU.
func (c *CPU) Run(ctx *proc.Context, root mm.Frame) {
	if root != current.root || ctx != current.owner {
		c.switchTo(ctx, root)
	}
	if !faultsAtOnce(&ctx.Regs) {
		enter(ctx)
	}
}

// faultsAtOnce reports whether r.IP is outside user space. Returning to such an address could fault in ring 0, so it gives r
// the exception that user mode would take instead.
func faultsAtOnce(r *abi.Regs) bool {
	const generalProtection = 13
	if r.IP <= uint64(mm.UserTop) {
		return false
	}
	r.Vector = generalProtection
	r.ErrorCode = 0
	return true
}

func (c *CPU) switchTo(ctx *proc.Context, root mm.Frame) {
	if root != current.root {
		c.load(root)
	}
	if ctx != current.owner {
		c.SaveState(current.owner)
		copyX87(c.area, &ctx.FP)
		restoreRest(ctx, c.area)
		current.owner = ctx
	}
}

func (c *CPU) load(root mm.Frame) {
	c.former = current.root
	current.root = root
	loadCR3(root.Addr())
}

// SaveState implements proc.CPU.
func (c *CPU) SaveState(ctx *proc.Context) {
	if ctx == current.owner && ctx != nil {
		saveRest(ctx, c.area)
		c.area.MXCSR = ctx.FP.MXCSR // SSE state is saved at every entry, and what FXSAVE saw was the kernel's
		copyX87(&ctx.FP, c.area)
		current.owner = nil
	}
}

// copyX87 copies one word at a time, which under QEMU is faster than Go's own copy.
func copyX87(to, from *abi.FPState) {
	type upToXMM = [unsafe.Offsetof(to.XMM) / 8]uint64
	target := (*upToXMM)(unsafe.Pointer(to))
	for i, word := range (*upToXMM)(unsafe.Pointer(from)) {
		target[i] = word
	}
}

// Invalidate implements pagetable.MMU. Loading CR3 empties the TLB, so it holds nothing of other address spaces.
func (c *CPU) Invalidate(root mm.Frame, addr mm.Addr) {
	if root == current.root {
		bare.Invalidate(uint64(addr))
	}
}

// InvalidateAll implements pagetable.MMU.
func (c *CPU) InvalidateAll(root mm.Frame) {
	if root == current.root {
		loadCR3(root.Addr())
	}
}

// Retire implements pagetable.MMU. The kernel can run on any page table, so it switches to the one that is likely to run next.
func (c *CPU) Retire(root mm.Frame) {
	if root == current.root {
		c.load(c.former)
	}
	if root == c.former {
		c.former = kernelRoot
	}
}

// Halt waits for one interrupt, and returns with interrupts off again.
func Halt()

func loadCR3(addr uint64)

//go:noescape
func install(c *perCPU)

//go:noescape
func enter(ctx *proc.Context)

//go:noescape
func saveRest(ctx *proc.Context, area *abi.FPState)

//go:noescape
func restoreRest(ctx *proc.Context, area *abi.FPState)
