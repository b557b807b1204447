package mm_test

import (
	"bytes"
	"errors"
	"slices"

	"tidemark/abi"
	. "tidemark/mm"
	"tidemark/mm/commit"
	"tidemark/mm/disk"
	"tidemark/mm/frame"
	"tidemark/mm/mmtest"
	"tidemark/mm/pagetable"
)

type failer = mmtest.Failer

// A machine is a Memory with a simulated CPU (cpu_test.go) and a simulated disk.
type machine struct {
	*Memory
	t      failer
	ram    frame.RAM
	tlb    map[tlbKey]PTE
	smp    *smpCPUs // nil if there is one CPU: see smp_test.go
	disk   *fakeDisk
	disks  []*fakeDisk // the swap disk, and the boot disks
	faults int
}

const (
	testEnd  Addr = 0x600123 // where the simulated program's data ends, and its heap starts
	heapPage Addr = 0x601000 // the heap's first whole page
	far      Addr = 0x7000_0000_0000

	manyPages = 140 // enough pages that flushing the whole TLB is cheaper than invalidating each entry
)

// newMachine returns a machine with exactly the given number of frames for pages and page tables, and the given number of
// swap slots. RAM starts full of garbage.
func newMachine(t failer, frames, slots Pages, changes ...func(*Config)) *machine {
	t.Helper()
	const hole, spare = 3, 40 // RAM has a hole in the middle, and mm keeps some frames for its metadata
	m := &machine{t: t, tlb: map[tlbKey]PTE{}}
	m.ram = bytes.Repeat([]byte{0xa5}, int((frames + hole + spare + 1).Bytes()))
	m.disk = m.newDisk()
	top := Frame(frames + hole + spare + 1)
	upper := frame.Range{Start: top - Frame(frames/4), End: top}
	for kept := range Frame(spare) {
		lower := frame.Range{Start: spare + 1 - kept, End: upper.Start - hole}
		config := Config{
			RAM: m.ram, Usable: []frame.Range{lower, upper}, MMU: m,
			Swap: m.disk, SwapSize: slots, MaxRegions: 2000, Overcommit: commit.Strict,
		}
		for _, change := range changes {
			change(&config)
		}
		memory, err := New(config)
		if err == nil && memory.Stats().Frames == frames {
			m.Memory = memory
			return m
		}
	}
	t.Fatalf("no size of RAM leaves the allocator with %d frames", frames)
	return nil
}

func withMMU(mmu pagetable.MMU) func(*Config) { return func(c *Config) { c.MMU = mmu } }
func withRegions(most int) func(*Config)      { return func(c *Config) { c.MaxRegions = most } }

func (m *machine) free() Pages    { return m.Stats().FreeFrames }
func (m *machine) charged() Pages { return m.Stats().Committed }

// failAllocation lets n allocations succeed, and makes every later allocation fail.
func (m *machine) failAllocation(n int) {
	m.InjectFailures(func() bool {
		n--
		return n < 0
	})
}

func (m *machine) store(s *AddressSpace, addr Addr, v byte) {
	m.t.Helper()
	p, err := m.access(s, addr, Write)
	if err != nil {
		m.t.Fatalf("writing to %#x failed with <%v>; want it to succeed", addr, err)
	}
	p[0] = v
}

func (m *machine) wantByte(s *AddressSpace, addr Addr, want byte) {
	m.t.Helper()
	p, err := m.access(s, addr, Read)
	if err != nil {
		m.t.Fatalf("reading %#x failed with <%v>; want to read %d", addr, err, want)
	} else if p[0] != want {
		m.t.Fatalf("the byte at %#x is %d; want %d", addr, p[0], want)
	}
}

// wantPage checks that every byte of a page equals want.
func (m *machine) wantPage(s *AddressSpace, page Addr, want byte) {
	m.t.Helper()
	p, err := m.access(s, page, Read)
	if err != nil {
		m.t.Fatalf("reading %#x failed with <%v>; want to read %d", page, err, want)
	}
	if bytes.Count(p, []byte{want}) != len(p) {
		i := slices.IndexFunc(p, func(b byte) bool { return b != want })
		m.t.Fatalf("byte %d of the page at %#x is %d; want %d", i, page, p[i], want)
	}
}

func (m *machine) wantFault(s *AddressSpace, addr Addr, access Perm, want error) {
	m.t.Helper()
	if _, err := m.access(s, addr, access); err != want {
		m.t.Fatalf("a %v access to %#x gave the error <%v>; want <%v>", access, addr, err, want)
	}
}

var faultKindNames = map[FaultKind]string{
	Spurious: "Spurious", ZeroFilled: "ZeroFilled", ZeroPageMapped: "ZeroPageMapped", FromPageCache: "FromPageCache",
	FromDisk: "FromDisk", SwappedIn: "SwappedIn", FromSwapCache: "FromSwapCache", Copied: "Copied", Reused: "Reused",
}

