package syscall

import (
	"tidemark/abi"
	"tidemark/fs"
	"tidemark/mm"
)

// This is the stand-in for the mmap lab: see labs/mmap.md. It does not ask how the file was opened.

// mapFile checks that the open file f may be mapped as m asks, and makes m a view of it from offset on.
func mapFile(m *mm.Mapping, f *fs.File, offset mm.Addr) error {
	m.Object = f.Node.Data()
	m.Offset = offset
	if m.Object == nil || offset >= mm.UserTop {
		return abi.ENODEV
	}
	return nil
}
