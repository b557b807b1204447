package fs_test

import (
	"math"
	"strings"
	"testing"
	"time"

	"tidemark/abi"
	"tidemark/mm"
	. "tidemark/proc/proctest"
)

func TestReadAndWriteMoveTheOffset(t *testing.T) {
	Run(t, func(p *Program) {
		fd := p.Open("file", abi.O_CREAT|abi.O_RDWR)
		p.Write(fd, "abcdef")
		Equal(t, p.Read(fd, 10), "")
		Equal(t, p.Must(SYS_LSEEK, fd, 1, abi.SEEK_SET), 1)
		Equal(t, p.Read(fd, 2), "bc")
		p.Write(fd, "D")
		Equal(t, p.Must(SYS_LSEEK, fd, -1, abi.SEEK_CUR), 3)
		Equal(t, p.Read(fd, 10), "Def")
		Equal(t, p.Must(SYS_LSEEK, fd, -2, abi.SEEK_END), 4)
		Equal(t, p.Unread(fd), 2)
	})
}

func TestPreadAndPwriteLeaveTheOffset(t *testing.T) {
	Run(t, func(p *Program) {
		p.WriteFile("file", "abcdef")
		fd := p.Open("file", abi.O_RDWR)
		buf := make([]byte, 3)
		Equal(t, p.Must(SYS_PWRITE64, fd, "XY", 2, 3), 2)
		Equal(t, p.Must(SYS_PREAD64, fd, buf, len(buf), 2), 3)
		Equal(t, string(buf), "cXY")
		Equal(t, p.Read(fd, 2), "ab")
	})
}

func TestABadSeekLeavesTheOffset(t *testing.T) {
	Run(t, func(p *Program) {
		fd := p.Open("file", abi.O_CREAT|abi.O_RDWR)
		p.Write(fd, "abc")
		p.Fails(abi.EINVAL, SYS_LSEEK, fd, -4, abi.SEEK_CUR)
		p.Fails(abi.EINVAL, SYS_LSEEK, fd, math.MaxInt64, abi.SEEK_END)
		p.Fails(abi.EINVAL, SYS_LSEEK, fd, 0, 99)
		Equal(t, p.Must(SYS_LSEEK, fd, 0, abi.SEEK_CUR), 3)
	})
}

func TestAWritePastTheEndLeavesZeros(t *testing.T) {
	Run(t, func(p *Program) {
		fd := p.Open("file", abi.O_CREAT|abi.O_RDWR)
		p.Must(SYS_LSEEK, fd, 5000, abi.SEEK_SET)
		Equal(t, p.Stat("file").Size, 0)
		p.Write(fd, "end")
		Equal(t, p.ReadFile("file"), strings.Repeat("\x00", 5000)+"end")
	})
}

func TestAppendAlwaysWritesAtTheEnd(t *testing.T) {
	Run(t, func(p *Program) {
		first := p.Open("log", abi.O_CREAT|abi.O_WRONLY|abi.O_APPEND)
		second := p.Open("log", abi.O_WRONLY|abi.O_APPEND)
		p.Write(first, "1")
		p.Write(second, "2")
		p.Write(first, "3")
		Equal(t, p.ReadFile("log"), "123")
	})
}

func TestTruncateDiscardsBytesPermanently(t *testing.T) {
	Run(t, func(p *Program) {
		p.WriteFile("file", "abcdef")
		p.Must(SYS_TRUNCATE, "file", 2)
		Equal(t, p.ReadFile("file"), "ab")
		p.Must(SYS_TRUNCATE, "file", 4)
		Equal(t, p.ReadFile("file"), "ab\x00\x00")
		p.Fails(abi.EINVAL, SYS_TRUNCATE, "file", -1)
		p.Fails(abi.EISDIR, SYS_TRUNCATE, ".", 0)
	})
}

func TestAWriteChangesBothTimesAndChmodOnlyOne(t *testing.T) {
	Run(t, func(p *Program) {
		fd := p.Open("file", abi.O_CREAT|abi.O_WRONLY)
		p.Sleep(time.Second)
		p.Write(fd, "x")
		p.Sleep(time.Second)
		p.Must(SYS_CHMOD, "file", 0o600)
		Equal(t, p.Stat("file").Accessed, abi.ToTimespec(Booted))
		Equal(t, p.Stat("file").Modified, abi.ToTimespec(Booted+time.Second))
		Equal(t, p.Stat("file").Changed, abi.ToTimespec(Booted+2*time.Second))
	})
}

func TestASharedMappingMapsTheFileItself(t *testing.T) {
	Run(t, func(p *Program) {
		p.WriteFile("file", "\x07\x00\x00\x00")
		fd := p.Open("file", abi.O_RDWR)
		mapped := mm.Addr(p.Must(SYS_MMAP, nil, mm.PageSize, abi.PROT_READ|abi.PROT_WRITE, abi.MAP_SHARED, fd, 0))
		Equal(t, p.Load(mapped), 7)
		p.Store(mapped, 'A')
		Equal(t, p.ReadFile("file"), "A\x00\x00\x00")
	})
}
