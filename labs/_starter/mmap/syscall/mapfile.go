package syscall

import (
	"tidemark/abi"
	"tidemark/fs"
	"tidemark/mm"
)

// This is the stand-in for the mmap lab: see labs/mmap.md. It does not ask how the file was opened.

// mapFile checks that the open file f may be mapped as m asks, and makes m a view of it from offset on.
func mapFile(request *mm.MapRequest, f *fs.File, offset mm.Addr) error {
	request.Object = f.Inode.Data()
	request.Offset = offset
	if request.Object == nil || offset >= mm.UserTop {
		return abi.ENODEV
	}
	return nil
}
