//go:build tidemark

package main

import (
	"tidemark/mm"
	"tidemark/proc"
	"tidemark/sched"
)

// A multiprocessor is a machine with several CPUs. It implements sched.Machine and proc.CPU.
type multiprocessor struct{ *machine }

// Halt lets the other CPUs into the kernel meanwhile.
func (m multiprocessor) Halt() { m.cpu.Idle() }

// Run brings this CPU's TLB up to date first.
func (m multiprocessor) Run(c *proc.Context, root mm.Frame) {
	m.tlbs.Resume(root)
	m.cpu.Run(c, root)
}

// SaveState implements proc.CPU.
func (m multiprocessor) SaveState(c *proc.Context) { m.cpu.SaveState(c) }

// useSMP puts a multiprocessor between the kernel that c describes and m.
func (m *machine) useSMP(c *proc.Config) {
	smp := multiprocessor{m}
	c.Sched = sched.NewSMP(smp, m.cpu)
	c.CPU = smp
}
