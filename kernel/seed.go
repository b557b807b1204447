//go:build tidemark

package main

import (
	"fmt"

	"tidemark/abi/wire"
	"tidemark/kernel/cpu"
	"tidemark/kernel/seeded"
	"tidemark/kernel/vdso"
	"tidemark/proc"
	"tidemark/sched"
)

// useSeed puts package seeded between the kernel that c describes and m.
func (m *machine) useSeed(opts options, c *proc.Config) {
	m.Board.CountInstructions()
	m.cpu.CountInstructions()
	config := seeded.Config{Seed: opts.seed, Typed: opts.typed, Driven: opts.driven}
	config.AwaitsInput = func() bool { return m.kernel.AwaitsInput() }
	if opts.budget > 0 {
		heartbeat := func() { m.Link.Send(wire.Heartbeat, nil) }
		config.Budget = &seeded.Budget{Most: opts.budget, Stop: m.giveUp, Heartbeat: heartbeat}
	}

	hardware := struct {
		*machine
		*cpu.CPU
	}{m, m.cpu}
	m.seeded = seeded.New(hardware, config)
	c.Sched = sched.New(m.seeded)
	c.CPU = m.seeded
	c.Random = m.seeded.Random
	c.Booted = m.seeded.Booted
	c.VDSO = vdso.Page(vdso.NewClock(1, 0, c.Booted)) // its RDTSC traps, and is given the seeded time
}

// giveUp ends a run that is over its budget. The kernel then stops in the usual way, so the files for --get still go back.
func (m *machine) giveUp(why seeded.Reason) {
	what := "every thread was asleep, and nothing could wake one"
	if why == seeded.RanOut {
		t := m.kernel.Current()
		what = fmt.Sprintf("%v was running, in ring 3 at %#x", t.Process, t.Regs.IP)
	}
	m.flushTrace()
	m.Link.Send(wire.Spent, []byte(what))
	m.kernel.PowerOff()
}
