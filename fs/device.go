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
	ttyDevice     = 0x500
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
		{"/tmp", fs.NewNode(scratch)},
		{"/dev", fs.NewNode(abi.S_IFDIR | 0o755)},
		{"/dev/shm", fs.NewNode(scratch)},
		{"/dev/null", fs.newDevice(char, nullDevice, &device{})},
		{"/dev/zero", fs.newDevice(char, zeroDevice, &device{fill: zeros})},
		{"/dev/full", fs.newDevice(char, fullDevice, &device{fill: zeros, writeErr: abi.ENOSPC})},
		{"/dev/random", fs.newDevice(char, randomDevice, &device{fill: random})},
		{"/dev/urandom", fs.newDevice(char, urandomDevice, &device{fill: random})},
		{"/dev/tty", fs.newDevice(char, ttyDevice, terminal)},
		{"/dev/fd", link("/proc/self/fd")},
		{"/dev/stdin", link("/proc/self/fd/0")},
		{"/dev/stdout", link("/proc/self/fd/1")},
		{"/dev/stderr", link("/proc/self/fd/2")},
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
