package fs

import (
	"slices"

	"tidemark/abi"
)

// MaxDescriptors is the most descriptors that one process can have.
const MaxDescriptors = 1024

// A Table is a process's descriptors.
type Table struct {
	files       []*File
	closeOnExec DescriptorSet
	awaited     *Lock // by its process, if that is waiting for one
}

// Len returns a number above every open descriptor.
func (t *Table) Len() int { return len(t.files) }

// Get returns the file that fd names.
func (t *Table) Get(fd int) (*File, error) {
	if fd < 0 || fd >= len(t.files) || t.files[fd] == nil {
		return nil, abi.EBADF
	}
	return t.files[fd], nil
}

// Lowest returns the lowest free descriptor from from up to, and not including, limit.
func (t *Table) Lowest(from, limit int) (int, error) {
	for fd := from; fd < limit; fd++ {
		if fd >= len(t.files) || t.files[fd] == nil {
			return fd, nil
		}
	}
	return 0, abi.EMFILE
}

// Put makes fd name f, closing what it named. It takes over the caller's reference.
func (t *Table) Put(fd int, f *File, closeOnExec bool) {
	for len(t.files) <= fd {
		t.files = append(t.files, nil)
	}
	if old := t.files[fd]; old != nil {
		old.Node.dropLocks(t) // as POSIX has it, closing any descriptor of a file is enough
		old.Release()
	}
	t.files[fd] = f
	t.SetCloseOnExec(fd, closeOnExec)
}

// Close closes fd.
func (t *Table) Close(fd int) error {
	if _, err := t.Get(fd); err != nil {
		return err
	}
	t.Put(fd, nil, false)
	return nil
}

// CloseOnExec reports whether exec closes fd.
func (t *Table) CloseOnExec(fd int) bool { return t.closeOnExec.Has(fd) }

// SetCloseOnExec sets whether exec closes fd.
func (t *Table) SetCloseOnExec(fd int, on bool) { t.closeOnExec.Put(fd, on) }

// Clone returns a copy of t, for fork.
func (t *Table) Clone() Table {
	for _, f := range t.files {
		if f != nil {
			f.Hold()
		}
	}
	return Table{files: slices.Clone(t.files), closeOnExec: t.closeOnExec}
}

// CloseAll closes every descriptor.
func (t *Table) CloseAll() {
	for fd := range t.files {
		t.Put(fd, nil, false)
	}
}

// CloseForExec closes those that are marked.
func (t *Table) CloseForExec() {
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
