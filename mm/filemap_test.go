package mm_test

import (
	"slices"
	"testing"

	"tidemark/abi"
	. "tidemark/mm"
	"tidemark/mm/commit"
	"tidemark/mm/region"
)

func (m *machine) wantInFile(file *Object, offset Addr, want byte) {
	m.t.Helper()
	var got [1]byte
	if _, err := file.ReadAt(got[:], uint64(offset)); err != nil || got[0] != want {
		m.t.Fatalf("the file has %d at offset %#x (error: %v); want %d", got[0], offset, err, want)
	}
}

func TestMappedFileIsReadWhenTouched(t *testing.T) {
	m := newMachine(t, 100, 0)
	s := m.program("native")
	file, bootDisk := m.diskFile(40)
	free := m.free()
	m.mapObject(s, far, file, 3, 30, private)
	want(m, "frames allocated by mapping a file, before it is touched", free-m.free(), 0)
	want(m, "disk reads caused by mapping a file, before it is touched", bootDisk.reads, 0)
	file.DecRef() // the mapping still holds a reference to the file

	bootDisk.fail = func(bool) bool { return true }
	m.wantFault(s, far, Read, ErrDisk)
	m.check()
	bootDisk.fail = nil
	m.wantFaultKind(s, far, Read, FromDisk)
	m.wantPage(s, far, pattern(3))
	m.wantPage(s, pageAt(far, 29), pattern(32))
	m.wantFault(s, pageAt(far, 30), Read, ErrUnmapped)
	m.wantFault(s, far, Exec, ErrProtection)
	m.finish(s)
}

func TestPrivateMappingCopiesOnlyWhatItWrites(t *testing.T) {
	m := newMachine(t, 64, 0)
	a, b := m.program("native"), m.program("native")
	file := m.file(3)
	m.mapObject(a, far, file, 0, 3, private)
	m.mapObject(b, far, file, 1, 2, private)
	m.wantFaultKind(a, pageAt(far, 1), Read, FromPageCache)
	m.wantPage(b, far, pattern(1))
	want(m, "the frame of a file's page, which should be the same in both processes that read it", m.pte(a, pageAt(far, 1)).Frame(), m.pte(b, far).Frame())
	m.store(a, pageAt(far, 1), 50)
	m.store(a, pageAt(far, 2), 60) // without reading it first
	m.wantByte(a, pageAt(far, 2)+1, pattern(2))
	m.wantPage(b, far, pattern(1))
	m.wantInFile(file, pageAt(0, 1), pattern(1))
	m.wantInFile(file, pageAt(0, 2), pattern(2))
	file.DecRef()
	m.finish(a, b)
}

func TestMappingEndsWhereTheFileDoes(t *testing.T) {
	m := newMachine(t, 64, 0)
	s, file := m.program("native"), m.file(2)
	m.mapObject(s, far, file, 1, 4, private)
	m.wantFault(s, pageAt(far, 1), Read, ErrPastEnd)
	m.ok(file.Resize(2*PageSize + 1))
	m.wantPage(s, pageAt(far, 1), 0)
	m.wantFault(s, pageAt(far, 2), Write, ErrPastEnd)
	m.mapObject(s, far, file, 1<<20, 1, private) // at offset 4 GiB in the file
	m.wantFault(s, far, Read, ErrPastEnd)
	file.DecRef()
	m.finish(s)
}

func TestFileMappingIsARegionLikeAnyOther(t *testing.T) {
	m := newMachine(t, 64, 0)
	s, file := m.program("native"), m.file(6)
	m.fill(s, m.mmap(s, far, 2, Read|Write))
	m.mapObject(s, far, file, 1, 5, private) // this replaces the two anonymous pages
	m.ok(s.Unmap(pages(pageAt(far, 1), 1)))
	m.wantPage(s, far, pattern(1))
	m.wantPage(s, pageAt(far, 2), pattern(3))
	info, _ := s.RegionFrom(pageAt(far, 2))
	want(m, "whether the region is backed by the file", info.Object == file, true)

	charged := m.charged()
	_, err := s.Map(MapRequest{Addr: pageAt(far, 8), Size: 5 * PageSize, Perm: Read, Object: file})
	m.ok(err)
	want(m, "pages charged for a read-only mapping", m.charged()-charged, 0)
	m.wantFault(s, pageAt(far, 8), Write, ErrProtection)
	_, err = s.Map(MapRequest{Addr: far, Size: 1 << 30, Placement: Replace, Perm: Read | Write, Object: file})
	want(m, "the error for a private, writable mapping that exceeds the commit limit", err, error(abi.ENOMEM))
	m.wantPage(s, far, pattern(1))
	file.DecRef()
	m.finish(s)
}

func TestSharedMappingsAgreeWithTheFile(t *testing.T) {
	m := newMachine(t, 64, 0)
	a, b := m.program("native"), m.program("native")
	file := m.file(3)
	charged := m.charged()
	m.mapObject(a, testEnd.PageUp(), file, 0, 3, shared)
	want(m, "pages charged for a shared mapping", m.charged()-charged, 0)
	m.mapObject(b, far, file, 2, 1, shared)
	m.mapObject(b, pageAt(far, 1), file, 2, 1, private)
	m.wantPage(b, pageAt(far, 1), pattern(2))

	m.store(a, pageAt(testEnd.PageUp(), 2)+5, 70)
	m.wantByte(b, far+5, 70)
	m.wantByte(b, pageAt(far, 1)+5, 70) // as on Linux, until the private mapping writes to that page
	m.wantInFile(file, pageAt(0, 2)+5, 70)
	file.WriteAt([]byte{80}, 2*PageSize)
	m.wantByte(b, far, 80)
	child := m.fork(b)
	m.store(child, far, 90)
	m.wantByte(b, far, 90)
	file.DecRef()
	m.finish(a, b, child)
}

