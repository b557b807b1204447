package mm_test

import (
	"math/rand/v2"
	"testing"

	"tidemark/abi"
	. "tidemark/mm"
	"tidemark/mm/mmtest"
	"tidemark/mm/shootdown"
)

// A crowd is several pretend CPUs, in place of a machine's one. Between two steps of a test, one of them
// is in the kernel, and each of the others is running some space, waiting for the lock, or idle.
type crowd struct {
	*mmtest.CPUs
	m      *machine
	tlbs   *shootdown.TLBs
	spaces []*AddressSpace   // what each is running, or will go back to. It is nil for one that has nothing to do
	walked []map[Addr]uint64 // where each found the entries of some pages. It may keep pointers to those tables
	draw   func(n int) int
}

func newCrowdedMachine(t failer, cpus int, seed uint64, frames, slots Pages, changes ...func(*Config)) *machine {
	t.Helper()
	c := &crowd{CPUs: mmtest.NewCPUs(t, cpus), spaces: make([]*AddressSpace, cpus), draw: rand.New(rand.NewPCG(seed, 0)).IntN}
	c.tlbs = shootdown.New(c.CPUs)
	c.walked = make([]map[Addr]uint64, cpus)
	changes = append(changes, withMMU(c.tlbs), func(config *Config) { config.OtherCPUs = c.tlbs })
	c.m = newMachine(t, frames, slots, changes...)
	c.m.several = c
	c.Stopping = c.checkTLB
	c.m.disk.beforeWrite = func([]Frame) { c.checkRunning() }
	return c.m
}

func (c *crowd) anyCPU() abi.CPU { return abi.CPU(c.draw(c.Count())) }

func (c *crowd) isRunning(id abi.CPU) bool { return c.Running(c.Each[id].Root).Has(id) }

// passLock sends the CPU that is in the kernel on its way, and lets another in.
func (c *crowd) passLock(to abi.CPU) {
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

// cacheAll fills a CPU's TLB with what the model's calls may touch. A real CPU may cache any entry, without being asked to.
func (c *crowd) cacheAll(id abi.CPU) {
	cpu := c.Each[id]
	for _, base := range []Addr{window, heapPage} {
		if at, found := c.m.hardwareWalk(cpu.Root, base); found {
			c.walked[id][base] = at
		}
		for i := range windowPages {
			if pte := c.m.entryUnder(cpu.Root, pageAt(base, i)); objection(pte, Read) == "" {
				cpu.TLB[pageAt(base, i)] = pte
			}
		}
	}
}

// access is machine.access, on any of the CPUs. It returns the entry that was used.
func (c *crowd) access(s *AddressSpace, addr Addr, access Perm) (PTE, error) {
	id := c.anyCPU()
	other := (id + 1) % abi.CPU(c.Count())
	if !c.Running(s.Root()).Has(id) {
		c.passLock(id)
		c.spaces[id] = s
		c.passLock(other)
	}
	tlb := c.Each[id].TLB
	if objection(tlb[addr.PageDown()], access) == "" {
		return tlb[addr.PageDown()], nil
	}
	delete(tlb, addr.PageDown())
	faults := objection(c.m.entry(s, addr), access) != ""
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

// vacate ends every thread of s. The last is still in the kernel afterwards, with its tables loaded.
func (c *crowd) vacate(s *AddressSpace) {
	for id, running := range c.spaces {
		if running == s {
			c.passLock(abi.CPU(id))
			c.spaces[id] = nil
		}
	}
}

// step checks the CPUs that a call left running, and then lets a few have the lock in turn.
func (c *crowd) step() {
	c.checkRunning()
	for range c.draw(c.Count()) {
		c.passLock(c.anyCPU())
	}
}

func (c *crowd) checkRunning() {
	for id := range abi.CPU(c.Count()) {
		if c.isRunning(id) {
			c.checkTLB(id)
		}
	}
}

// checkTLB is for a CPU that is in ring 3, where it could use any of its translations.
func (c *crowd) checkTLB(id abi.CPU) {
	cpu := c.Each[id]
	for page, was := range c.walked[id] {
		if at, _ := c.m.hardwareWalk(cpu.Root, page); at != was {
			c.m.t.Fatalf("a shootdown is missing or late: the table for %#x has gone, and CPU %d is in ring 3", page, id)
		}
	}
	for page, cached := range cpu.TLB {
		if stale := staleness(cached, c.m.entryUnder(cpu.Root, page)); stale != "" {
			c.m.t.Fatalf("a shootdown is missing or late: the page at %#x %s, and CPU %d is in ring 3 with its old entry", page, stale, id)
		}
	}
}

func TestSMPMatchesTheModel(t *testing.T) {
	var shootdowns uint64
	for seed := range uint64(12) {
		cpus := []int{2, 3, abi.MaxCPUs}[seed%3]
		m := newCrowdedMachine(t, cpus, seed, 2000, 400)
		newWorld(m, seed, basicCalls).run(300)
		shootdowns += m.Stats().Shootdowns
	}
	if shootdowns < 100 {
		t.Errorf("there were only %d shootdowns in all those calls", shootdowns)
	}
}
