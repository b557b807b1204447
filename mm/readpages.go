package mm

import "tidemark/mm/disk"

// pagesPerRequest returns how many pages to move to or from a disk at once. In
// a small RAM it is fewer, so that one request does not push out much of the rest.
func (m *Memory) pagesPerRequest() int {
	const shareOfRAM = 32
	n := m.frames.Total() / shareOfRAM
	return int(min(max(n, 1), disk.MaxRequest))
}

// readPages reads from 1 to n blocks, from first on, into new Loose frames. Only
// the first is needed: the rest are read ahead if frames can be had and the disk
// does not object. It fails with ErrNoFrames or ErrDisk. The slice is good until the next call.
func (m *Memory) readPages(from disk.Device, first disk.Block, n int) ([]Frame, error) {
	frames := m.incoming[:0]
	for range min(n, m.pagesPerRequest()) {
		f, err := m.allocate()
		if err != nil {
			break
		}
		frames = append(frames, f)
	}
	if len(frames) == 0 {
		return nil, ErrNoFrames
	}

	err := from.Read(first, frames)
	if err != nil && len(frames) > 1 { // the bad block may be one that nobody needs
		for _, f := range frames[1:] {
			m.release(f)
		}
		frames = frames[:1]
		err = from.Read(first, frames)
	}
	if err != nil {
		m.release(frames[0])
		m.counts.ReadErrors++
		return nil, ErrDisk
	}
	return frames, nil
}