// wantFaultKind causes a page fault, and checks that the kernel handles it in the given way.
func (m *machine) wantFaultKind(s *AddressSpace, addr Addr, access Perm, want FaultKind) {
	m.t.Helper()
	delete(m.tlb, tlbKey{s.Root(), addr.PageDown()}) // the CPU does this on a page fault
	how, err := m.fault(s, addr, access)
	if err != nil {
		m.t.Fatalf("a %v page fault at %#x failed with <%v>; want it to succeed", access, addr, err)
	} else if how != want {
		m.t.Fatalf("a %v page fault at %#x was handled as %s; want %s", access, addr, faultKindNames[how], faultKindNames[want])
	}
}

func want[T comparable](m *machine, what string, got, want T) {
	m.t.Helper()
	if got != want {
		m.t.Fatalf("%s: got %v; want %v", what, got, want)
	}
}

func wantAtMost[N ~int | ~int64 | ~uint64](m *machine, what string, got, most N) {
	m.t.Helper()
	if got > most {
		m.t.Fatalf("%s: got %d; want at most %d", what, got, most)
	}
}

func (m *machine) ok(err error) {
	m.t.Helper()
	if err != nil {
		m.t.Fatalf("unexpected error: %v", err)
	}
}

// check runs the kernel's checker, and compares the TLB with the page tables.
func (m *machine) check() {
	m.t.Helper()
	if err := m.Check(); err != nil {
		m.t.Fatalf("the checker found: %v", err)
	}
	m.checkTLB()
	if m.smp != nil {
		m.smp.step()
	}
}

// release drops a reference to an address space, as the exit of its last thread would.
func (m *machine) release(s *AddressSpace) {
	if m.smp != nil {
		m.smp.endThreads(s)
	}
	s.DecRef()
}

// finish releases the address spaces, and checks that no memory has leaked.
func (m *machine) finish(spaces ...*AddressSpace) {
	m.t.Helper()
	m.check()
	for _, s := range spaces {
		m.release(s)
		m.check()
	}
	m.completeAll()
	m.check()
	if err := m.Stats().Leak(); err != nil {
		m.t.Fatalf("after every address space was freed, %v", err)
	}
}

// program returns an address space that contains only the last page of a simulated program.
func (m *machine) program(dialect string) *AddressSpace {
	m.t.Helper()
	settings := mmtest.Unlimited()
	settings.Dialect = slices.Index(abi.Dialects[:], dialect)
	s, err := m.NewAddressSpace(settings)
	m.ok(err)
	m.mmap(s, testEnd.PageDown(), 1, Read|Write)
	s.SetImage(Image{End: testEnd, TextEnd: testEnd - 0x3000, DataSize: 0x100})
	return s
}

func setLimit(s *AddressSpace, resource int, soft uint64) { s.Settings().Limits[resource].Soft = soft }

func tryMmap(s *AddressSpace, at Addr, n Pages, perm Perm) error {
	_, err := s.Map(MapRequest{Addr: at, Size: n.Bytes(), Placement: Replace, Perm: perm})
	return err
}

func (m *machine) mmap(s *AddressSpace, at Addr, n Pages, perm Perm) Range {
	m.t.Helper()
	m.ok(tryMmap(s, at, n, perm))
	return pages(at, n)
}

// The values of mapObject's sharing argument, which stand for MAP_PRIVATE and MAP_SHARED.
const private, shared = false, true

// mapObject maps n pages of o, readable and writable. The mapping starts at page number first of o.
func (m *machine) mapObject(s *AddressSpace, at Addr, o *Object, first, n Pages, sharing bool) Range {
	m.t.Helper()
	_, err := s.Map(MapRequest{Addr: at, Size: n.Bytes(), Placement: Replace, Perm: Read | Write, Object: o, Offset: Addr(first.Bytes()), Shared: sharing})
	m.ok(err)
	return pages(at, n)
}

func (m *machine) fork(s *AddressSpace) *AddressSpace {
	m.t.Helper()
	child, err := s.Fork(new(*s.Settings()))
	m.ok(err)
	return child
}

// pageAt returns the address of the i'th page from base.
func pageAt[N int | Pages](base Addr, i N) Addr { return base.Plus(Pages(i)) }

func pages(start Addr, n Pages) Range { return Range{Start: start, End: start.Plus(n)} }

// pattern returns the value that fill writes to every byte of the i'th page.
func pattern[N int | Pages](i N) byte { return byte(i%255 + 1) }

func pageOf(b byte) []byte { return bytes.Repeat([]byte{b}, PageSize) }

