package syscall

import (
	"math"

	"tidemark/abi"
	"tidemark/fs"
	"tidemark/fs/devices"
	"tidemark/mm"
)

// mapFile checks that the open file f may be mapped as m asks, and makes m a
// view of it from offset on. A mapping of /dev/zero is left anonymous.
func mapFile(m *mm.Mapping, f *fs.File, offset mm.Addr) error {
	if !f.CanRead() {
		return abi.EACCES
	}
	// A private mapping never changes the file. A shared one may only if the descriptor could, now or after mprotect.
	m.ReadOnly = m.Shared && !f.CanWrite()
	if m.ReadOnly && m.Perm.Has(mm.Write) {
		return abi.EACCES
	}
	if devices.IsZero(f.Node) {
		return nil
	}
	if f.Node.Data() == nil {
		return abi.ENODEV
	}
	if uint64(offset) > math.MaxInt64-m.Size { // that wraps only for a size that the caller refuses, with ENOMEM
		return abi.EOVERFLOW
	}
	m.Object = f.Node.Data()
	m.Offset = offset
	return nil
}
