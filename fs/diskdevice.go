package fs

import (
	"tidemark/abi/wire"
	"tidemark/mm"
	"tidemark/mm/disk"
	"tidemark/mm/frame"
)

// A DiskConfig connects a Disk to the machine.
type DiskConfig struct {
	Device disk.Device
	Size   int64 // in bytes
	RAM    frame.RAM

	// Memory is DiskMemory bytes of consecutive frames, from FirstFrame onward, which mm does not use.
	Memory     []byte
	FirstFrame mm.Frame

	Wait       func(*disk.Request) // puts the holder of the lock to sleep until a request is Done
	WakeThread func()              // says that the result of NextWork has changed
	Failed     func(error)         // says that an error has made the file system read-only

	// Observe, unless it is nil, is told of each write, flush and commit.
	Observe func(kind wire.RecordKind, offset int64, count int)
}

func (d *Disk) observe(kind wire.RecordKind, offset int64, count int) {
	if d.Observe != nil {
		d.Observe(kind, offset, count)
	}
}

// takeMemory removes whole pages from the start of d.Memory.
func (d *Disk) takeMemory(size int) []byte {
	taken := d.Memory[:size:size]
	d.Memory = d.Memory[size:]
	d.FirstFrame += mm.Frame(size / mm.PageSize)
	return taken
}

// A blockDevice is the disk as ext3 sees it. It makes one request at a time. ext3's buffers may be anywhere in the kernel's
// virtual memory, but the disk needs physical addresses. So the data is copied through consecutive frames, which Linux
// calls a bounce buffer.
type blockDevice struct {
	disk    *Disk
	wait    func(*disk.Request)
	bounce  []byte
	frames  [1]mm.Frame // the first frame of bounce
	request disk.Request
}

func (d *Disk) newDevice(size int, wait func(*disk.Request)) *blockDevice {
	b := &blockDevice{disk: d, wait: wait, frames: [1]mm.Frame{d.FirstFrame}}
	b.bounce = d.takeMemory(size)
	return b
}

// Size implements blockcache.Device.
func (b *blockDevice) Size() int64 { return b.disk.Size }

// Read implements blockcache.Device.
func (b *blockDevice) Read(offset int64, into [][]byte) error {
	for len(into) > 0 {
		count, size := b.fit(into)
		if err := b.do(disk.Request{Op: disk.Read, Offset: offset, Size: size, Frames: b.frames[:]}); err != nil {
			return err
		}
		rest := b.bounce
		for _, block := range into[:count] {
			rest = rest[frame.Copy(block, rest):]
		}
		into = into[count:]
		offset += int64(size)
	}
	return nil
}

// Write implements blockcache.Device.
func (b *blockDevice) Write(offset int64, from [][]byte) error {
	for len(from) > 0 {
		count, size := b.fit(from)
		rest := b.bounce
		for _, block := range from[:count] {
			rest = rest[frame.Copy(rest, block):]
		}
		b.disk.observe(wire.RecordDiskWrite, offset, size)
		if err := b.do(disk.Request{Op: disk.Write, Offset: offset, Size: size, Frames: b.frames[:]}); err != nil {
			return err
		}
		from = from[count:]
		offset += int64(size)
	}
	return nil
}

// Flush implements blockcache.Device.
func (b *blockDevice) Flush() error {
	b.disk.observe(wire.RecordDiskFlush, 0, 0)
	return b.do(disk.Request{Op: disk.Flush})
}

// fit returns how many of the blocks fit in the bounce buffer, and their total size.
func (b *blockDevice) fit(blocks [][]byte) (count, size int) {
	count = min(len(blocks), len(b.bounce)/len(blocks[0]))
	return count, count * len(blocks[0])
}

func (b *blockDevice) do(r disk.Request) error {
	b.request = r
	b.disk.Device.Submit(&b.request)
	b.wait(&b.request)
	return b.request.Err
}
