package mm_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	. "tidemark/mm"
	"tidemark/mm/pagetable"
)

// A history makes random calls on ranges that are large enough for the fast paths, and records every result.
type history struct {
	*machine
	random *rand.Rand
	spaces []*AddressSpace
	file   *Object
	seen   []string
}

func withFastPaths(c *Config) { c.FastPaths = true }

// The arena crosses a 1 GiB boundary, and needs several page tables on each side.
const arena, arenaPages = far + 1<<30 - 1000*PageSize, 2000

func (h *history) anyRange() Range {
	return pages(pageAt(arena, h.random.IntN(arenaPages)), Pages(40+h.random.IntN(600)))
}

func (h *history) step() {
	s := h.spaces[h.random.IntN(len(h.spaces))]
	r := h.anyRange()
	var err error
	switch h.random.IntN(12) {
	case 0, 1:
		err = tryMmap(s, r.Start, r.Pages(), Read|Write)
	case 2:
		_, err = s.Map(MapRequest{Addr: r.Start, Size: 100 * PageSize, Placement: Replace, Perm: Read | Write, Object: h.file, Shared: r.Pages()%2 == 0})
	case 3:
		err = s.Unmap(r)
	case 4, 5, 6:
		if reg, found := s.RegionFrom(r.Start); found && reg.Start >= arena {
			_, err = s.Remap(reg.Range, reg.Pages().Bytes(), true, h.anyRange().Start)
		}
	case 7:
		h.forkOrExit(s)
	case 8:
		err = s.PageOut(pages(r.Start, 30))
	default:
		h.touch(s, r)
	}
	h.check()
	h.seen = append(h.seen, fmt.Sprint(err, h.charged()))
}

func (h *history) forkOrExit(s *AddressSpace) {
	if len(h.spaces) < 3 {
		h.spaces = append(h.spaces, h.fork(s))
		return
	}
	h.spaces[0].DecRef()
	h.spaces = h.spaces[1:]
}

func (h *history) touch(s *AddressSpace, r Range) {
	var bytes []byte
	for addr := r.Start; addr < r.End; addr = addr.Plus(Pages(1 + h.random.IntN(8))) {
		access := []Perm{Read, Write}[h.random.IntN(2)]
		if p, err := h.access(s, addr, access); err == nil {
			bytes = append(bytes, p[0])
			if access == Write {
				p[0]++
			}
		}
	}
	h.seen = append(h.seen, fmt.Sprintf("%x", bytes))
}

func runHistory(t *testing.T, seed uint64, frames Pages, changes ...func(*Config)) []string {
	m := newMachine(t, frames, 8000, changes...)
	h := &history{machine: m, random: rand.New(rand.NewPCG(seed, 0)), spaces: []*AddressSpace{m.program("native")}, file: m.file(100)}
	for range 150 {
		h.step()
	}
	h.file.DecRef()
	h.finish(h.spaces...)
	return h.seen
}

func TestFastPathsAgreeWithThePlainCode(t *testing.T) {
	for seed := range uint64(6) {
		frames := []Pages{120, 1200}[seed%2] // with 120 frames, nearly every new page table evicts a page
		plain := runHistory(t, seed, frames)
		for i, fast := range runHistory(t, seed, frames, withFastPaths) {
			if fast != plain[i] {
				t.Fatalf("seed %d, result %d: the fast paths gave %s; want %s, as without them", seed, i, fast, plain[i])
			}
		}
	}
}

func TestAFastPathThatFailsLosesNothing(t *testing.T) {
	m := newMachine(t, 200, 4000, withFastPaths)
	s := m.program("native")
	m.mmap(s, far, 1100, Read|Write)
	touched := []int{0, 600, 1099}
	for _, i := range touched {
		m.store(s, pageAt(far, i), pattern(i))
	}
	for n, done := 0, false; !done; n++ {
		m.failAllocation(n)
		child, forkErr := s.Fork(new(*s.Settings()))
		if forkErr == nil {
			child.DecRef()
		}
		m.failAllocation(n)
		at, moveErr := s.Remap(pages(far, 1100), 1100*PageSize, true, arena)
		m.InjectFailures(nil)
		m.check()
		if moveErr == nil {
			_, err := s.Remap(pages(at, 1100), 1100*PageSize, true, far)
			m.ok(err)
		}
		for _, i := range touched {
			m.wantByte(s, pageAt(far, i), pattern(i))
		}
		done = forkErr == nil && moveErr == nil
	}
	m.finish(s)
}

func TestFaultAroundAllocatesNoFrames(t *testing.T) {
	m := newMachine(t, 100, 300)
	s, file := m.program("native"), m.file(40)
	m.mapObject(s, far, file, 0, 64, private)
	read := func(addr Addr) {
		before := m.faults
		_, err := m.access(s, addr, Read)
		m.ok(err)
		if m.faults > before {
			s.FaultAround(addr)
		}
		m.check()
	}
	for i := range 40 {
		read(pageAt(far, i))
		m.wantPage(s, pageAt(far, i), pattern(i))
	}
	want(m, "page faults to read 40 pages of a file", m.faults, 3)
	want(m, "whether a page that fault-around mapped is writable", m.pte(s, pageAt(far, 1)).Has(pagetable.Writable), false)
	m.wantFault(s, pageAt(far, 40), Read, ErrPastEnd)

	fresh := m.mmap(s, pageAt(far, 512), 100, Read|Write)
	read(fresh.Start)
	free := m.free()
	m.faults = 0
	for i := 1; i < 100; i++ {
		read(pageAt(fresh.Start, i))
	}
	want(m, "page faults to read 99 more untouched pages (eight, and then one for every 32 pages)", m.faults, 10)
	want(m, "frames allocated by reading those pages", free-m.free(), 0)
	m.wantFaultKind(s, pageAt(fresh.Start, 20), Write, ZeroFilled)
	file.DecRef()
	m.finish(s)
}

func TestFastPathsMatchTheModel(t *testing.T) {
	for seed := range uint64(10) {
		m := newMachine(t, 56, 600, withFastPaths)
		if seed%2 == 1 {
			m = newSMPMachine(t, 3, seed, 56, 600, withFastPaths)
		}
		w := newModelTest(m, seed, basicCalls, brkCalls, objectCalls)
		w.inject(oneIn(60), oneIn(30))
		w.run(300)
	}
}

func TestAFastMoveStopsTheOtherCPUs(t *testing.T) {
	m := newSMPMachine(t, 4, 1, 200, 0, withFastPaths)
	s := m.program("native")
	r := m.fill(s, m.mmap(s, far, 100, Read|Write))
	at, err := s.Remap(r, r.Pages().Bytes(), true, arena)
	m.ok(err)
	want(m, "shootdowns caused by mremap", m.Stats().Shootdowns, 1)
	m.wantFilled(s, pages(at, 100))
	m.finish(s)
}
