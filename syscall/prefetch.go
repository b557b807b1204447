package syscall

import (
	"tidemark/abi"
	"tidemark/mm"
)

// Copying cannot sleep, because the next thread to run would overwrite Kernel.Scratch. So before each piece of a transfer,
// the thread brings into RAM the pages that it is about to copy, and sleeps for those.
//
// Each function returns how many bytes are ready. That is fewer than were asked for only after a disk error.

// prefetchFile prepares the next size bytes of the file.
func (x *transfer) prefetchFile(size int) (int, error) {
	data := x.file.Inode.Data()
	if data == nil {
		return size, nil
	}
	offset := uint64(*x.offset)
	if x.way == writing {
		if !x.t.WaitForFreeFrames() {
			return 0, abi.EINTR
		}
		if x.file.Flags&abi.O_APPEND != 0 {
			offset = data.Size()
		}
	}
	return x.t.Prefetch(data, offset, size)
}

// prefetchBuffer prepares size bytes of the program's memory.
func (x *transfer) prefetchBuffer(addr mm.Addr, size int, access mm.Perm) (int, error) {
	if x.isAtomic {
		return size, nil
	}
	return x.t.FaultIn(addr, size, access)
}

// prefetchVector prepares all of a small vectored write at once, because it must not sleep between its pieces.
func (x *transfer) prefetchVector(vector mm.Addr, pieces uint64) error {
	for i := range pieces {
		piece, err := loadPiece(x.t, vector, i)
		if err == nil {
			_, err = x.prefetchBuffer(mm.Addr(piece.Base), int(min(piece.Len, abi.PIPE_BUF)), mm.Read)
		}
		if err == abi.EINTR { // the write itself deals with any other error
			return err
		}
	}
	return nil
}

// available returns how many bytes a read of up to size would get now, as far as that is known.
func (x *transfer) available(size int) int {
	if unread := x.file.Unread(); unread >= 0 {
		return min(size, unread)
	}
	if data := x.file.Inode.Data(); data != nil {
		return int(min(int64(size), max(int64(data.Size())-*x.offset, 0)))
	}
	return size
}
