package syscall

import (
	"math"

	"tidemark/abi"
	"tidemark/fs"
	"tidemark/fs/devices"
	"tidemark/mm"
)

// mapFile checks that the open file f may be mapped as request asks, and makes request a mapping of f from offset onward. A
// mapping of /dev/zero stays anonymous.
func mapFile(request *mm.MapRequest, f *fs.File, offset mm.Addr) error {
	if !f.CanRead() {
		return abi.EACCES
	}
	// A private mapping never changes the file. A shared mapping may change it, now or after mprotect, only if the
	// file is open for writing.
	request.ReadOnly = request.Shared && !f.CanWrite()
	if request.ReadOnly && request.Perm.Has(mm.Write) {
		return abi.EACCES
	}
	if devices.IsZero(f.Inode) {
		return nil
	}
	if f.Inode.Data() == nil {
		return abi.ENODEV
	}
	if uint64(offset) > math.MaxInt64-request.Size { // the subtraction overflows only for a size that the caller refuses, with ENOMEM
		return abi.EOVERFLOW
	}
	request.Object = f.Inode.Data()
	request.Offset = offset
	return nil
}
