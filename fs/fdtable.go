package fs

import (
	"slices"

	"tidemark/abi"
)

// A process can have UsualDescriptors file descriptors, or MaxDescriptors if it raises its limit. The kernel's heap could not
// hold that many for every process, so only Limits.LargeTables processes may have a large table.
const (
	UsualDescriptors = 1024
	MaxDescriptors   = 4096
)

// An FDTable is a process's file descriptor table. Linux calls it files_struct, and xv6 calls it proc.ofile.
type FDTable struct {
	files       []*File
	closeOnExec DescriptorSet
	largeIn     *FS   // the FS that counts t among its LargeTables, or nil
	awaited     *Lock // the lock that the process is waiting for, or nil
}

// Len returns a number above every open descriptor.
func (t *FDTable) Len() int { return len(t.files) }

// Get returns the file that fd names.
func (t *FDTable) Get(fd int) (*File, error) {
	if fd < 0 || fd >= len(t.files) || t.files[fd] == nil {
		return nil, abi.EBADF
	}
	return t.files[fd], nil
}

// Lowest returns the lowest free descriptor that is at least from and below limit.
func (t *FDTable) Lowest(from, limit int) (int, error) {
	for fd := from; fd < limit; fd++ {
		if fd >= len(t.files) || t.files[fd] == nil {
			return fd, nil
		}
	}
	return 0, abi.EMFILE
}

// Capacity returns how many descriptors t has room for.
func (t *FDTable) Capacity() int {
	if t.largeIn != nil {
		return MaxDescriptors
	}
	return UsualDescriptors
}

// MakeRoom prepares t to hold fd, which is below MaxDescriptors. It fails with ENOMEM.
func (t *FDTable) MakeRoom(fs *FS, fd int) error {
	if fd < t.Capacity() {
		return nil
	}
	if fs.used.LargeTables >= fs.limits.LargeTables {
		return abi.ENOMEM
	}
	fs.used.LargeTables++
	t.largeIn = fs
	return nil
}

// Put makes fd refer to f, and closes the file that fd referred to before. t must have room for fd. It takes
// over the caller's reference.
func (t *FDTable) Put(fd int, f *File, closeOnExec bool) {
	for len(t.files) <= fd {
		t.files = append(t.files, nil)
	}
	if old := t.files[fd]; old != nil {
		old.Inode.dropLocks(t) // POSIX says that closing any descriptor of a file releases its locks
		old.DecRef()
	}
	t.files[fd] = f
	t.SetCloseOnExec(fd, closeOnExec)
}

// Close closes fd.
func (t *FDTable) Close(fd int) error {
	if _, err := t.Get(fd); err != nil {
		return err
	}
	t.Put(fd, nil, false)
	return nil
}

// CloseOnExec reports whether exec closes fd.
func (t *FDTable) CloseOnExec(fd int) bool { return t.closeOnExec.Has(fd) }

// SetCloseOnExec sets whether exec closes fd.
func (t *FDTable) SetCloseOnExec(fd int, on bool) { t.closeOnExec.Put(fd, on) }

// CopyFrom makes the empty table t a copy of parent, for fork. It fails with ENOMEM.
func (t *FDTable) CopyFrom(parent *FDTable) error {
	files := parent.files
	for len(files) > 0 && files[len(files)-1] == nil {
		files = files[:len(files)-1]
	}
	if err := t.MakeRoom(parent.largeIn, len(files)-1); err != nil {
		return err
	}
	for _, f := range files {
		if f != nil {
			f.IncRef()
		}
	}
	t.files = slices.Clone(files)
	t.closeOnExec = parent.closeOnExec
	return nil
}

// CloseAll closes every descriptor, and empties the table.
func (t *FDTable) CloseAll() {
	for fd := range t.files {
		t.Put(fd, nil, false)
	}
	t.files = nil
	if t.largeIn != nil {
		t.largeIn.used.LargeTables--
		t.largeIn = nil
	}
}

// CloseForExec closes the descriptors that are marked close-on-exec.
func (t *FDTable) CloseForExec() {
	for fd := range t.files {
		if t.CloseOnExec(fd) {
			t.Put(fd, nil, false)
		}
	}
}

// A DescriptorSet has a bit for each descriptor, as C's fd_set does.
type DescriptorSet [MaxDescriptors / 8]byte

// Has reports whether fd is in s.
func (s *DescriptorSet) Has(fd int) bool { return s[fd/8]&(1<<(fd%8)) != 0 }

// Put adds fd to s, or takes it out.
func (s *DescriptorSet) Put(fd int, in bool) {
	if in {
		s[fd/8] |= 1 << (fd % 8)
	} else {
		s[fd/8] &^= 1 << (fd % 8)
	}
}
