package syscall

import (
	"tidemark/abi"
	"tidemark/mm"
	"tidemark/proc"
)

// This is the stand-in for the mmap lab: see labs/mmap.md. It does not ask how the file was opened.

// mapFile checks that the open file fd may be mapped as m asks, and makes m a view of it from offset on.
func mapFile(t *thread, m *mm.Mapping, fd proc.Arg, offset mm.Addr) error {
	f, err := file(t, fd)
	if err != nil {
		return err
	}
	m.Object = f.Node.Data()
	m.Offset = offset
	if m.Object == nil || offset >= mm.UserTop {
		return abi.ENODEV
	}
	return nil
}
