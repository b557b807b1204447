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
	f, err := lockedFile(t, fd)
	switch {
	case err != nil:
		return 0, err
	case !f.Inode.Is(abi.S_IFDIR):
		return 0, abi.ENOTDIR
	case f.Inode.Removed():
		return 0, abi.ENOENT
	}

	out := t.Kernel.Scratch[:0]
	if f.Inode.IsOnDisk() { // reading the directory may sleep
		out = t.Kernel.FS.Disk.Scratch()[:0]
	}
	size = min(size, cap(out))
	room := t.Process.AddressSpace.Writable(buf, size)
	full := false
	err = f.ReadDir(func(e fs.DirEntry) bool {
		if len(out)+direntSize(e.Name) > room {
			full = true
			return false
		}
		out = appendDirent(out, e)
		return true
	})
	if err != nil && len(out) == 0 {
		return 0, err
	}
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

func appendDirent(out []byte, e fs.DirEntry) []byte {
	const typeShift = 12 // where the type is in a mode
	end := len(out) + direntSize(e.Name)
	out = binary.LittleEndian.AppendUint64(out, e.Ino)
	out = binary.LittleEndian.AppendUint64(out, uint64(e.Next))
	out = binary.LittleEndian.AppendUint16(out, uint16(direntSize(e.Name)))
	out = append(out, byte(e.Type>>typeShift))
	out = append(out, e.Name...)
	clear(out[len(out):end])
	return out[:end]
}
