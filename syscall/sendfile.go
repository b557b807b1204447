package syscall

import (
	"math"

	"tidemark/abi"
	"tidemark/proc"
)

// sendfile writes to one file what it reads from another, which must have offsets.
func sendfile(t *thread, a *args) (int64, error) {
	to, from, offsetAddr, size := a[0], a[1], a[2].Addr(), int64(a[3])
	in, err := begin(t, from, reading)
	if err != nil {
		return 0, err
	}
	defer in.end()
	if offsetAddr != 0 {
		offset, err := proc.Load[int64](t, offsetAddr)
		if err != nil {
			return 0, err
		}
		if !in.file.Seekable() {
			return 0, abi.ESPIPE
		}
		in.offset = &offset
	}
	cursor := in.offset
	start := *cursor
	if start < 0 || size < 0 {
		return 0, abi.EINVAL
	}
	out, err := begin(t, to, writing)
	if err != nil {
		return 0, err
	}
	defer out.end()
	if !in.file.Seekable() || in.file.Inode.Is(abi.S_IFDIR) || out.file.Flags&abi.O_APPEND != 0 {
		return 0, abi.EINVAL
	}

	sent, err := out.writeFrom(min(size, maxTransfer, math.MaxInt64-start), func(p []byte, done int64) (int, error) {
		offset := start + done
		in.offset = &offset
		ready, err := in.prefetchFile(len(p))
		if err != nil {
			return 0, err
		}
		return in.file.Read(p[:ready], &offset)
	})
	*cursor = start + sent
	if err := proc.StoreOptional(t, offsetAddr, *cursor); err != nil {
		return 0, err
	}
	return out.written(sent, err)
}
