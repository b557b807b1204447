package launch

import (
	"context"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"syscall"

	"tidemark/internal/launch/diskimage"
	"tidemark/internal/launch/hostdisk"
	"tidemark/internal/launch/image"
	"tidemark/internal/launch/receive"
	"tidemark/internal/launch/tempdir"
	"tidemark/user/size"
)

// disks are the files that a machine boots from. QEMU inherits them open, so
// those that are made for one run need no names, and none can be left behind.
type disks struct {
	kernel *os.File
	system *os.File // the guest's own programs
	job    *os.File // the program to run, its files and its arguments
	swap   *os.File // nil if there is none
	image  *os.File // Config.Disk, which is locked while it is open; nil if there is none

	host     *hostdisk.Disk    // the host's files that are shown; nil if there are none
	warnings []string          // about programs that lack a library
	receiver *receive.Receiver // takes the files that come back

	guestErrors *os.File // see guesterrors.go; may be nil
	symbols     fs.File  // the kernel's ELF file, to explain a timeout; may be nil
}

func (c *Config) openDisks(ctx context.Context, args []string) (*disks, error) {
	d := new(disks)
	if err := d.open(ctx, c, args); err != nil {
		d.close()
		return nil, err
	}
	return d, nil
}

func (d *disks) open(ctx context.Context, c *Config, args []string) error {
	// The job comes first, so that the caller's mistakes show before a slow build.
	var err error
	d.receiver, err = receive.New(c.GetTo, c.Get)
	if err != nil {
		return err
	}
	d.job, err = tempFile()
	if err != nil {
		return err
	}
	written, err := c.writeJob(d.job, args, slices.Concat(d.receiver.Paths(), c.Keep))
	if err != nil {
		return err
	}
	d.host, d.warnings, err = c.hostDisk(written)
	if err != nil {
		return err
	}

	if c.Disk != "" {
		d.image, err = diskimage.Open(c.Disk, int64(c.DiskSize)*size.MiB)
		if err != nil {
			return err
		}
	}

	images, err := c.images(ctx)
	if err != nil {
		return err
	}
	d.kernel, err = openImage(images, image.Kernel)
	if err != nil {
		return err
	}
	d.system, err = openImage(images, image.SystemDisk)
	if err != nil {
		return err
	}
	// It is opened now, because it may have been built again by the time that it is read.
	if symbols, err := images.Open(image.KernelELF); err == nil {
		d.symbols = symbols
	}

	if c.checksGuestErrors() {
		d.guestErrors, err = tempFile()
		if err != nil {
			return err
		}
	}
	if c.Swap == NoSwap {
		return nil
	}
	d.swap, err = tempFile()
	if err != nil {
		return err
	}
	return d.swap.Truncate(int64(c.Swap) * size.MiB)
}

// rewind must be called before QEMU starts. On macOS, opening /dev/fd/N shares N's offset, and QEMU reads the kernel from there.
func (d *disks) rewind() error {
	_, err := d.kernel.Seek(0, io.SeekStart)
	return err
}

// swapWarning returns a warning if the swap file cannot grow to its size. It takes up room only as it is written.
func (d *disks) swapWarning() string {
	if d.swap == nil {
		return ""
	}
	var disk syscall.Statfs_t
	info, err := d.swap.Stat()
	if err != nil || syscall.Fstatfs(int(d.swap.Fd()), &disk) != nil || disk.Blocks == 0 {
		return "" // the free space is unknown
	}
	free := disk.Bavail * uint64(disk.Bsize)
	if free >= uint64(info.Size()) {
		return ""
	}
	return fmt.Sprintf("warning: %s has room for only %d of the %d MiB of swap. %s", tempdir.Path(), free/size.MiB, info.Size()/size.MiB, swapAdvice)
}

const swapAdvice = "Make room there, set TMPDIR to another directory, or give a smaller --swap"

func (d *disks) close() {
	for _, f := range []*os.File{d.kernel, d.system, d.job, d.swap, d.image, d.guestErrors} {
		if f != nil {
			f.Close()
		}
	}
	if d.symbols != nil {
		d.symbols.Close()
	}
	if d.receiver != nil {
		d.receiver.Close()
	}
}

// images returns the caller's images, or else builds them.
func (c *Config) images(ctx context.Context) (fs.FS, error) {
	if c.Images != nil {
		return c.Images, nil
	}
	root, err := Source(ctx)
	if err != nil {
		return nil, err
	}
	dir, err := image.Build(ctx, root)
	if err != nil {
		return nil, err
	}
	return os.DirFS(dir), nil
}

// openImage returns an image as a file that QEMU can inherit. One that is
// embedded in this program has no descriptor, so it is copied to a file that has.
func openImage(images fs.FS, name string) (*os.File, error) {
	f, err := images.Open(name)
	if err != nil {
		return nil, err
	}
	if onDisk, ok := f.(*os.File); ok {
		return onDisk, nil
	}
	defer f.Close()

	copied, err := tempFile()
	if err != nil {
		return nil, err
	}
	if _, err := io.Copy(copied, f); err != nil {
		copied.Close()
		return nil, err
	}
	return copied, nil
}

// tempFile returns an empty file that has no name, and so is deleted when it is closed.
func tempFile() (*os.File, error) {
	f, err := os.CreateTemp(tempdir.Path(), "tidemark-")
	if err != nil {
		return nil, err
	}
	if err := os.Remove(f.Name()); err != nil {
		f.Close()
		return nil, err
	}
	return f, nil
}