func (m *machine) fill(s *AddressSpace, r Range) Range {
	m.t.Helper()
	for i := range r.Pages() {
		p, err := m.access(s, pageAt(r.Start, i), Write)
		if err != nil {
			m.t.Fatalf("writing to page %d of %d, at %#x, failed with <%v>; want it to succeed", i, r.Pages(), pageAt(r.Start, i), err)
		}
		copy(p, pageOf(pattern(i)))
	}
	return r
}

func (m *machine) wantFilled(s *AddressSpace, r Range) {
	m.t.Helper()
	for i := range r.Pages() {
		m.wantPage(s, pageAt(r.Start, i), pattern(i))
	}
}

// file returns a file of n pages, with the contents that fill would write.
func (m *machine) file(n Pages) *Object {
	m.t.Helper()
	file := m.NewFile()
	for i := range n {
		_, err := file.WriteAt(pageOf(pattern(i)), i.Bytes())
		m.ok(err)
	}
	return file
}

// diskFile is like file, but the file is on a boot disk and none of its pages is in the page cache yet.
func (m *machine) diskFile(n Pages) (*Object, *fakeDisk) {
	m.t.Helper()
	const firstBlock = 5
	bootDisk := m.newDisk()
	for i := range n {
		bootDisk.blocks[firstBlock+disk.Block(i)] = pageOf(pattern(i))
	}
	file, err := m.NewDiskFile(bootDisk, firstBlock, n.Bytes())
	m.ok(err)
	return file, bootDisk
}

// A fakeDisk leaves each request in flight until the kernel waits for it, or a test completes it.
// It moves the data only then, and fills the destination with garbage until then.
type fakeDisk struct {
	t             failer
	ram           frame.RAM
	blocks        map[disk.Block][]byte
	pending       []*disk.Request
	fail          func(write bool) bool
	beforeWrite   func([]Frame) // may be nil
	reads, writes int           // numbers of requests
	stalls        int           // how often the whole kernel has waited
}

func (m *machine) newDisk() *fakeDisk {
	d := &fakeDisk{t: m.t, ram: m.ram, blocks: map[disk.Block][]byte{}}
	m.disks = append(m.disks, d)
	return d
}

func (d *fakeDisk) Submit(r *disk.Request) {
	if n := len(r.Frames); n == 0 && r.Op != disk.Flush || n > disk.MaxRequest {
		d.t.Fatalf("the disk was asked to transfer %d pages in one request; want from 1 to disk.MaxRequest", n)
	}
	const garbage = 0xa5
	for i, f := range r.Frames {
		if r.Op == disk.Read {
			copy(d.ram.Bytes(f)[:], pageOf(garbage))
		} else {
			d.blocks[r.First+disk.Block(i)] = pageOf(garbage)
		}
	}
	if r.Op == disk.Read {
		d.reads++
	} else if r.Op == disk.Write {
		d.writes++
		if d.beforeWrite != nil {
			d.beforeWrite(r.Frames)
		}
	}
	if r.Op != disk.Flush && d.fail != nil && d.fail(r.Op == disk.Write) {
		r.Err = errors.New("injected")
	}
	d.pending = append(d.pending, r)
}

func (d *fakeDisk) Wait(r *disk.Request) {
	if !r.Done {
		d.stalls++
		d.complete(r)
	}
}

func (d *fakeDisk) complete(r *disk.Request) {
	d.pending = slices.DeleteFunc(d.pending, func(other *disk.Request) bool { return other == r })
	r.Done = true
	if r.Err != nil {
		return
	}
	for i, f := range r.Frames {
		if block := r.First + disk.Block(i); r.Op == disk.Read {
			copy(d.ram.Bytes(f)[:], d.blocks[block])
		} else {
			copy(d.blocks[block], d.ram.Bytes(f)[:])
		}
	}
}

// completeAll lets the disks finish every request, and runs the interrupt handler.
func (m *machine) completeAll() {
	for m.completeOne(func(int) int { return 0 }) {
	}
}

// completeOne does the same for one request, which choose picks from n. It reports false if none is in flight.
func (m *machine) completeOne(choose func(n int) int) bool {
	busy := slices.DeleteFunc(slices.Clone(m.disks), func(d *fakeDisk) bool { return len(d.pending) == 0 })
	if len(busy) == 0 {
		return false
	}
	d := busy[choose(len(busy))]
	d.complete(d.pending[choose(len(d.pending))])
	m.FinishIO()
	return true
}

// fault handles a page fault as a thread would: while the fault must wait, the disks finish their requests.
func (m *machine) fault(s *AddressSpace, addr Addr, access Perm) (FaultKind, error) {
	m.t.Helper()
	var w Wait
	for tries := 0; ; tries++ {
		how, err := s.Fault(addr, access, &w)
		if err != ErrWait {
			return how, err
		}
		for !w.Done() && m.completeOne(func(int) int { return 0 }) {
		}
		if !w.Done() || tries == 1000 {
			m.t.Fatalf("a %v page fault at %#x waits for the disk forever", access, addr)
		}
	}
}
