package mm

import (
	"flag"
	"maps"
	"math/rand/v2"
	"os"
	"slices"
	"sync"
	"testing"

	"pgregory.net/rapid"

	"tidemark/abi"
	"tidemark/mm/commit"
)

func TestMain(m *testing.M) {
	// The same cases every time, unless -rapid.seed says otherwise.
	flag.Set("rapid.seed", "1")
	flag.Set("rapid.nofailfile", "true")
	os.Exit(m.Run())
}

// The model of a space is a map from each page to its permissions and its first byte.
type modelPage struct {
	perm   Perm
	value  *byte
	shared bool
}

type modelSpace struct {
	*Space
	pages map[Addr]modelPage
	top   Addr // of the heap
}

// A world runs random operations on a machine and on the model, and compares them.
type world struct {
	*machine
	draw     func(n int) int
	spaces   []*modelSpace
	injected bool // a failure was injected during this step
}

// The window straddles a 1 GiB line, so that tables come and go at two levels.
const window, windowPages = far + 1<<30 - 24*PageSize, 48

func newWorld(m *machine, draw func(int) int) *world {
	s := &modelSpace{m.program("native"), map[Addr]modelPage{}, heapPage}
	return &world{machine: m, draw: draw, spaces: []*modelSpace{s}}
}

func (w *world) anyRange() Range {
	base := []Addr{window, window, heapPage}[w.draw(3)]
	start := pageAt(base, w.draw(windowPages))
	return Range{Start: start, End: pageAt(start, 1+w.draw(12))}
}

func (w *world) anyPage(s *modelSpace) Addr {
	if len(s.pages) == 0 || w.draw(8) == 0 {
		return w.anyRange().Start
	}
	return slices.Sorted(maps.Keys(s.pages))[w.draw(len(s.pages))]
}

func (w *world) anyPerm() Perm {
	return []Perm{Read | Write, Read | Write, Read | Write, Read, 0}[w.draw(5)]
}

func (s *modelSpace) each(r Range, do func(Addr, modelPage, bool)) {
	for a := r.Start; a < r.End; a += PageSize {
		p, ok := s.pages[a]
		do(a, p, ok)
	}
}

func (s *modelSpace) put(r Range, perm Perm, object *Object) {
	s.each(r, func(a Addr, _ modelPage, _ bool) { s.pages[a] = modelPage{perm, new(byte), object != nil} })
}

func (s *modelSpace) remove(r Range) {
	s.each(r, func(a Addr, _ modelPage, _ bool) { delete(s.pages, a) })
}

// granted reports whether a call succeeded. It may fail only if it could need more than is left.
func (w *world) granted(err error, pages Pages) bool {
	w.t.Helper()
	l := &w.ledger
	if err != nil && (err != abi.ENOMEM || !w.injected && l.Admits(commit.Cost{Pages: pages, Tables: 12})) {
		w.t.Fatalf("a call for %d pages failed with %v, with %+v", pages, err, *l)
	}
	return err == nil
}

func (w *world) step() {
	i := w.draw(len(w.spaces))
	s := w.spaces[i]
	w.injected = false
	switch op := w.draw(20); op {
	case 0, 1:
		w.doBrk(s)
	case 2, 3, 4:
		w.doMap(s, op == 4)
	case 5:
		r := w.anyRange()
		w.ok(s.Unmap(r))
		s.remove(r)
	case 6, 7:
		w.doProtect(s)
	case 8:
		w.doRemap(s)
	case 9:
		w.doFork(s)
	case 10:
		if len(w.spaces) > 1 {
			s.Release()
			w.spaces = slices.Delete(w.spaces, i, i+1)
		}
	case 11:
		r := w.anyRange()
		s.Discard(r)
		s.each(r, func(_ Addr, p modelPage, ok bool) {
			if ok && !p.shared {
				*p.value = 0
			}
		})
	case 12:
		s.PageOut(w.anyRange())
	default:
		for a, n := w.anyPage(s), 1+w.draw(10); n > 0; a, n = a+PageSize, n-1 {
			w.touch(s, a, []Perm{Read, Write}[w.draw(2)])
		}
	}
	w.check()
}

