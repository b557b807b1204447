// Package devices has the files in /dev, and the streams that connect a program to the launcher.
package devices

import (
	"tidemark/abi"
	"tidemark/fs"
)

// A device is a stream that is always ready.
type device struct {
	fill     func(p []byte) // nil gives the end of the file
	writeErr error
}

func (d *device) Read(p []byte) (int, error) {
	if d.fill == nil {
		return 0, nil
	}
	d.fill(p)
	return len(p), nil
}

func (d *device) Write(p []byte) (int, error) {
	if d.writeErr != nil {
		return 0, d.writeErr
	}
	return len(p), nil
}

func (*device) Ready() uint32         { return abi.POLLIN | abi.POLLOUT }
func (*device) Changes() *fs.Notifier { return nil }
func (*device) Close()                {}

// Linux's device numbers.
const (
	nullDevice    = 0x103
	zeroDevice    = 0x105
	fullDevice    = 0x107
	randomDevice  = 0x108
	urandomDevice = 0x109

	// TerminalDevice is that of /dev/tty.
	TerminalDevice = 0x500
)

// IsZero reports whether n is /dev/zero, a mapping of which is anonymous memory.
func IsZero(n *fs.Inode) bool { return n.Stat().Rdev == zeroDevice }

func newDevice(files *fs.FS, mode uint32, number uint64, s fs.Stream) *fs.Inode {
	return files.NewSpecial(mode, fs.Special{Device: number, Open: func(int) (fs.Stream, error) {
		if s == nil {
			return nil, abi.ENXIO
		}
		return s, nil
	}})
}

// Populate makes /dev and /tmp. terminal is nil if the machine has none.
func Populate(files *fs.FS, random func([]byte), terminal fs.Stream) error {
	const char, scratch = abi.S_IFCHR | 0o666, abi.S_IFDIR | 0o1777
	zeros := func(p []byte) { clear(p) }
	link := func(text string) *fs.Inode {
		return files.NewSpecial(abi.S_IFLNK|0o777, fs.Special{Link: func() (string, *fs.Inode) { return text, nil }})
	}
	for _, e := range []struct {
		name string
		node *fs.Inode
	}{
		{name: "/tmp", node: files.NewInode(scratch)},
		{name: "/dev", node: files.NewInode(abi.S_IFDIR | 0o755)},
		{name: "/dev/shm", node: files.NewInode(scratch)},
		{name: "/dev/null", node: newDevice(files, char, nullDevice, &device{})},
		{name: "/dev/zero", node: newDevice(files, char, zeroDevice, &device{fill: zeros})},
		{name: "/dev/full", node: newDevice(files, char, fullDevice, &device{fill: zeros, writeErr: abi.ENOSPC})},
		{name: "/dev/random", node: newDevice(files, char, randomDevice, &device{fill: random})},
		{name: "/dev/urandom", node: newDevice(files, char, urandomDevice, &device{fill: random})},
		{name: "/dev/tty", node: newDevice(files, char, TerminalDevice, terminal)},
		{name: "/dev/fd", node: link("/proc/self/fd")},
		{name: "/dev/stdin", node: link("/proc/self/fd/0")},
		{name: "/dev/stdout", node: link("/proc/self/fd/1")},
		{name: "/dev/stderr", node: link("/proc/self/fd/2")},
	} {
		if err := files.Add(e.name, e.node); err != nil {
			return err
		}
	}
	return nil
}