func TestSharedMappingKeepsItsAttributes(t *testing.T) {
	m := newMachine(t, 64, 0)
	s := m.program("native")
	memory, _ := m.NewObject(PageSize)
	_, err := s.Map(MapRequest{Addr: far, Size: PageSize, Perm: Read, Kind: region.Segment, Object: memory, Shared: true, ReadOnly: true})
	m.ok(err)
	m.wantPage(s, far, 0)
	want(m, "mprotect's error on adding Write to a ReadOnly mapping", s.Protect(pages(far, 1), Read|Write), error(abi.EACCES))
	detached, _ := s.Detach(far)
	want(m, "the object that Detach (shmdt) returns for a region whose Kind is Segment", detached, memory)
	memory.DecRef()
	m.finish(s)
}

func TestFileIsChargedBeforeItCanChange(t *testing.T) {
	m := newMachine(t, 64, 0)
	s := m.program("native")
	small, _ := m.diskFile(4)
	charged := m.Stats().Files
	_, err := s.Map(MapRequest{Size: PageSize, Perm: Read, Object: small, Shared: true, ReadOnly: true})
	m.ok(err)
	m.mapObject(s, far, small, 0, 1, private)
	want(m, "pages of a boot disk's file that are charged, while no mapping can change it", m.Stats().Files-charged, 0)
	_, err = s.Map(MapRequest{Size: PageSize, Perm: Read, Object: small, Shared: true})
	m.ok(err)
	want(m, "pages that are charged once mprotect could let a shared mapping write", m.Stats().Files-charged, 4)

	large, _ := m.diskFile(100)
	want(m, "whether commit accounting allows 100 pages, which is more than RAM", m.Accounting().Allows(commit.Cost{Pages: 100}), false)
	_, err = s.Map(MapRequest{Size: PageSize, Perm: Read | Write, Object: large, Shared: true})
	want(m, "the error for a shared mapping of a file that exceeds the commit limit", err, error(abi.ENOMEM))
	small.DecRef()
	large.DecRef()
	m.finish(s)
}

func TestOnlySoManyObjectsCanBeMapped(t *testing.T) {
	m := newMachine(t, 64, 0, withRegions(16)) // a pool of 16 regions allows two mapped objects
	s := m.program("native")
	for i, wanted := range []error{nil, nil, abi.ENOMEM} {
		file := m.file(1)
		_, err := s.Map(MapRequest{Addr: pageAt(far, 2*i), Size: PageSize, Perm: Read, Object: file})
		want(m, "the error from mapping one more file, when the pool of regions allows two", err, wanted)
		file.DecRef()
	}
	m.finish(s)
}

func TestTruncationReachesEveryMapping(t *testing.T) {
	m := newMachine(t, 64, 0)
	a, b := m.program("native"), m.program("native")
	file := m.file(4)
	m.fill(a, m.mapObject(a, far, file, 1, 3, shared))
	m.fill(b, m.mapObject(b, far, file, 1, 3, private))
	m.fill(b, m.mapObject(b, pageAt(far, 8), file, 0, 1, private))
	m.fill(b, m.mmap(b, pageAt(far, 3), 1, Read|Write))
	m.ok(file.Resize(PageSize + 1))
	m.check()
	for _, s := range []*AddressSpace{a, b} {
		m.wantByte(s, far, pattern(0))
		m.wantFault(s, pageAt(far, 1), Read, ErrPastEnd)
		m.wantFault(s, pageAt(far, 2), Read, ErrPastEnd)
	}
	m.wantPage(b, far, pattern(0))
	m.wantPage(b, pageAt(far, 3), pattern(0))
	m.ok(file.Resize(3 * PageSize))
	m.wantPage(b, pageAt(far, 1), 0)
	file.DecRef()
	m.finish(a, b)
}

func TestReverseMapFindsEveryPTEOfAFilePage(t *testing.T) {
	m := newMachine(t, 64, 0)
	a, b := m.program("native"), m.program("native")
	file := m.file(4)
	m.mapObject(b, pageAt(far, 30), file, 0, 2, shared)                       // does not map page 2
	m.mapObject(b, pageAt(far, 20), file, 2, 1, shared)                       // maps page 2, but is never touched
	m.store(b, m.mapObject(b, pageAt(far, 10), file, 2, 1, private).Start, 1) // has its own copy of page 2
	m.wantFilled(a, m.mapObject(a, far, file, 0, 4, shared))
	m.wantPage(a, m.mapObject(a, pageAt(far, 10), file, 2, 2, private).Start, pattern(2))
	m.wantPage(b, m.mapObject(b, far, file, 1, 2, shared).End-PageSize, pattern(2))

	f := m.pte(a, pageAt(far, 2)).Frame()
	found := m.Mappers(f, 10)
	want(m, "PTEs that the reverse map finds for a file's page that three PTEs map", len(found), 3)
	want(m, "whether the reverse map finds the PTE in the second address space", slices.Contains(found, b), true)
	want(m, "PTEs that the reverse map yields to a loop that stops after the first", len(m.Mappers(f, 1)), 1)
	file.DecRef()
	m.finish(a, b)
}

func TestFileMappingsMatchTheModel(t *testing.T) {
	w := newModelTest(newMachine(t, 800, 0), 3, basicCalls, objectCalls, objectCalls)
	w.inject(oneIn(30), nil)
	w.run(300)
}