func (w *world) doBrk(s *modelSpace) {
	top, inTheWay := pageAt(heapPage, w.draw(windowPages)), false
	s.each(Range{Start: s.top, End: top}, func(_ Addr, _ modelPage, ok bool) { inTheWay = inTheWay || ok })
	_, why := s.Brk(top)
	want(w.machine, "a mapping is in brk's way", why.Cause == abi.InTheWay, inTheWay)
	if why.Cause == abi.Granted {
		s.put(Range{Start: s.top, End: top}, Read|Write, nil)
		s.remove(Range{Start: top, End: s.top})
		s.top = top
	} else if !inTheWay {
		w.granted(abi.ENOMEM, Range{Start: s.top, End: top}.Pages())
	}
}

func (w *world) doMap(s *modelSpace, shared bool) {
	r := w.anyRange()
	m := Mapping{Addr: r.Start, Size: r.Pages().Bytes(), Placement: Placement(w.draw(2)), Perm: w.anyPerm(), Shared: shared}
	if shared {
		var err error
		if m.Object, err = w.NewObject(m.Size); !w.granted(err, r.Pages()) {
			return
		}
		defer m.Object.Release()
	}
	if addr, err := s.Map(m); w.granted(err, r.Pages()) {
		r = Range{Start: addr, End: addr + Addr(m.Size)}
		s.each(r, func(a Addr, _ modelPage, ok bool) {
			want(w.machine, "mmap chose a page in use", ok && m.Placement == Anywhere, false)
		})
		s.put(r, m.Perm, m.Object)
	}
}

// run returns up to n pages from a that are mapped and, if alike is set, surely in one region.
func (s *modelSpace) run(a Addr, n int, alike bool) Range {
	r := Range{Start: a, End: a}
	if g, ok := s.RegionFrom(a); ok && alike {
		n = min(n, int(Range{Start: a, End: g.End}.Pages()))
	}
	for ; n > 0; n-- {
		if _, ok := s.pages[r.End]; ok {
			r.End += PageSize
		}
	}
	return r
}

func (w *world) doProtect(s *modelSpace) {
	r, perm := s.run(w.anyPage(s), 1+w.draw(8), false), w.anyPerm()
	if r.Pages() > 0 && w.granted(s.Protect(r, perm), r.Pages()) {
		s.each(r, func(a Addr, p modelPage, _ bool) { p.perm = perm; s.pages[a] = p })
	}
}

func (w *world) doRemap(s *modelSpace) {
	old, n := s.run(w.anyPage(s), 1+w.draw(8), true), Pages(1+w.draw(10))
	first := s.pages[old.Start]
	if first.shared { // shared memory has no pages beyond its end
		n = min(n, old.Pages())
	}
	var to Addr
	if dest := w.anyRange().Start; w.draw(2) == 0 && w.sabotage == nil && (dest >= old.End || pageAt(dest, n) <= old.Start) {
		to = dest
	}
	if old.Pages() == 0 {
		return
	}
	addr, err := s.Remap(old, n.Bytes(), true, to)
	if !w.granted(err, n) {
		return
	}
	before := maps.Clone(s.pages)
	s.remove(old)
	s.put(Range{Start: addr, End: pageAt(addr, n)}, first.perm, nil)
	for i := range min(n, old.Pages()) {
		s.pages[pageAt(addr, i)] = before[pageAt(old.Start, i)]
	}
}

func (w *world) doFork(s *modelSpace) {
	if len(w.spaces) == 4 {
		return
	}
	space, err := s.Fork(s.rules)
	if err == abi.ENOMEM && !w.ledger.Admits(s.account.Held()) || !w.granted(err, 0) {
		return
	}
	child := &modelSpace{space, maps.Clone(s.pages), s.top}
	for a, p := range child.pages {
		if !p.shared {
			p.value = new(*p.value)
			child.pages[a] = p
		}
	}
	w.spaces = append(w.spaces, child)
}

