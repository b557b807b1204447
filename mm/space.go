package mm

import (
	"math"

	"tidemark/abi"
	"tidemark/mm/commit"
	"tidemark/mm/pagetable"
	"tidemark/mm/region"
)

// A Space is one address space: the regions that say what may be there, and the
// page tables that say what is there now.
type Space struct {
	mem   *Memory
	id    ID
	users int
	rules *Rules

	regions region.List
	tables  pagetable.Tree
	tlb     pagetable.TLB
	account commit.Account

	image    Image
	brk      Addr
	mmapTop  Addr // mappings are placed below here
	swapIns  swapInHistory
	refaults refaults // thrashing.go
	quota    *quota   // nil unless the heap is held to a few frames

	size     Pages // of all regions
	data     Pages // of private writable regions, apart from the stack
	resident Pages // present entries
	peak     Pages // the highest resident, as of the last fault

	shared     Pages // of shared writable regions
	locked     Pages // of locked regions
	unreserved Pages // of unreserved regions
	cushion    Pages // charged ahead for those
}

// Rules are what a process imposes on its space. The process owns them, and they outlive an exec.
type Rules struct {
	Dialect int                          // an index into abi.Dialects
	Limits  [abi.RLIM_NLIMITS]abi.Rlimit // mm heeds those on data, address space, stack and locking
}

// maxSpaces keeps a frame's or a slot's references, one from each space, within 16 bits.
const maxSpaces = math.MaxUint16

// rootCost is what an empty space costs: its top-level table.
var rootCost = commit.Cost{Tables: 1}

// NewSpace returns an empty space with one user.
func (m *Memory) NewSpace(rules *Rules) (*Space, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.newSpace(rules)
}

func (m *Memory) newSpace(rules *Rules) (*Space, error) {
	if !m.ledger.Admits(rootCost) || m.spaces.count() == maxSpaces {
		return nil, abi.ENOMEM
	}
	s := &Space{mem: m, users: 1, rules: rules, account: m.ledger.NewAccount()}
	s.id = m.spaces.add(s)
	tables, err := pagetable.NewSpace(m.ram, tableSupplier{mem: m, space: s.id}, m.kernelHalf)
	if err != nil {
		m.spaces.remove(s.id)
		return nil, abi.ENOMEM
	}
	s.tables = tables
	s.tlb = pagetable.NewTLB(m.mmu, s.Root())
	s.account.Charge(rootCost)
	s.regions.Init(m.regions, uint32(s.id))
	s.mmapTop = mmapTopFor(s.limit(abi.RLIMIT_STACK))
	return s, nil
}

// ID returns the name by which a trace knows s.
func (s *Space) ID() ID { return s.id }

// Root returns the frame of s's top-level table, for CR3.
func (s *Space) Root() Frame { return s.tables.Root() }

// limit returns the soft limit on a resource, in bytes. No limit is abi.RLIM_INFINITY, the largest number there is.
func (s *Space) limit(resource int) uint64 { return s.rules.Limits[resource].Soft }

// Hold adds a user, as vfork does.
func (s *Space) Hold() {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	s.users++
}

// Users returns how many processes use s.
func (s *Space) Users() int {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	return s.users
}

// SharesMemory reports whether another process could see a write to s.
func (s *Space) SharesMemory() bool {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	return s.users > 1 || s.shared > 0
}

// Release removes a user. After the last, all that s held is free.
func (s *Space) Release() {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	s.users--
	if s.users == 0 {
		s.destroy()
	}
}

func (s *Space) destroy() {
	m := s.mem
	m.mmu.Retire(s.Root())
	s.unmap(userSpace)
	s.regions.Dispose()
	m.release(s.Root())
	s.account.Refund(rootCost.Plus(commit.Cost{Pages: s.cushion}))
	m.spaces.remove(s.id)
	s.traceGone()
}

// Reap frees the pages of a space whose users are doomed, without waiting for them to exit.
func (s *Space) Reap() {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	s.unmap(userSpace)
}
