package syscall

import (
	"encoding/binary"

	"tidemark/abi"
	"tidemark/fs"
	"tidemark/mm"
)

// The working directory, and listing a directory.

func chdir(t *thread, a *args) (int64, error) {
	path := a[0]
	dir, err := find(t, cwd, path, 0)
	if err != nil {
		return 0, err
	}
	return done(t.Process.SetWorkDir(dir))
}

func fchdir(t *thread, a *args) (int64, error) {
	fd := a[0].Int()
	f, err := t.Process.Files.Get(fd)
	if err != nil {
		return 0, err
	}
	return done(t.Process.SetWorkDir(f.Inode))
}

func getcwd(t *thread, a *args) (int64, error) {
	buf, size := a[0].Addr(), uint64(a[1])
	name := t.Process.WorkDir.Path() + "\x00"
	switch {
	case t.Process.WorkDir.Removed():
		return 0, abi.ENOENT
	case len(name) > abi.PATH_MAX:
		return 0, abi.ENAMETOOLONG
	case uint64(len(name)) > size:
		return 0, abi.ERANGE
	}
	return number(t.CopyOut(buf, []byte(name)))
}

func getdents(t *thread, a *args) (int64, error) {
	fd, buf, size := a[0], a[1].Addr(), int(uint32(a[2]))
	f, err := file(t, fd)
	switch {
	case err != nil:
		return 0, err
	case !f.Inode.Is(abi.S_IFDIR):
		return 0, abi.ENOTDIR
	case f.Inode.Removed():
		return 0, abi.ENOENT
	}

	size = min(size, len(t.Kernel.Scratch))
	room := t.Process.AddressSpace.Writable(buf, size)
	out := t.Kernel.Scratch[:0]
	full := false
	f.ReadDir(func(name string, n *fs.Inode) bool {
		if len(out)+direntSize(name) > room {
			full = true
			return false
		}
		out = appendDirent(out, name, n, *f.Offset()+1)
		return true
	})
	if full && len(out) == 0 {
		if room < size {
			return 0, abi.EFAULT
		}
		return 0, abi.EINVAL
	}
	return number(t.CopyOut(buf, out))
}

// direntSize returns the size of a struct linux_dirent64, which ends in the name and a NUL.
func direntSize(name string) int {
	const beforeName, align = 19, 8
	return int(mm.Addr(beforeName + len(name) + 1).RoundUp(align))
}

func appendDirent(out []byte, name string, n *fs.Inode, nextOffset int64) []byte {
	const typeShift = 12 // where the type is in a mode
	end := len(out) + direntSize(name)
	out = binary.LittleEndian.AppendUint64(out, n.Stat().Ino)
	out = binary.LittleEndian.AppendUint64(out, uint64(nextOffset))
	out = binary.LittleEndian.AppendUint16(out, uint16(direntSize(name)))
	out = append(out, byte(n.Mode>>typeShift))
	out = append(out, name...)
	clear(out[len(out):end])
	return out[:end]
}
