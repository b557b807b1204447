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
	closeOnExec [MaxDescriptors / 64]uint64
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
		old.Release()
	}
	t.files[fd] = f
	t.SetCloseOnExec(fd, closeOnExec)
}

// Close closes fd.
func (t *Table) Close(fd int) error {
	_, err := t.Get(fd)
	if err == nil {
		t.Put(fd, nil, false)
	}
	return err
}

// CloseOnExec reports whether exec closes fd.
func (t *Table) CloseOnExec(fd int) bool { return t.closeOnExec[fd/64]>>(fd%64)&1 != 0 }

// SetCloseOnExec sets whether exec closes fd.
func (t *Table) SetCloseOnExec(fd int, on bool) {
	t.closeOnExec[fd/64] &^= 1 << (fd % 64)
	if on {
		t.closeOnExec[fd/64] |= 1 << (fd % 64)
	}
}

// Clone returns a copy of t, for fork.
func (t *Table) Clone() Table {
	for _, f := range t.files {
		if f != nil {
			f.Hold()
		}
	}
	return Table{files: slices.Clone(t.files), closeOnExec: t.closeOnExec}
}

// CloseAll closes every descriptor or, for exec, only those that are marked.
func (t *Table) CloseAll(onlyMarked bool) {
	for fd := range t.files {
		if !onlyMarked || t.CloseOnExec(fd) {
			t.Put(fd, nil, false)
		}
	}
}
