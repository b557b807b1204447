package mm_test

import (
	"math/rand/v2"
	"testing"

	"tidemark/abi"
	. "tidemark/mm"
	"tidemark/mm/mmtest"
	"tidemark/mm/shootdown"
)

// An smpCPUs replaces a machine's one simulated CPU with two or more. Between two steps of a test, one CPU is in the kernel.
// Each other CPU is running in user mode, waiting for the big kernel lock, or idle.
type smpCPUs struct {
	*mmtest.CPUs
	m      *machine
	tlbs   *shootdown.TLBs
	spaces []*AddressSpace   // the address space that each CPU is running or will return to; nil for an idle CPU
	walked []map[Addr]uint64 // where each CPU found the PTEs of some pages. A real CPU may cache pointers to those page tables
	draw   func(n int) int
}

func newSMPMachine(t failer, cpus int, seed uint64, frames, slots Pages, changes ...func(*Config)) *machine {
	t.Helper()
	c := &smpCPUs{CPUs: mmtest.NewCPUs(t, cpus), spaces: make([]*AddressSpace, cpus), draw: rand.New(rand.NewPCG(seed, 0)).IntN}
	c.tlbs = shootdown.New(c.CPUs)
	c.walked = make([]map[Addr]uint64, cpus)
	changes = append(changes, withMMU(c.tlbs), func(config *Config) { config.OtherCPUs = c.tlbs })
	c.m = newMachine(t, frames, slots, changes...)
	c.m.smp = c
	c.Stopping = c.checkTLB
	c.m.disk.beforeWrite = func([]Frame) { c.checkRunning() }
	return c.m
}

func (c *smpCPUs) anyCPU() abi.CPU { return abi.CPU(c.draw(c.Count())) }

func (c *smpCPUs) isRunning(id abi.CPU) bool { return c.Running(c.Each[id].Root).Has(id) }

// passLock makes the current CPU leave the kernel, and gives the big kernel lock to the CPU named by to.
func (c *smpCPUs) passLock(to abi.CPU) {
	if s := c.spaces[c.Current()]; s == nil {
		c.Idle()
	} else {
		c.tlbs.Resume(s.Root())
		c.Run(s.Root())
		c.walked[c.Current()] = map[Addr]uint64{}
		c.checkTLB(c.Current())
		c.cacheAll(c.Current())
	}
	c.Enter(to)
}

// cacheAll fills a CPU's TLB with every page that the model's calls may touch. A real CPU may cache any PTE at any time.
func (c *smpCPUs) cacheAll(id abi.CPU) {
	cpu := c.Each[id]
	for _, base := range []Addr{window, heapPage} {
		if at, found := c.m.hardwareWalk(cpu.Root, base); found {
			c.walked[id][base] = at
		}
		for i := range windowPages {
			if pte := c.m.pteUnder(cpu.Root, pageAt(base, i)); whyDenied(pte, Read) == "" {
				cpu.TLB[pageAt(base, i)] = pte
			}
		}
	}
}

// access is machine.access, on any of the CPUs. It returns the PTE that was used.
func (c *smpCPUs) access(s *AddressSpace, addr Addr, access Perm) (PTE, error) {
	id := c.anyCPU()
	other := (id + 1) % abi.CPU(c.Count())
	if !c.Running(s.Root()).Has(id) {
		c.passLock(id)
		c.spaces[id] = s
		c.passLock(other)
	}
	tlb := c.Each[id].TLB
	if whyDenied(tlb[addr.PageDown()], access) == "" {
		return tlb[addr.PageDown()], nil
	}
	delete(tlb, addr.PageDown())
	faults := whyDenied(c.m.pte(s, addr), access) != ""
	if faults {
		c.passLock(id)
	}
	pte, err := c.m.translate(s, addr, access)
	if faults {
		c.checkRunning()
		c.passLock(other)
	}
	if err == nil {
		tlb[addr.PageDown()] = pte
	}
	return pte, err
}

// endThreads ends every thread of s. Afterwards the last thread's CPU is still in the kernel, with the page tables of s loaded.
func (c *smpCPUs) endThreads(s *AddressSpace) {
	for id, running := range c.spaces {
		if running == s {
			c.passLock(abi.CPU(id))
			c.spaces[id] = nil
		}
	}
}

// step checks the TLBs of the CPUs that are in user mode, and then passes the big kernel lock to a few random CPUs.
func (c *smpCPUs) step() {
	c.checkRunning()
	for range c.draw(c.Count()) {
		c.passLock(c.anyCPU())
	}
}

func (c *smpCPUs) checkRunning() {
	for id := range abi.CPU(c.Count()) {
		if c.isRunning(id) {
			c.checkTLB(id)
		}
	}
}

// checkTLB checks the TLB of a CPU that is in user mode, where the CPU could use any of its TLB entries.
func (c *smpCPUs) checkTLB(id abi.CPU) {
	cpu := c.Each[id]
	for page, was := range c.walked[id] {
		if at, _ := c.m.hardwareWalk(cpu.Root, page); at != was {
			c.m.t.Fatalf("a shootdown is missing or late: the page table for %#x has been freed while CPU %d is in user mode", page, id)
		}
	}
	for page, cached := range cpu.TLB {
		if stale := staleness(cached, c.m.pteUnder(cpu.Root, page)); stale != "" {
			c.m.t.Fatalf("a shootdown is missing or late: the page at %#x %s, but CPU %d is in user mode with the old TLB entry", page, stale, id)
		}
	}
}

func TestSMPMatchesTheModel(t *testing.T) {
	var shootdowns uint64
	for seed := range uint64(12) {
		cpus := []int{2, 3, abi.MaxCPUs}[seed%3]
		m := newSMPMachine(t, cpus, seed, 2000, 400)
		newModelTest(m, seed, basicCalls).run(300)
		shootdowns += m.Stats().Shootdowns
	}
	if shootdowns < 100 {
		t.Errorf("the random calls caused only %d shootdowns; want at least 100", shootdowns)
	}
}
