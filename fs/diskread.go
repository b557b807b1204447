package fs

import (
	"slices"

	"tidemark/mm"
	"tidemark/mm/disk"
	"tidemark/mm/frame"
)

// Reading a file's pages. To mm, each file looks like a small disk, so a page fault or a read on the file waits just as it does
// for swap. But finding a file's blocks may sleep, which mm never does. So the request waits in a queue for the disk thread.

// A pageRead is a request from mm for some pages of a file.
type pageRead struct {
	file    *diskFile
	request *disk.Request
}

// Submit implements mm.Store.
func (f *diskFile) Submit(r *disk.Request) {
	f.disk.reads = append(f.disk.reads, pageRead{file: f, request: r})
	f.disk.WakeThread()
}

// serveRead does the oldest read. mm learns the result when the disk thread next calls FinishIO.
func (d *Disk) serveRead() {
	read := d.reads[0]
	d.reads = slices.Delete(d.reads, 0, 1)
	d.reading = read
	r, f := read.request, read.file

	// Read into our own buffer, because Wait may finish the request meanwhile, and mm may then reuse its frames.
	var err error
	if f.inode.data != nil { // otherwise the file has left the page cache, and nobody wants the pages
		err = d.ext3.ReadBlocks(f.ino, d.indexOf(mm.Pages(r.First)), d.blocks[:d.indexOf(mm.Pages(len(r.Frames)))])
	}
	if d.reading != read {
		return
	}
	for i, page := range r.Frames {
		frame.Copy(d.RAM.Bytes(page)[:], d.buffer[i*mm.PageSize:])
	}
	d.reading = pageRead{}
	r.Done = true
	r.Err = err
}

// indexOf returns the index, in a file, of the first block of the given page.
func (d *Disk) indexOf(page mm.Pages) int64 {
	return int64(page) * int64(mm.PageSize/d.ext3.BlockSize())
}

// Wait implements mm.Store. Its caller cannot sleep, so it can wait neither for the disk thread nor for the lock.
func (f *diskFile) Wait(r *disk.Request) {
	d := f.disk
	if r.Done {
		return
	}
	d.reads = slices.DeleteFunc(d.reads, func(read pageRead) bool { return read.request == r })
	if d.reading.request == r {
		d.reading = pageRead{}
	}
	r.Done = true
	if f.inode.data == nil {
		return
	}
	var blocks [][]byte
	for _, page := range r.Frames {
		blocks = slices.AppendSeq(blocks, slices.Chunk(d.RAM.Bytes(page)[:], d.ext3.BlockSize()))
	}
	r.Err = d.ext3.ReadBlocksWithoutLock(d.polling, f.ino, d.indexOf(mm.Pages(r.First)), blocks)
}
