package mm_test

import (
	"maps"
	"math/rand/v2"
	"slices"

	"tidemark/abi"
	. "tidemark/mm"
	"tidemark/mm/commit"
)

// A modelTest makes random calls on a machine and on a simple model of the machine, and compares the results.
type modelTest struct {
	*machine
	draw     func(n int) int
	calls    []call
	spaces   []*modelSpace
	failing  bool // failures are being injected
	injected bool // a failure was injected during this step

	waiters []waiter // see inflight_test.go

	file      *Object
	filePages [filePages]byte
}

// A modelSpace is an address space with its model: a map from each page to its permissions and its contents.
type modelSpace struct {
	*AddressSpace
	pages map[Addr]modelPage
	top   Addr // the end of the heap
}

// A modelPage has one value, which is both its first byte and its last.
type modelPage struct {
	perm    Perm
	value   *byte
	backing *byte // the object's page, or nil if this page is anonymous
	shared  bool
}

const (
	// The window is where most calls map pages. It crosses a 1 GiB boundary, so page tables are allocated and freed at two levels.
	window      = far + 1<<30 - 24*PageSize
	windowPages = 48
	filePages   = 16
)

type call func(*modelTest, *modelSpace)

// Every kernel can make the basic calls, even a kernel with starter code. A call that is listed twice is twice as likely.
var (
	basicCalls = []call{
		(*modelTest).doMap, (*modelTest).doMap, (*modelTest).doUnmap, (*modelTest).doProtect, (*modelTest).doProtect, (*modelTest).doRemap,
		(*modelTest).doFork, (*modelTest).doExit, (*modelTest).doDiscard, (*modelTest).doPageOut,
		(*modelTest).doTouch, (*modelTest).doTouch, (*modelTest).doTouch, (*modelTest).doTouch, (*modelTest).doTouch, (*modelTest).doTouch, (*modelTest).doTouch,
	}
	brkCalls    = []call{(*modelTest).doBrk, (*modelTest).doBrk}
	objectCalls = []call{(*modelTest).doMapShared, (*modelTest).doMapFile}
	lockCalls   = []call{(*modelTest).doLock, (*modelTest).doLock}
)

func newModelTest(m *machine, seed uint64, calls ...[]call) *modelTest {
	w := &modelTest{machine: m, draw: rand.New(rand.NewPCG(seed, seed)).IntN, calls: slices.Concat(calls...)}
	w.spaces = []*modelSpace{{AddressSpace: m.program("native"), pages: map[Addr]modelPage{}, top: heapPage}}
	w.file, _ = m.diskFile(filePages)
	for i := range w.filePages {
		w.filePages[i] = pattern(i)
	}
	return w
}

// run makes the given number of random calls. Then it reads every page back, frees everything, and checks for leaks.
func (w *modelTest) run(steps int) {
	w.t.Helper()
	for range steps {
		w.injected = w.injected && w.anyInFlight() // the failure of a request shows only when the request finishes
		s := w.spaces[w.draw(len(w.spaces))]
		w.calls[w.draw(len(w.calls))](w, s)
		w.check()
	}

	w.failing = false
	w.completeAll()
	w.injected = false
	var spaces []*AddressSpace
	for _, s := range w.spaces {
		for _, addr := range slices.Sorted(maps.Keys(s.pages)) {
			w.touch(s, addr, Read)
		}
		spaces = append(spaces, s.AddressSpace)
	}
	w.file.DecRef()
	w.finish(spaces...)
}

// inject turns on fault injection. A frame allocation fails if allocation returns true, and a request to a disk fails
// if request returns true. Either function may be nil.
func (w *modelTest) inject(allocation, request func() bool) {
	fails := func(picked func() bool) bool {
		if !w.failing || picked == nil || !picked() {
			return false
		}
		w.injected = true
		return true
	}
	w.failing = true
	w.InjectFailures(func() bool { return fails(allocation) })
	for _, d := range w.disks {
		d.fail = func(bool) bool { return fails(request) }
	}
}

// oneIn returns a function that returns true at random, once in n calls on average.
func oneIn(n int) func() bool {
	random := rand.New(rand.NewPCG(1, 1))
	return func() bool { return random.IntN(n) == 0 }
}

func (w *modelTest) anyRange() Range {
	base := []Addr{window, window, heapPage}[w.draw(3)]
	return pages(pageAt(base, w.draw(windowPages)), Pages(1+w.draw(12)))
}

func (w *modelTest) anyPage(s *modelSpace) Addr {
	if len(s.pages) == 0 || w.draw(8) == 0 {
		return w.anyRange().Start
	}
	return slices.Sorted(maps.Keys(s.pages))[w.draw(len(s.pages))]
}

