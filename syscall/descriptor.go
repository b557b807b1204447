package syscall

import (
	"tidemark/abi"
	"tidemark/fs"
	"tidemark/fs/event"
	"tidemark/fs/pipe"
	"tidemark/mm"
	"tidemark/proc"
)

// The system calls that make, copy and close descriptors.

// file returns the file that fd names, if it is open for more than O_PATH.
func file(t *thread, fd proc.Arg) (*fs.File, error) {
	f, err := t.Process.Files.Get(fd.Int())
	if err == nil && f.Flags&abi.O_PATH != 0 {
		return nil, abi.EBADF
	}
	return f, err
}

// install gives f the lowest free descriptor, or closes it. The only flag that it uses is O_CLOEXEC.
func install(t *thread, f *fs.File, flags int) (int64, error) {
	return number(t.Process.Install(f, 0, flags&abi.O_CLOEXEC != 0))
}

// inRange reports whether t's limit allows a descriptor of this number.
func inRange(t *thread, fd int) bool {
	return fd >= 0 && uint64(fd) < t.Process.Limit(abi.RLIMIT_NOFILE)
}

func closeFile(t *thread, a *args) (int64, error) {
	fd := a[0].Int()
	return done(t.Process.Files.Close(fd))
}

func dup(t *thread, a *args) (int64, error) {
	fd := a[0].Int()
	f, err := t.Process.Files.Get(fd)
	if err != nil {
		return 0, err
	}
	return install(t, f.IncRef(), 0)
}

func dup2(t *thread, a *args) (int64, error) {
	from, to := a[0], a[1]
	if from.Int() != to.Int() {
		return forward(dup3, t, from, to)
	}
	_, err := t.Process.Files.Get(from.Int())
	return number(to.Int(), err)
}

func dup3(t *thread, a *args) (int64, error) {
	from, to, flags := a[0].Int(), a[1].Int(), a[2].Int()
	if flags&^abi.O_CLOEXEC != 0 || to == from {
		return 0, abi.EINVAL
	}
	f, err := t.Process.Files.Get(from)
	if err != nil || !inRange(t, to) {
		return 0, abi.EBADF
	}
	if err := t.Process.Files.MakeRoom(t.Kernel.FS, to); err != nil {
		return 0, err
	}
	t.Process.Files.Put(to, f.IncRef(), flags&abi.O_CLOEXEC != 0)
	return int64(to), nil
}

func fcntl(t *thread, a *args) (int64, error) {
	fd, command, arg := a[0].Int(), a[1].Int(), a[2].Int()
	p := t.Process
	f, err := p.Files.Get(fd)
	if err != nil {
		return 0, err
	}
	switch command {
	case abi.F_DUPFD, abi.F_DUPFD_CLOEXEC:
		if !inRange(t, arg) {
			return 0, abi.EINVAL
		}
		return number(p.Install(f.IncRef(), arg, command == abi.F_DUPFD_CLOEXEC))
	case abi.F_GETFD:
		if p.Files.CloseOnExec(fd) {
			return abi.FD_CLOEXEC, nil
		}
		return 0, nil
	case abi.F_SETFD:
		p.Files.SetCloseOnExec(fd, arg&abi.FD_CLOEXEC != 0)
		return 0, nil
	case abi.F_GETFL:
		const largeFile = 0x8000 // Linux adds O_LARGEFILE to every file that it opens by name
		if f.Stream == nil && f.Flags&abi.O_PATH == 0 {
			return int64(f.Flags | largeFile), nil
		}
		return int64(f.Flags), nil
	case abi.F_SETFL:
		const settable = abi.O_APPEND | abi.O_NONBLOCK
		if arg&abi.O_ASYNC != 0 {
			return 0, abi.EINVAL
		}
		f.Flags = f.Flags&^settable | arg&settable
		return 0, nil
	case abi.F_GETPIPE_SZ, abi.F_SETPIPE_SZ:
		return number(pipeSize(t, f, command, uint32(arg)))
	case abi.F_GETLK, abi.F_SETLK, abi.F_SETLKW, abi.F_OFD_GETLK, abi.F_OFD_SETLK, abi.F_OFD_SETLKW:
		return done(lockBytes(t, a[0], command, a[2].Addr()))
	}
	return 0, abi.EINVAL
}

func pipeSize(t *thread, f *fs.File, command int, size uint32) (int, error) {
	end, isPipe := f.Stream.(*pipe.End)
	switch {
	case isPipe && command == abi.F_SETPIPE_SZ:
		return end.Resize(t.Kernel.Memory, size, t.Kernel.Scratch[:])
	case isPipe:
		return end.Size(), nil
	case command == abi.F_GETPIPE_SZ && f.Stream != nil && f.Inode.Is(abi.S_IFIFO): // one of the launcher's streams
		return pipe.DefaultSize, nil
	}
	return 0, abi.EBADF
}

func oldPipe(t *thread, a *args) (int64, error) {
	out := a[0]
	return forward(pipe2, t, out)
}

func pipe2(t *thread, a *args) (int64, error) {
	out, flags := a[0].Addr(), a[1].Int()
	if flags&^(abi.O_CLOEXEC|abi.O_NONBLOCK) != 0 {
		return 0, abi.EINVAL
	}
	r, w, err := pipe.New(t.Kernel.FS, flags)
	if err != nil {
		return 0, err
	}
	return done(installPair(t, r, w, flags, out))
}

// installPair gives two files descriptors, and stores those at out. If it fails, both are closed.
func installPair(t *thread, first, second *fs.File, flags int, out mm.Addr) error {
	files := &t.Process.Files
	firstFD, err := install(t, first, flags)
	if err != nil {
		second.DecRef()
		return err
	}
	secondFD, err := install(t, second, flags)
	if err != nil {
		_ = files.Close(int(firstFD)) // it is open
		return err
	}
	if err := proc.Store(t, out, [2]int32{int32(firstFD), int32(secondFD)}); err != nil {
		_ = files.Close(int(firstFD))
		_ = files.Close(int(secondFD))
		return err
	}
	return nil
}

func eventfd(t *thread, a *args) (int64, error) {
	value, flags := uint32(a[0]), a[1].Int()
	if flags&^(abi.O_CLOEXEC|abi.O_NONBLOCK|abi.EFD_SEMAPHORE) != 0 {
		return 0, abi.EINVAL
	}
	f, err := event.NewEventCounter(t.Kernel.FS, uint64(value), flags&abi.EFD_SEMAPHORE != 0, flags&abi.O_NONBLOCK)
	if err != nil {
		return 0, err
	}
	return install(t, f, flags)
}

func memfdCreate(t *thread, a *args) (int64, error) {
	nameAddr, flags := a[0].Addr(), a[1].Int()
	const longestName = 250
	name, err := t.CopyString(nameAddr, t.Kernel.Scratch[:longestName])
	if err == abi.EFAULT {
		return 0, err
	}
	if err != nil || flags&^abi.MFD_CLOEXEC != 0 {
		return 0, abi.EINVAL
	}
	n := t.Kernel.FS.NewFile(0o777).SetName("/memfd:" + string(name) + " (deleted)")
	f, err := n.Open(abi.O_RDWR)
	if err != nil {
		return 0, err
	}
	return number(t.Process.Install(f, 0, flags&abi.MFD_CLOEXEC != 0))
}
