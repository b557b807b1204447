package mm

import (
	"math"

	"tidemark/abi"
	"tidemark/mm/commit"
	"tidemark/mm/pagetable"
	"tidemark/mm/region"
)

// An AddressSpace is the virtual memory of one process. Its regions say which addresses the process may use, and its page
// tables say which pages are in RAM or in swap now.
//
// Linux calls it mm_struct. xv6 keeps the same information in proc.pagetable and proc.sz.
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
	mmapTop  Addr // mmap places regions below this address
	swapIns  swapInHistory
	refaults refaults // see linux_thrashing.go
	quota    *quota   // nil unless the heap is limited to a few frames: see heapquota.go

	size     Pages // the size of all regions
	data     Pages // the size of the private writable regions, apart from the stack
	resident Pages // the number of present PTEs: the resident set size
	peak     Pages // the highest value of resident, as of the last page fault

	shared     Pages // the size of the shared writable regions
	locked     Pages // the size of the locked regions
	unreserved Pages // the size of the unreserved regions
	precharged Pages // charged in advance for the unreserved regions
}

// Settings are the settings of a process that affect its address space. They belong to the process, so they survive an exec.
type Settings struct {
	Dialect int                          // an index into abi.Dialects
	Limits  [abi.RLIM_NLIMITS]abi.Rlimit // mm applies the limits on data, address space, stack and locked memory
}

// maxAddressSpaces keeps the reference count of a frame or a swap slot within 16 bits. Each address space
// holds at most one reference.
const maxAddressSpaces = math.MaxUint16 - 2 // the swap cache and a disk request can also refer to a slot

// rootCost is the charge for an empty address space, which has only its top-level page table.
var rootCost = commit.Cost{Tables: 1}

// NewAddressSpace returns an empty address space with one reference.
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

// ID returns the number that identifies s in a trace.
func (s *AddressSpace) ID() ID { return s.id }

// Root returns the frame of s's top-level page table. The CPU's register CR3 points to that frame while s is in use.
func (s *AddressSpace) Root() Frame { return s.tables.Root() }

// limit returns the soft limit on a resource, in bytes. If there is no limit it returns abi.RLIM_INFINITY, the largest uint64.
func (s *AddressSpace) limit(resource int) uint64 { return s.settings.Limits[resource].Soft }

// IncRef adds a reference. vfork calls it, because the child uses its parent's address space.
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

// DecRef removes a reference. When the last one goes, all of s's memory is freed.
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

// Reap frees the pages of an address space whose processes have been killed, without waiting for them to exit.
// Linux has the OOM reaper for this.
func (s *AddressSpace) Reap() {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	s.unmap(userSpace)
}

// The start of the heap depends on the loaded program, and on the dialect.

// An Image holds the facts about the loaded program that brk needs.
type Image struct {
	End      Addr   // the end of the highest segment, rounded up to a page if that segment is not writable
	TextEnd  Addr   // the end of the highest executable segment
	DataSize uint64 // the size of the highest segment in the file

	chargedOnFault bool // see linux_noreserve.go
}

// SetImage records the loaded program, and starts the heap at its end.
func (s *AddressSpace) SetImage(image Image) {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	s.image = image
	s.brk = s.dialect().firstBreak(image)
}

// SetDialect changes the dialect in settings, which are those of s. If the break has not moved from its initial
// value, it moves to the new dialect's initial value. Otherwise it is rounded up as the new dialect requires. In
// both cases it stays in the same page.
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

// Break returns the initial break and the current break.
func (s *AddressSpace) Break() (first, current Addr) {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	return s.dialect().firstBreak(s.image), s.brk
}