func (w *modelTest) anyPerm() Perm {
	return []Perm{Read | Write, Read | Write, Read | Write, Read, 0}[w.draw(5)]
}

// each calls do for every mapped page in r, and stores the changes that do makes.
func (s *modelSpace) each(r Range, do func(*modelPage)) {
	for addr := r.Start; addr < r.End; addr += PageSize {
		if p, mapped := s.pages[addr]; mapped {
			do(&p)
			s.pages[addr] = p
		}
	}
}

func (s *modelSpace) hasAny(r Range) (found bool) {
	s.each(r, func(*modelPage) { found = true })
	return found
}

func (s *modelSpace) putZeros(r Range, perm Perm) {
	for addr := r.Start; addr < r.End; addr += PageSize {
		s.pages[addr] = modelPage{perm: perm, value: new(byte)}
	}
}

func (s *modelSpace) remove(r Range) {
	for addr := r.Start; addr < r.End; addr += PageSize {
		delete(s.pages, addr)
	}
}

// mappedFrom returns up to n pages from start that are all mapped.
func (s *modelSpace) mappedFrom(start Addr, n Pages) Range {
	r := pages(start, 0)
	for r.Pages() < n && s.hasAny(pages(r.End, 1)) {
		r.End += PageSize
	}
	return r
}

// granted reports whether a call succeeded. A call may fail only with ENOMEM, and only if a failure was injected or the call
// could exceed the commit limit.
func (w *modelTest) granted(name string, err error, n Pages) bool {
	w.t.Helper()
	fits := w.Accounting().Allows(commit.Cost{Pages: n, Tables: 12 + min(w.Stats().Locked, 1)*n}) // a locked region's pages count as tables too
	if err != nil && (err != abi.ENOMEM || fits && !w.injected) {
		w.t.Fatalf("%s of %d pages failed with <%v>; want success, because %d more pages can be committed", name, n, err, w.Accounting().Available())
	}
	return err == nil
}

func (w *modelTest) doBrk(s *modelSpace) {
	top := pageAt(heapPage, w.draw(windowPages))
	gained := Range{Start: s.top, End: top}
	_, why := s.Brk(top)
	want(w.machine, "whether brk was refused because a region is in the way", why.Cause == abi.InTheWay, s.hasAny(gained))
	if why.Cause == abi.Granted {
		s.putZeros(gained, Read|Write)
		s.remove(Range{Start: top, End: s.top})
		s.top = top
	} else if why.Cause != abi.InTheWay {
		w.granted("brk", abi.ENOMEM, max(Pages(top/PageSize)-Pages(s.top/PageSize), 0))
	}
}

// mapAnywhere maps r, or a range of the same size elsewhere. contents is the model of the object's pages, or nil.
func (w *modelTest) mapAnywhere(s *modelSpace, r Range, request MapRequest, contents []byte) {
	request.Addr = r.Start
	request.Size = r.Pages().Bytes()
	request.Placement = []Placement{Anywhere, Replace}[w.draw(2)]
	request.Perm = w.anyPerm()
	addr, err := s.Map(request)
	if err == abi.ENOMEM && request.Object == w.file && request.Shared && !w.Accounting().Allows(commit.Cost{Pages: filePages, Tables: 12}) {
		return // a file's pages must be charged before a shared mapping can change them
	}
	if !w.granted("mmap", err, r.Pages()) {
		return
	}
	r = pages(addr, r.Pages())
	want(w.machine, "whether mmap chose an address that is already mapped", request.Placement == Anywhere && s.hasAny(r), false)
	s.putZeros(r, request.Perm)
	for i := range contents {
		s.pages[pageAt(addr, i)] = modelPage{perm: request.Perm, value: &contents[i], backing: &contents[i], shared: request.Shared}
	}
}

func (w *modelTest) doMap(s *modelSpace) { w.mapAnywhere(s, w.anyRange(), MapRequest{}, nil) }

func (w *modelTest) doMapShared(s *modelSpace) {
	r := w.anyRange()
	object, err := w.NewObject(r.Pages().Bytes())
	if w.granted("creating shared memory", err, r.Pages()) {
		w.mapAnywhere(s, r, MapRequest{Object: object, Shared: true}, make([]byte, r.Pages()))
		object.DecRef()
	}
}

func (w *modelTest) doMapFile(s *modelSpace) {
	r := w.anyRange()
	first := w.draw(filePages - int(r.Pages()) + 1)
	request := MapRequest{Object: w.file, Offset: pageAt(0, first), Shared: w.draw(4) == 0 && w.Stats().FileQuota > filePages}
	w.mapAnywhere(s, r, request, w.filePages[first:][:r.Pages()])
}

