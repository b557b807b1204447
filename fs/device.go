package fs

import "tidemark/abi"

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

func (*device) Ready() uint32      { return abi.POLLIN | abi.POLLOUT }
func (*device) Changes() *Notifier { return nil }
func (*device) Close()             {}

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
func (n *Node) IsZero() bool { return n.special != nil && n.special.Device == zeroDevice }

func (fs *FS) newDevice(mode uint32, number uint64, s Stream) *Node {
	return fs.NewSpecial(mode, Special{Device: number, Open: func(int) (Stream, error) {
		if s == nil {
			return nil, abi.ENXIO
		}
		return s, nil
	}})
}

// Populate makes /dev and /tmp. terminal is nil if the machine has none.
func (fs *FS) Populate(random func([]byte), terminal Stream) error {
	const char, scratch = abi.S_IFCHR | 0o666, abi.S_IFDIR | 0o1777
	zeros := func(p []byte) { clear(p) }
	link := func(text string) *Node {
		return fs.NewSpecial(abi.S_IFLNK|0o777, Special{Link: func() (string, *Node) { return text, nil }})
	}
	for _, e := range []entry{
		{name: "/tmp", node: fs.NewNode(scratch)},
		{name: "/dev", node: fs.NewNode(abi.S_IFDIR | 0o755)},
		{name: "/dev/shm", node: fs.NewNode(scratch)},
		{name: "/dev/null", node: fs.newDevice(char, nullDevice, &device{})},
		{name: "/dev/zero", node: fs.newDevice(char, zeroDevice, &device{fill: zeros})},
		{name: "/dev/full", node: fs.newDevice(char, fullDevice, &device{fill: zeros, writeErr: abi.ENOSPC})},
		{name: "/dev/random", node: fs.newDevice(char, randomDevice, &device{fill: random})},
		{name: "/dev/urandom", node: fs.newDevice(char, urandomDevice, &device{fill: random})},
		{name: "/dev/tty", node: fs.newDevice(char, TerminalDevice, terminal)},
		{name: "/dev/fd", node: link("/proc/self/fd")},
		{name: "/dev/stdin", node: link("/proc/self/fd/0")},
		{name: "/dev/stdout", node: link("/proc/self/fd/1")},
		{name: "/dev/stderr", node: link("/proc/self/fd/2")},
	} {
		if err := fs.Add(e.name, e.node); err != nil {
			return err
		}
	}
	return nil
}

// Add links n at an absolute path.
func (fs *FS) Add(path string, n *Node) error {
	p, err := fs.Root.Resolve(path, false)
	if err != nil {
		n.collect()
		return err
	}
	return p.Link(n)
}