func (w *world) touch(s *modelSpace, a Addr, access Perm) {
	p, mapped := s.pages[a]
	var wantErr error
	if !mapped {
		wantErr = ErrUnmapped
	} else if !p.perm.Allows(access) {
		wantErr = ErrProtection
	}
	got, err := w.access(s.Space, a, access)
	switch {
	case w.injected && wantErr == nil && (err == ErrNoFrames || err == ErrDisk):
	case err != wantErr:
		w.t.Fatalf("a %v access to %#x gave <%v>; want <%v>", access, a, err, wantErr)
	case err == nil && *got != *p.value:
		w.t.Fatalf("page %#x holds %d; want %d", a, *got, *p.value)
	case err == nil && access == Write:
		*got = byte(1 + w.draw(255))
		*p.value = *got
	}
}

// end reads everything back, and releases it.
func (w *world) end() {
	w.sabotage, w.disk.fail, w.injected = nil, nil, false
	var spaces []*Space
	for _, s := range w.spaces {
		for _, a := range slices.Sorted(maps.Keys(s.pages)) {
			w.touch(s, a, Read)
		}
		spaces = append(spaces, s.Space)
	}
	w.finish(spaces...)
}

func TestRandomOperationsMatchTheModel(t *testing.T) {
	var swapIns, copies uint64
	rapid.Check(t, func(t *rapid.T) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		m := newMachine(t, Pages(rapid.IntRange(40, 72).Draw(t, "frames")), Pages(rapid.SampledFrom([]int{400, 60, 0}).Draw(t, "slots")))
		w := newWorld(m, random.IntN)
		for range 300 - rapid.IntRange(0, 299).Draw(t, "fewer steps") {
			w.step()
		}
		w.end()
		swapIns, copies = swapIns+m.counts.SwapIns, copies+m.counts.Faults[Copied]
	})
	if swapIns < 1000 || copies < 100 {
		t.Errorf("only %d swap-ins and %d copies: the test has stopped exercising them", swapIns, copies)
	}
}

// TestEachFailureInTurn replays one history, failing its first allocation or disk request, then its second, and so on.
func TestEachFailureInTurn(t *testing.T) {
	for _, kind := range []string{"allocation", "disk request"} {
		n := 0
		for reached := true; reached; n++ {
			w := newWorld(newMachine(t, 48, 400), rand.New(rand.NewPCG(7, 7)).IntN)
			count := 0
			fail := func() bool {
				count++
				w.injected = w.injected || count == n+1
				return count == n+1
			}
			w.sabotage = func() bool { return kind == "allocation" && fail() }
			w.disk.fail = func(bool) bool { return kind == "disk request" && fail() }
			for range 130 {
				w.step()
			}
			reached = count > n
			w.end()
		}
		if n < 30 {
			t.Errorf("the history has only %d of kind %s", n, kind)
		}
	}
}

func TestConcurrentSpaces(t *testing.T) {
	m := newMachine(t, 100, 2000)
	m.mmu = noMMU{}
	parent := m.program("native")
	var workers sync.WaitGroup
	for id := range 4 {
		workers.Go(func() {
			random, own := rand.New(rand.NewPCG(uint64(id), 0)), pageAt(far, 64*id)
			for round := range 150 {
				n := Pages(1 + random.IntN(40))
				data, back := slices.Repeat([]byte{byte(id), byte(round)}, int(n.Bytes()/2)), make([]byte, n.Bytes())
				parent.Brk(pageAt(heapPage, random.IntN(20)))
				_, err := parent.Map(Mapping{Addr: own, Size: n.Bytes(), Placement: Replace, Perm: Read | Write})
				if err == nil {
					_, err = parent.CopyOut(own, data)
				}
				if err == nil {
					err = parent.Protect(Range{Start: own, End: pageAt(own, n)}, Read)
				}
				child, forkErr := parent.Fork(parent.rules)
				if err != nil || forkErr != nil {
					t.Errorf("worker %d, round %d: %v, %v", id, round, err, forkErr)
					return
				}
				parent.Unmap(Range{Start: own, End: pageAt(own, 64)})
				moved, err := child.Remap(Range{Start: own, End: pageAt(own, n)}, n.Bytes(), true, far+1<<20)
				if err == nil {
					_, err = child.CopyIn(moved, back)
				}
				if err != nil || !slices.Equal(data, back) || m.Check() != nil {
					t.Errorf("worker %d, round %d: read back wrongly (%v, %v)", id, round, err, m.Check())
				}
				child.Release()
			}
		})
	}
	workers.Wait()
	m.finish(parent)
}
