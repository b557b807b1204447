package syscall

import (
	"math"

	"tidemark/abi"
	"tidemark/mm"
	"tidemark/proc"
)

// mapFile checks that the open file fd may be mapped as m asks, and makes m a
// view of it from offset on. A mapping of /dev/zero is left anonymous.
func mapFile(t *thread, m *mm.Mapping, fd proc.Arg, offset mm.Addr) error {
	f, err := file(t, fd)
	if err != nil {
		return err
	}
	if !f.CanRead() {
		return abi.EACCES
	}
	// A private mapping never changes the file. A shared one may only if the descriptor could, now or after mprotect.
	readOnly := m.Shared && !f.CanWrite()
	if readOnly && m.Perm.Has(mm.Write) {
		return abi.EACCES
	}
	if f.Node.IsZero() {
		return nil
	}
	if f.Node.Data() == nil {
		return abi.ENODEV
	}
	if m.Size <= uint64(mm.UserTop) && uint64(offset) > math.MaxInt64-m.Size { // a larger size gets ENOMEM later
		return abi.EOVERFLOW
	}
	m.Object = f.Node.Data()
	m.Offset = offset
	m.ReadOnly = readOnly
	return nil
}
