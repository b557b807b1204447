package syscall_test

import (
	"testing"

	"tidemark/abi"
	"tidemark/mm"
	. "tidemark/proc/proctest"
)

const readWrite = abi.PROT_READ | abi.PROT_WRITE

// twoPages makes a file whose second page starts with 7, and opens it.
func twoPages(p *Program, flags int) int {
	fd := p.Must(SYS_OPEN, "data", abi.O_CREAT|abi.O_WRONLY, 0o644)
	p.Must(SYS_PWRITE64, fd, &[mm.PageSize]byte{7}, mm.PageSize, mm.PageSize)
	p.Must(SYS_CLOSE, fd)
	return p.Must(SYS_OPEN, "data", flags)
}

func TestMappingRespectsHowTheFileWasOpened(t *testing.T) {
	for _, c := range []struct {
		what                string
		open, prot, sharing int
		mmap, thenWritable  error
	}{
		{"a private mapping of a read-only descriptor", abi.O_RDONLY, readWrite, abi.MAP_PRIVATE, nil, nil},
		{"a shared, writable mapping of a read-only descriptor", abi.O_RDONLY, readWrite, abi.MAP_SHARED, abi.EACCES, nil},
		{"a shared, read-only mapping of a read-only descriptor", abi.O_RDONLY, abi.PROT_READ, abi.MAP_SHARED, nil, abi.EACCES},
		{"a shared, read-only mapping of a writable descriptor", abi.O_RDWR, abi.PROT_READ, abi.MAP_SHARED, nil, nil},
		{"a shared, writable mapping of a writable descriptor", abi.O_RDWR, readWrite, abi.MAP_SHARED, nil, nil},
		{"a mapping of a write-only descriptor", abi.O_WRONLY, abi.PROT_WRITE, abi.MAP_PRIVATE, abi.EACCES, nil},
	} {
		RunRoomy(t, func(p *Program) {
			fd := twoPages(p, c.open)
			addr, err := p.Call(SYS_MMAP, nil, mm.PageSize, c.prot, c.sharing, fd, mm.PageSize)
			if err != c.mmap {
				t.Errorf("mmap of %s gave <%v>; want <%v>", c.what, err, c.mmap)
			}
			if err != nil {
				return
			}
			p.Must(SYS_CLOSE, fd)
			Equal(t, p.Load(mm.Addr(addr)), 7)
			if _, err := p.Call(SYS_MPROTECT, addr, mm.PageSize, readWrite); err != c.thenWritable {
				t.Errorf("making %s writable gave <%v>; want <%v>", c.what, err, c.thenWritable)
			}
		})
	}
}

func TestOnlySomeThingsCanBeMapped(t *testing.T) {
	RunRoomy(t, func(p *Program) {
		const lastPage = 1<<63 - mm.PageSize // of the largest file
		refused := func(want abi.Errno, fd int, size, offset uint64) {
			t.Helper()
			p.Fails(want, SYS_MMAP, nil, size, abi.PROT_READ, abi.MAP_PRIVATE, fd, offset)
		}
		refused(abi.EBADF, 99, 1, 0)
		refused(abi.ENODEV, p.Must(SYS_OPEN, ".", abi.O_RDONLY), 1, 0)
		refused(abi.ENODEV, p.Must(SYS_OPEN, "/dev/null", abi.O_RDONLY), 1, 0)
		fd := twoPages(p, abi.O_RDONLY)
		refused(abi.EOVERFLOW, fd, mm.PageSize, lastPage)
		refused(abi.ENOMEM, fd, 1<<62, lastPage)
		p.Must(SYS_MMAP, nil, mm.PageSize, abi.PROT_READ, abi.MAP_PRIVATE, fd, lastPage-mm.PageSize)

		zero := p.Must(SYS_OPEN, "/dev/zero", abi.O_RDWR)
		word := mm.Addr(p.Must(SYS_MMAP, nil, mm.PageSize, readWrite, abi.MAP_SHARED, zero, 0))
		p.Wait(p.Fork(func(p *Program) { p.Store(word, p.Load(word)+5) }))
		Equal(t, p.Load(word), 5)
	})
}
