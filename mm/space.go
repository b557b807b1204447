package mm

import (
	"math"

	"tidemark/abi"
)

// A Space is one address space: the regions that say what may be there, and the
// page tables that say what is there now.
type Space struct {
	mem   *Memory
	id    ID
	users int
	rules *Rules

	tree    tree
	regions regionList
	stale   int // translations changed since the last flush

	image    Image
	brk      Addr
	mmapTop  Addr // mappings are placed below here
	nextSwap Addr // the fault that would continue a run of swap-ins

	charged  cost
	size     Pages // of all regions
	data     Pages // of private writable regions, apart from the stack
	resident Pages
	peak     Pages // the highest resident, as of the last fault
}

// Rules are what a process imposes on its space. The process owns them, and they outlive an exec.
type Rules struct {
	Dialect int                          // an index into Dialects
	Limits  [abi.RLIM_NLIMITS]abi.Rlimit // mm heeds RLIMIT_DATA, RLIMIT_AS and RLIMIT_STACK
}

// An Image is what the break needs to know of the loaded program.
type Image struct {
	End      Addr   // of the highest segment; rounded up to a page if that is not writable
	TextEnd  Addr   // of the highest executable segment
	DataSize uint64 // of the highest segment, in the file
}

const (
	stackStart = 128 << 10 // a new stack's size
	stackGuard = 1 << 20   // the gap that a stack keeps above other mappings
)

// NewSpace returns an empty space with one user.
func (m *Memory) NewSpace(rules *Rules) (*Space, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.newSpace(rules)
}

func (m *Memory) newSpace(rules *Rules) (*Space, error) {
	if !m.commit.admits(cost{tables: 1}) || len(m.spaces.items)-len(m.spaces.spare) == math.MaxUint16 {
		return nil, abi.ENOMEM
	}
	s := &Space{mem: m, users: 1, rules: rules}
	s.id = m.spaces.add(s)
	s.tree = tree{mem: m, height: topLevel, owner: s.id}
	if s.tree.addTable(&s.tree.root, topLevel, 0) != nil {
		m.spaces.remove(s.id)
		return nil, abi.ENOMEM
	}
	copy(m.table(s.Root())[256:], m.kernelHalf)
	s.charge(cost{tables: 1})
	s.regions.init(&m.regions)
	s.mmapTop = UserTop + PageSize - Addr(min(max(s.stackLimit(), 127<<20), 1<<40)).PageUp() - stackGuard
	return s, nil
}

// ID returns the name by which a trace knows s.
func (s *Space) ID() ID { return s.id }

// Root returns the frame of s's top-level table, for CR3.
func (s *Space) Root() Frame { return s.tree.root.frame() }

func (s *Space) dialect() *Dialect { return &Dialects[s.rules.Dialect] }

func (s *Space) limit(resource int) uint64 { return s.rules.Limits[resource].Soft }

func (s *Space) stackLimit() uint64 { return s.limit(abi.RLIMIT_STACK) }

// Hold adds a user, as vfork does.
func (s *Space) Hold() {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	s.users++
}

// Release removes a user. After the last, all that s held is free.
func (s *Space) Release() {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	if s.users--; s.users == 0 {
		s.destroy()
	}
}

func (s *Space) destroy() {
	m := s.mem
	m.mmu.Retire(s.Root())
	s.unmap(Range{0, UserTop})
	s.regions.dispose()
	m.release(s.Root())
	s.refund(cost{tables: 1})
	m.spaces.remove(s.id)
	m.trace(Event{Kind: ChangeSpaceGone, Space: s.id})
}

// Reap frees the pages of a space whose users are doomed, without waiting for them to exit.
func (s *Space) Reap() {
	s.mem.mu.Lock()
	defer s.mem.mu.Unlock()
	s.unmap(Range{0, UserTop})
}

// withinLimits reports whether s may map size more pages, of which data are private and writable.
func (s *Space) withinLimits(size, data Pages) bool {
	if size > 0 && (s.size+size).Bytes() > s.limit(abi.RLIMIT_AS) {
		return false
	}
	return data <= 0 || !s.overDataPages(data)
}

// overDataPages is Linux's second test of RLIMIT_DATA. A soft limit of 0 is a
// trick that Valgrind uses to turn brk off, so then the hard limit applies.
func (s *Space) overDataPages(more Pages) bool {
	limit := s.rules.Limits[abi.RLIMIT_DATA]
	if limit.Soft == 0 {
		limit.Soft = limit.Hard
	}
	return s.dialect().limitMappings && (s.data+more).Bytes() > limit.Soft
}
