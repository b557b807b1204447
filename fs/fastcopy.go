package fs

import (
	"tidemark/abi"
	"tidemark/mm"
)

// A fast path for large reads and writes of regular files: see mm/fastcopy.go. Each function
// moves what it easily can, perhaps nothing, and leaves every error to Read and Write.

// ReadDirect is Read, into a program's memory.
func (f *File) ReadDirect(to mm.Buffer, offset *int64) int {
	if f.Inode.data == nil {
		return 0
	}
	n := f.Inode.data.ReadTo(to, uint64(*offset))
	*offset += int64(n)
	return n
}

// WriteDirect is Write, from a program's memory, with no limit on the file's size.
func (f *File) WriteDirect(from mm.Buffer, offset *int64) int {
	if f.Inode.data == nil || f.Flags&abi.O_APPEND != 0 || f.Inode.IsOnDisk() && *offset > f.Inode.fs.Disk.ext3.MaxFileSize()-int64(from.Size) {
		return 0
	}
	n := f.Inode.data.WriteFrom(from, uint64(*offset))
	if n > 0 {
		*offset += int64(n)
		f.Inode.modify()
	}
	return n
}
