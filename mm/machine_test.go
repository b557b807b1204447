package mm

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"testing"

	"tidemark/abi"
	"tidemark/mm/commit"
	"tidemark/mm/disk"
	"tidemark/mm/frame"
	"tidemark/mm/pagetable"
)

type failer interface {
	Helper()
	Fatalf(string, ...any)
}

// A machine is a Memory with a pretend CPU and disk. The CPU walks the real
// tables by itself and has a TLB that forgets nothing unless told to, so a
// missed flush shows as a wrong access.
type machine struct {
	*Memory
	t      failer
	tlb    map[tlbKey]uint64
	disk   *fakeDisk
	faults int
}

type tlbKey struct {
	root Frame
	page Addr
}

const (
	testEnd  Addr = 0x600123 // of the pretend program
	heapPage Addr = 0x601000 // the heap's first whole page
	far      Addr = 0x7000_0000_0000

	manyPages = 74 // so many that flushing the whole TLB is the better way
)

// newMachine has exactly the given frames for pages and tables. RAM starts full of rubbish.
func newMachine(t failer, frames, slots Pages) *machine {
	t.Helper()
	m := &machine{t: t, tlb: map[tlbKey]uint64{}}
	for top := Frame(frames) + 2; top < 2*Frame(frames)+100; top++ { // mm keeps some for its own tables
		ram := bytes.Repeat([]byte{0xa5}, int(top.Addr()))
		m.disk = &fakeDisk{ram: ram, blocks: map[disk.Block][]byte{}}
		memory, err := New(Config{
			RAM: ram, Usable: []frame.Range{{Start: 1, End: top}}, MMU: m,
			Swap: m.disk, SwapSize: slots, MaxRegions: 2000, Overcommit: commit.Strict,
		})
		if err == nil && memory.frames.Total() == frames {
			m.Memory = memory
			return m
		}
	}
	t.Fatalf("no size of RAM leaves the allocator with %d frames", frames)
	return nil
}

func (m *machine) Invalidate(root Frame, addr Addr) { delete(m.tlb, tlbKey{root, addr.PageDown()}) }
func (m *machine) Retire(root Frame)                { m.InvalidateAll(root) }

func (m *machine) InvalidateAll(root Frame) {
	for key := range m.tlb {
		if key.root == root {
			delete(m.tlb, key)
		}
	}
}

// hardwareWalk returns the physical address of the leaf entry for addr, as the CPU finds it.
func (m *machine) hardwareWalk(root Frame, addr Addr) (uint64, bool) {
	table := root.Addr()
	for shift := 39; ; shift -= 9 {
		at := table + uint64(addr>>shift&511)*8
		if shift == 12 {
			return at, true
		}
		entry := binary.LittleEndian.Uint64(m.ram[at:])
		if entry&7 != 7 {
			return 0, false
		}
		table = entry &^ 0xfff
	}
}

func (m *machine) entry(s *Space, addr Addr) Entry {
	at, ok := m.hardwareWalk(s.Root(), addr)
	if !ok {
		return 0
	}
	return Entry(binary.LittleEndian.Uint64(m.ram[at:]))
}

// access does what a load or store in ring 3 would.
func (m *machine) access(s *Space, addr Addr, access Perm) (*byte, error) {
	m.t.Helper()
	key, need := tlbKey{s.Root(), addr.PageDown()}, uint64(1|4)
	if access == Write {
		need |= 2
	}
	for range 2 {
		entry, cached := m.tlb[key]
		if !cached {
			entry = uint64(m.entry(s, addr))
		}
		if entry&need == need && (access != Exec || entry>>63 == 0) {
			if at, _ := m.hardwareWalk(s.Root(), addr); !cached {
				m.ram[at] |= 1 << 5
			}
			m.tlb[key] = entry
			return &m.ram[entry&0xf_ffff_ffff_f000+addr.PageOffset()], nil
		}
		delete(m.tlb, key)
		m.faults++
		if _, err := s.Fault(addr, access); err != nil {
			return nil, err
		}
	}
	e := m.entry(s, addr)
	m.t.Fatalf("a %v access to %#x faults again after its fault was served: the entry is %#x (present: %v, writable: %v)", access, addr, e, e.Has(pagetable.Present), e.Has(pagetable.Writable))
	return nil, nil
}

func (m *machine) store(s *Space, addr Addr, v byte) {
	m.t.Helper()
	p, err := m.access(s, addr, Write)
	if err != nil {
		m.t.Fatalf("writing to %#x: %v; want it to succeed", addr, err)
	}
	*p = v
}

func (m *machine) wantByte(s *Space, addr Addr, want byte) {
	m.t.Helper()
	p, err := m.access(s, addr, Read)
	if err != nil {
		m.t.Fatalf("reading %#x: %v; want %d", addr, err, want)
	} else if *p != want {
		m.t.Fatalf("the byte at %#x is %d; want %d", addr, *p, want)
	}
}

func (m *machine) wantFault(s *Space, addr Addr, access Perm, want error) {
	m.t.Helper()
	if _, err := m.access(s, addr, access); err != want {
		m.t.Fatalf("a %v access to %#x gave the error <%v>; want <%v>", access, addr, err, want)
	}
}

func want[T comparable](m *machine, what string, got, want T) {
	m.t.Helper()
	if got != want {
		m.t.Fatalf("%s: got %v; want %v", what, got, want)
	}
}

func (m *machine) ok(err error) {
	m.t.Helper()
	if err != nil {
		m.t.Fatalf("unexpected error: %v", err)
	}
}