func (w *modelTest) doUnmap(s *modelSpace) {
	r := w.anyRange()
	w.ok(s.Unmap(r))
	s.remove(r)
}

func (w *modelTest) doProtect(s *modelSpace) {
	r := s.mappedFrom(w.anyPage(s), Pages(1+w.draw(8)))
	perm := w.anyPerm()
	if !r.Empty() && w.granted("mprotect", s.Protect(r, perm), r.Pages()) {
		s.each(r, func(p *modelPage) { p.perm = perm })
	}
}

func (w *modelTest) doRemap(s *modelSpace) {
	old := s.mappedFrom(w.anyPage(s), Pages(1+w.draw(8)))
	if old.Empty() {
		return
	}
	region, _ := s.RegionFrom(old.Start)
	old = old.Clip(region.Range)
	first := s.pages[old.Start]
	n := Pages(1 + w.draw(10))
	if first.backing != nil { // stay within the object
		n = min(n, old.Pages())
	}
	var to Addr
	if dest := pages(w.anyRange().Start, n); w.draw(2) == 0 && !w.failing && !dest.Overlaps(old) {
		to = dest.Start
	}
	addr, err := s.Remap(old, n.Bytes(), true, to)
	if !w.granted("mremap", err, n) {
		return
	}
	before := maps.Clone(s.pages)
	s.remove(old)
	s.putZeros(pages(addr, n), first.perm)
	for i := range min(n, old.Pages()) {
		s.pages[pageAt(addr, i)] = before[pageAt(old.Start, i)]
	}
}

func (w *modelTest) doFork(s *modelSpace) {
	if len(w.spaces) == 4 {
		return
	}
	space, err := s.Fork(s.Settings())
	if err == abi.ENOMEM && !w.Accounting().Allows(s.Account().Charged()) || !w.granted("fork", err, 0) {
		return
	}
	child := &modelSpace{AddressSpace: space, pages: maps.Clone(s.pages), top: s.top}
	for addr, p := range child.pages {
		if p.value != p.backing {
			p.value = new(*p.value)
			child.pages[addr] = p
		}
	}
	w.spaces = append(w.spaces, child)
}

func (w *modelTest) doExit(s *modelSpace) {
	if len(w.spaces) > 1 {
		w.killWaiters(s)
		w.release(s.AddressSpace)
		w.spaces = slices.DeleteFunc(w.spaces, func(other *modelSpace) bool { return other == s })
	}
}

func (w *modelTest) doDiscard(s *modelSpace) {
	r := w.anyRange()
	s.DiscardLocked(r)
	s.each(r, func(p *modelPage) {
		p.value = p.backing
		if p.backing == nil {
			p.value = new(byte)
		}
	})
}

// The model does not record locked pages, so doLock tests only the checker and commit accounting.
func (w *modelTest) doLock(s *modelSpace) {
	if r := pages(w.anyPage(s), Pages(1+w.draw(4))); w.draw(2) == 0 {
		s.Lock(r)
	} else {
		s.Unlock(r)
	}
}

func (w *modelTest) doPageOut(s *modelSpace) { s.PageOut(w.anyRange()) }

func (w *modelTest) doTouch(s *modelSpace) {
	start := w.anyPage(s)
	for i := range 1 + w.draw(10) {
		w.touch(s, pageAt(start, i), []Perm{Read, Write}[w.draw(2)])
	}
}

func (w *modelTest) touch(s *modelSpace, addr Addr, access Perm) {
	p, mapped := s.pages[addr]
	var wantErr error
	if !mapped {
		wantErr = ErrUnmapped
	} else if !p.perm.Allows(access) {
		wantErr = ErrProtection
	}
	got, err := w.access(s.AddressSpace, addr, access)
	switch {
	case w.injected && wantErr == nil && (err == ErrNoFrames || err == ErrDisk):
	case err != wantErr:
		w.t.Fatalf("a %v access to %#x gave the error <%v>; want <%v>", access, addr, err, wantErr)
	case err != nil:
	case got[0] != *p.value || got[PageSize-1] != *p.value:
		w.t.Fatalf("the page at %#x starts with the byte %d and ends with %d; want both to be %d", addr, got[0], got[PageSize-1], *p.value)
	case access == Write:
		if !p.shared {
			p.value = new(byte)
			s.pages[addr] = p
		}
		*p.value = byte(1 + w.draw(255))
		got[0] = *p.value
		got[PageSize-1] = *p.value
	}
}
