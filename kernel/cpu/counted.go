//go:build tidemark

package cpu

import (
	"time"

	"tidemark/boot/bare"
	"tidemark/mm"
	"tidemark/proc"
)

// Running a program for a given number of instructions, for package seeded. With
// QEMU's -icount, the time-stamp counter and the APIC's timer both count them.

// shortestRun is more instructions than it takes to enter ring 3 and come straight back.
const shortestRun = 512

// CountInstructions readies the CPU for RunFor. From now on a program's RDTSC traps, as it would count the kernel's too.
func (*CPU) CountInstructions() { forbidRDTSC() }

// RunFor is Run, with an interrupt after limit instructions. It returns how many there were.
//
// It hides any interrupt that is left over from an earlier setting of the timer. Whether there
// is one depends on how long the kernel took. It comes before the program's first instruction.
func (c *CPU) RunFor(ctx *proc.Context, root mm.Frame, limit time.Duration) time.Duration {
	c.switchTo(ctx, root)
	if faultsAtOnce(&ctx.Regs) {
		return 0
	}
	limit = max(limit, shortestRun)
	before := ctx.Regs
	for {
		ran := time.Duration(enterFor(ctx, bare.At[uint32](bare.APICInitialCount), uint32(limit)))
		if ctx.Regs.Vector != TimerVector || ran >= limit {
			return ran
		}
		bare.WriteRegister(bare.At[uint32](bare.APICEndOfInterrupt), 0)
		ctx.Regs = before
	}
}

func forbidRDTSC()

//go:noescape
func enterFor(ctx *proc.Context, timer *uint32, limit uint32) (ran uint64)
