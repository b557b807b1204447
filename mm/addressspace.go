package mm

import (
	"math"

	"tidemark/abi"
	"tidemark/mm/commit"
	"tidemark/mm/pagetable"
	"tidemark/mm/region"
)

// A AddressSpace is one address space: the regions that say what may be there, and the
// page tables that say what is there now.
type AddressSpace struct {
	mem      *Memory
	id       ID
	refs     int
	settings *Settings

	regions region.List
	tables  pagetable.Tree
	tlb     pagetable.TLB
	account commit.Account

	image    Image
	brk      Addr
	mmapTop  Addr // mappings are placed below here
	swapIns  swapInHistory
	refaults refaults // linux_thrashing.go
	quota    *quota   // nil unless the heap is held to a few frames

	size     Pages // of all regions
	data     Pages // of private writable regions, apart from the stack
	resident Pages // present entries
	peak     Pages // the highest resident, as of the last fault

	shared     Pages // of shared writable regions
	locked     Pages // of locked regions
	unreserved Pages // of unreserved regions
	precharged Pages // charged ahead for those
}

// Settings are what a process imposes on its space. The process owns them, and they outlive an exec.
type Settings struct {
	Dialect int                          // an index into abi.Dialects
	Limits  [abi.RLIM_NLIMITS]abi.Rlimit // mm heeds those on data, address space, stack and locking
}

// maxAddressSpaces keeps a frame's or a slot's references, one from each space, within 16 bits.
const maxAddressSpaces = math.MaxUint16

// rootCost is what an empty space costs: its top-level table.
var rootCost = commit.Cost{Tables: 1}

// NewAddressSpace returns an empty space with one user.
func (m *Memory) NewAddressSpace(settings *Settings) (*AddressSpace, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.newAddressSpace(settings)
}

func (m *Memory) newAddressSpace(settings *Settings) (*AddressSpace, error) {
	if !m.accounting.Allows(rootCost) || m.addressSpaces.count() == maxAddressSpaces {
		return nil, abi.ENOMEM
	}
	s := &AddressSpace{mem: m, refs: 1, settings: settings, account: m.accounting.NewAccount()}
	s.id = m.addressSpaces.add(s)
	tables, err := pagetable.NewForCPU(m.ram, tableAllocator{mem: m, space: s.id}, m.kernelHalf)
	if err != nil {
		m.addressSpaces.remove(s.id)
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
func (s *AddressSpace) ID() ID { return s.id }

// Root returns the frame of s's top-level table, for CR3.
func (s *AddressSpace) Root() Frame { return s.tables.Root() }

// limit returns the soft limit on a resource, in bytes. No limit is abi.RLIM_INFINITY, the largest number there is.
func (s *AddressSpace) limit(resource int) uint64 { return s.settings.Limits[resource].Soft }

// IncRef adds a user, as vfork does.
func (s *AddressSpace) IncRef() {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	s.refs++
}

// RefCount returns how many processes use s.
func (s *AddressSpace) RefCount() int {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	return s.refs
}

// SharesMemory reports whether another process could see a write to s.
func (s *AddressSpace) SharesMemory() bool {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	return s.refs > 1 || s.shared > 0
}

// DecRef removes a user. After the last, all that s held is free.
func (s *AddressSpace) DecRef() {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	s.refs--
	if s.refs == 0 {
		s.destroy()
	}
}

func (s *AddressSpace) destroy() {
	m := s.mem
	m.mmu.Retire(s.Root())
	s.unmap(userSpace)
	s.regions.Dispose()
	m.decRef(s.Root())
	s.account.Uncharge(rootCost.Plus(commit.Cost{Pages: s.precharged}))
	m.addressSpaces.remove(s.id)
	s.traceGone()
}

// Reap frees the pages of a space whose users are doomed, without waiting for them to exit.
func (s *AddressSpace) Reap() {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	s.unmap(userSpace)
}

// Where the heap starts: that depends on the loaded program, and on the dialect.

// An Image is what the break needs to know of the loaded program.
type Image struct {
	End      Addr   // of the highest segment; rounded up to a page if that is not writable
	TextEnd  Addr   // of the highest executable segment
	DataSize uint64 // of the highest segment, in the file

	chargedOnFault bool // see linux_noreserve.go
}

// SetImage records the loaded program, and starts the heap at its end.
func (s *AddressSpace) SetImage(image Image) {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	s.image = image
	s.brk = s.dialect().firstBreak(image)
}

// SetDialect changes the dialect in rules, which govern s. A break that stands
// at its first value moves to the new first value, and any other is rounded up
// as the new dialect needs. Either way it stays within its page.
func (s *AddressSpace) SetDialect(settings *Settings, dialect int) {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	unmoved := s.brk == s.dialect().firstBreak(s.image)
	settings.Dialect = dialect
	d := s.dialect()
	if first := d.firstBreak(s.image); unmoved || s.brk < first {
		s.brk = first
	}
	s.brk = s.brk.RoundUp(d.breakUnit)
}

// Break returns the first break and the current one.
func (s *AddressSpace) Break() (first, current Addr) {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	return s.dialect().firstBreak(s.image), s.brk
}
