// Package diskimage creates, checks, locks and copies the files on the host that --disk mounts.
package diskimage

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"syscall"
	"time"

	"tidemark/fs/ext3"
	"tidemark/fs/journal"
)

// Open opens the image in the named file, and locks it until the file is closed. If there is no such file, Open creates an image
// of the given size in bytes. It refuses an image that the kernel could not mount, and never changes an existing one.
func Open(name string, size int64) (*os.File, error) {
	f, err := os.OpenFile(name, os.O_RDWR|syscall.O_NONBLOCK, 0)
	if errors.Is(err, fs.ErrNotExist) {
		if err := create(name, size); err != nil {
			return nil, fmt.Errorf("cannot create the disk image %s: %w", name, withoutPath(err))
		}
		f, err = os.OpenFile(name, os.O_RDWR, 0)
	}
	if err == nil {
		err = lockAndCheck(f)
	}
	if err != nil {
		f.Close()
		return nil, fmt.Errorf("cannot use the disk image %s: %w%s", name, withoutPath(err), advice(err, name))
	}
	return f, nil
}

func withoutPath(err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		return e.Err
	}
	return err
}

var errInUse = errors.New("another machine has it open")

func lockAndCheck(f *os.File) error {
	info, err := f.Stat()
	if err != nil {
		return err
	}
	if !info.Mode().IsRegular() {
		return errors.New("it is not a regular file")
	}
	err = syscall.Flock(int(f.Fd()), syscall.LOCK_EX|syscall.LOCK_NB)
	if err == syscall.EWOULDBLOCK || err == nil && isOpenInQEMU(f) {
		return errInUse
	}
	if err != nil {
		return err
	}
	return ext3.Check(Device{Storage: fileStorage{f}, Bytes: info.Size()})
}

// isOpenInQEMU reports whether some other QEMU uses f. QEMU locks ranges of its images, which flock does not notice on Linux.
func isOpenInQEMU(f *os.File) bool {
	lock := syscall.Flock_t{Type: syscall.F_WRLCK}
	err := syscall.FcntlFlock(f.Fd(), syscall.F_GETLK, &lock)
	return err == nil && lock.Type != syscall.F_UNLCK && lock.Len != 0 // on macOS, our own flock appears as a lock on the whole file
}

func advice(err error, name string) string {
	const newName = "give --disk the name of a file that does not exist, and Tidemark creates a new image"
	switch {
	case errors.Is(err, errInUse):
		return ". Stop that machine, or use a copy of the image"
	case errors.Is(err, ext3.ErrNotExt3):
		return ". To start with an empty disk, " + newName
	case errors.Is(err, ext3.ErrUnsupported), errors.Is(err, journal.ErrUnsupported):
		return ". Make the image with mke2fs -t ext3, or " + newName
	case errors.Is(err, ext3.ErrCorrupt), errors.Is(err, ext3.ErrNotClean), errors.Is(err, journal.ErrCorrupt):
		return ". Repair it with: e2fsck -f " + name
	}
	return ""
}

// create formats a temporary file, and then gives it the name. So an image is never left half made.
func create(name string, size int64) error {
	f, err := os.OpenFile(filepath.Join(filepath.Dir(name), ".tidemark-"+rand.Text()), os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	defer os.Remove(f.Name())
	defer f.Close()
	if err := f.Truncate(size); err != nil {
		return err
	}
	var uuid [16]byte
	rand.Read(uuid[:])
	if err := ext3.Format(Device{Storage: fileStorage{f}, Bytes: size}, time.Duration(time.Now().UnixNano()), uuid); err != nil {
		return err
	}
	// Unlike a rename, a link cannot replace an image that another machine has just created. But not every file system has links.
	if err := os.Link(f.Name(), name); err == nil || errors.Is(err, fs.ErrExist) {
		return nil
	}
	return os.Rename(f.Name(), name)
}

// Copy copies an image to a new file. It skips the holes, which are most of a new image.
func Copy(from *os.File, name string) error {
	info, err := from.Stat()
	if err != nil {
		return err
	}
	to, err := os.Create(name)
	if err != nil {
		return err
	}
	seekData, seekHole := 3, 4 // SEEK_DATA and SEEK_HOLE, which package syscall lacks
	if runtime.GOOS == "darwin" {
		seekData, seekHole = 4, 3
	}
	err = to.Truncate(info.Size())
	for end := int64(0); end < info.Size() && err == nil; {
		start, seekErr := from.Seek(end, seekData)
		if errors.Is(seekErr, syscall.ENXIO) { // the rest is a hole
			break
		}
		if seekErr != nil {
			start = end
		}
		if end, seekErr = from.Seek(start, seekHole); seekErr != nil {
			end = info.Size()
		}
		_, err = io.Copy(io.NewOffsetWriter(to, start), io.NewSectionReader(from, start, end-start))
	}
	return errors.Join(err, to.Close())
}
