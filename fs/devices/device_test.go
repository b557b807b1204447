package devices_test

import (
	"testing"

	"tidemark/abi"
	"tidemark/mm"
	. "tidemark/proc/proctest"
)

func TestDevicesReadAndWriteAsOnLinux(t *testing.T) {
	random := string([]byte{RandomByte, RandomByte})
	devices := []struct {
		path     string
		number   uint64
		read     string
		writeErr error
	}{
		{path: "/dev/null", number: 0x103, read: ""},
		{path: "/dev/zero", number: 0x105, read: "\x00\x00"},
		{path: "/dev/full", number: 0x107, read: "\x00\x00", writeErr: abi.ENOSPC},
		{path: "/dev/random", number: 0x108, read: random},
		{path: "/dev/urandom", number: 0x109, read: random},
	}
	for _, device := range devices {
		t.Run(device.path, func(t *testing.T) {
			Run(t, func(p *Program) {
				Equal(t, p.Stat(device.path).Mode, abi.S_IFCHR|0o666)
				Equal(t, p.Stat(device.path).Rdev, device.number)
				fd := p.Open(device.path, abi.O_RDWR)
				Equal(t, p.Poll(fd), abi.POLLIN|abi.POLLOUT)
				Equal(t, p.Read(fd, 2), device.read)
				Equal(t, p.Must(SYS_LSEEK, fd, 5, abi.SEEK_SET), 0)
				_, err := p.Call(SYS_WRITE, fd, "x", 1)
				Equal(t, err, device.writeErr)
			})
		})
	}
}

func TestOfTheDevicesOnlyZeroCanBeMapped(t *testing.T) {
	Run(t, func(p *Program) {
		zero := p.Open("/dev/zero", abi.O_RDONLY)
		null := p.Open("/dev/null", abi.O_RDONLY)
		page := p.Must(SYS_MMAP, nil, mm.PageSize, abi.PROT_READ, abi.MAP_PRIVATE, zero, 0)
		Equal(t, p.Load(mm.Addr(page)), 0)
		p.Fails(abi.ENODEV, SYS_MMAP, nil, mm.PageSize, abi.PROT_READ, abi.MAP_PRIVATE, null, 0)
	})
}

func TestDevTTYCannotBeOpenedWithNoTerminal(t *testing.T) {
	Run(t, func(p *Program) { p.Fails(abi.ENXIO, SYS_OPEN, "/dev/tty", abi.O_RDWR) })
}