// check runs the kernel's checker, and compares the TLB with the tables.
func (m *machine) check() {
	m.t.Helper()
	if err := m.Check(); err != nil {
		m.t.Fatalf("the checker found: %v", err)
	}
	for _, s := range m.spaces.items {
		for key, cached := range m.tlb {
			// A translation that allows less than the entry does only costs a fault.
			if s != nil && key.root == s.Root() {
				const mayDiffer = pagetable.Accessed | pagetable.Writable
				now := m.entry(s, key.page)
				lostWrite := Entry(cached).Has(pagetable.Writable) && !now.Has(pagetable.Writable)
				if now.Without(mayDiffer) != Entry(cached).Without(mayDiffer) || lostWrite {
					m.t.Fatalf("missed TLB flush: the TLB has %#x for page %#x, whose entry is now %#x", cached, key.page, now)
				}
			}
		}
	}
}

// finish releases the spaces, and checks that everything came back.
func (m *machine) finish(spaces ...*Space) {
	m.t.Helper()
	m.check()
	for _, s := range spaces {
		s.Release()
		m.check()
	}
	if s := m.Stats(); s.FreeFrames != s.Frames || s.FreeSlots != s.Slots || s.Committed != 0 || s.Regions != 0 {
		m.t.Fatalf("with every space gone, %d frames, %d slots, %d pages of charge and %d regions are still held; want none",
			s.Frames-s.FreeFrames, s.Slots-s.FreeSlots, s.Committed, s.Regions)
	}
}

func unlimited(dialect string) *Rules {
	rules := new(Rules)
	for i, name := range abi.Dialects {
		if name == dialect {
			rules.Dialect = i
		}
	}
	for i := range rules.Limits {
		rules.Limits[i] = abi.Rlimit{Soft: abi.RLIM_INFINITY, Hard: abi.RLIM_INFINITY}
	}
	rules.Limits[abi.RLIMIT_STACK].Soft = 8 << 20
	return rules
}

// program returns a space that holds the last page of a pretend program.
func (m *machine) program(dialect string) *Space {
	m.t.Helper()
	s, err := m.NewSpace(unlimited(dialect))
	m.ok(err)
	m.mmap(s, testEnd.PageDown(), 1, Read|Write)
	s.SetImage(Image{End: testEnd, TextEnd: testEnd - 0x3000, DataSize: 0x100})
	return s
}

func (m *machine) mmap(s *Space, at Addr, n Pages, perm Perm) Range {
	m.t.Helper()
	_, err := s.Map(Mapping{Addr: at, Size: n.Bytes(), Placement: Replace, Perm: perm})
	m.ok(err)
	return Range{Start: at, End: at + Addr(n.Bytes())}
}

func (m *machine) fork(s *Space) *Space {
	m.t.Helper()
	rules := *s.rules
	child, err := s.Fork(&rules)
	m.ok(err)
	return child
}

// brk moves the break, and wants the given cause: Granted, or else a refusal that changes nothing.
func (m *machine) brk(s *Space, addr Addr, cause abi.Cause) abi.Refusal {
	m.t.Helper()
	_, before := s.Break()
	charged := m.Stats().Committed
	got, why := s.Brk(addr)
	what := fmt.Sprintf("brk(%#x) with the break at %#x", addr, before)
	want(m, what, why.Cause, cause)
	if cause != abi.Granted {
		want(m, "the charge after a refused "+what, m.Stats().Committed, charged)
		addr = before
	}
	if got != addr {
		m.t.Fatalf("%s returned %#x; want %#x", what, got, addr)
	}
	m.check()
	return why
}

// pageAt returns the address of the i'th page from base.
func pageAt[N int | Pages](base Addr, i N) Addr { return base + Addr(i)*PageSize }

func mark[N int | Pages](i N) byte { return byte(i%255 + 1) }

func (m *machine) fill(s *Space, r Range) {
	m.t.Helper()
	for i := range r.Pages() {
		m.store(s, pageAt(r.Start, i), mark(i))
	}
}

func (m *machine) wantFilled(s *Space, r Range) {
	m.t.Helper()
	for i := range r.Pages() {
		m.wantByte(s, pageAt(r.Start, i), mark(i))
	}
}

type fakeDisk struct {
	ram    []byte
	blocks map[disk.Block][]byte
	fail   func(write bool) bool
}

var errFakeDisk = errors.New("injected")

func (d *fakeDisk) Read(first disk.Block, into []Frame) error {
	if d.fail != nil && d.fail(false) {
		return errFakeDisk
	}
	for i, f := range into {
		copy(d.ram[f.Addr():][:PageSize], d.blocks[first+disk.Block(i)])
	}
	return nil
}

func (d *fakeDisk) Write(first disk.Block, from []Frame) error {
	if d.fail != nil && d.fail(true) {
		return errFakeDisk
	}
	for i, f := range from {
		d.blocks[first+disk.Block(i)] = bytes.Clone(d.ram[f.Addr():][:PageSize])
	}
	return nil
}

func TestHotPathsAllocateNothing(t *testing.T) {
	m := newMachine(t, 64, 64)
	m.mmu = noMMU{}
	s := m.program("native")
	n := testing.AllocsPerRun(100, func() {
		s.Brk(heapPage + PageSize)
		s.Fault(heapPage, Write)
		s.Brk(testEnd)
		s.Brk(0)
		addr, _ := s.Map(Mapping{Size: PageSize, Perm: Read | Write})
		s.Fault(addr, Write)
		s.Unmap(Range{Start: addr, End: addr + PageSize})
	})
	want(m, "allocations", n, 0)
	want(m, "faults served", m.Stats().Faults[ZeroFilled], 202)
}

type noMMU struct{}

func (noMMU) Invalidate(Frame, Addr) {}
func (noMMU) InvalidateAll(Frame)    {}
func (noMMU) Retire(Frame)           {}
