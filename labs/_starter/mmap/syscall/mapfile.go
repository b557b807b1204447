package syscall

import (
	"tidemark/abi"
	"tidemark/fs"
	"tidemark/mm"
)

// This is the starter code for the mmap lab: see labs/mmap.md. It does not check how the file was opened.

// mapFile checks that the open file f may be mapped as request asks, and makes request a mapping of f from offset onward.
func mapFile(request *mm.MapRequest, f *fs.File, offset mm.Addr) error {
	request.Object = f.Inode.Data()
	request.Offset = offset
	if request.Object == nil || offset >= mm.UserTop {
		return abi.ENODEV
	}
	return nil
}
