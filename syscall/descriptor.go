package syscall

import (
	"tidemark/abi"
	"tidemark/fs"
	"tidemark/proc"
)

// file returns the file that fd names, if it is open for more than O_PATH.
func file(t *thread, fd proc.Arg) (*fs.File, error) {
	f, err := t.Process.Files.Get(fd.Int())
	if err == nil && f.Flags&abi.O_PATH != 0 {
		return nil, abi.EBADF
	}
	return f, err
}

// install gives a descriptor to a file that has just been opened, or failed to be.
func install(t *thread, f *fs.File, err error, flags int) (int64, error) {
	if err != nil {
		return 0, err
	}
	return count(t.Process.Install(f, 0, flags&abi.O_CLOEXEC != 0))
}

func closeFile(t *thread, a *args) (int64, error) { return done(t.Process.Files.Close(a[0].Int())) }

func dup(t *thread, a *args) (int64, error) {
	f, err := t.Process.Files.Get(a[0].Int())
	if err != nil {
		return 0, err
	}
	return install(t, f.Hold(), nil, 0)
}

func dup2(t *thread, a *args) (int64, error) {
	if fd := a[0].Int(); fd == a[1].Int() {
		_, err := t.Process.Files.Get(fd)
		return int64(fd), err
	}
	return with(dup3, t, a[0], a[1])
}

func dup3(t *thread, a *args) (int64, error) {
	f, err := t.Process.Files.Get(a[0].Int())
	switch to, flags := a[1].Int(), a[2].Int(); {
	case flags&^abi.O_CLOEXEC != 0 || to == a[0].Int():
		return 0, abi.EINVAL
	case err != nil || uint64(to) >= t.Process.Limit(abi.RLIMIT_NOFILE):
		return 0, abi.EBADF
	default:
		t.Process.Files.Put(to, f.Hold(), flags != 0)
		return int64(to), nil
	}
}

func fcntl(t *thread, a *args) (int64, error) {
	p := t.Process
	fd := a[0].Int()
	command := a[1].Int()
	arg := a[2].Int()
	f, err := p.Files.Get(fd)
	if err != nil {
		return 0, err
	}
	const settable, largeFile = abi.O_APPEND | abi.O_NONBLOCK, 0x8000
	switch command {
	case abi.F_DUPFD, abi.F_DUPFD_CLOEXEC:
		if uint64(arg) < p.Limit(abi.RLIMIT_NOFILE) {
			return count(p.Install(f.Hold(), arg, command == abi.F_DUPFD_CLOEXEC))
		}
	case abi.F_GETFD:
		if p.Files.CloseOnExec(fd) {
			return abi.FD_CLOEXEC, nil
		}
		return 0, nil
	case abi.F_SETFD:
		p.Files.SetCloseOnExec(fd, arg&abi.FD_CLOEXEC != 0)
		return 0, nil
	case abi.F_GETFL:
		if f.Stream == nil && f.Flags&abi.O_PATH == 0 {
			return int64(f.Flags | largeFile), nil
		}
		return int64(f.Flags), nil
	case abi.F_SETFL:
		if arg&abi.O_ASYNC == 0 {
			f.Flags = f.Flags&^settable | arg&settable
			return 0, nil
		}
	case abi.F_GETPIPE_SZ:
		if f.Node.Is(abi.S_IFIFO) {
			return fs.PipeSize, nil
		}
		return 0, abi.EBADF
	}
	return 0, abi.EINVAL
}

func pipe(t *thread, a *args) (int64, error) { return with(pipe2, t, a[0]) }

func pipe2(t *thread, a *args) (int64, error) {
	flags := a[1].Int()
	if flags&^(abi.O_CLOEXEC|abi.O_NONBLOCK) != 0 {
		return 0, abi.EINVAL
	}
	r, w, err := t.Kernel.FS.NewPipe(flags)
	if err != nil {
		return 0, err
	}
	fds := [2]int32{-1, -1}
	for i, end := range [...]*fs.File{r, w} {
		if fd, failed := install(t, end, nil, flags); failed != nil {
			err = failed
		} else {
			fds[i] = int32(fd)
		}
	}
	if err == nil {
		err = proc.Store(t, a[0].Addr(), fds)
	}
	if err != nil {
		_ = t.Process.Files.Close(int(fds[0]))
		_ = t.Process.Files.Close(int(fds[1])) // either may be -1
	}
	return done(err)
}

func eventfd(t *thread, a *args) (int64, error) {
	flags := a[1].Int()
	if flags&^(abi.O_CLOEXEC|abi.O_NONBLOCK|abi.EFD_SEMAPHORE) != 0 {
		return 0, abi.EINVAL
	}
	f, err := t.Kernel.FS.NewEventCounter(uint64(uint32(a[0])), flags&abi.EFD_SEMAPHORE != 0, flags&abi.O_NONBLOCK)
	return install(t, f, err, flags)
}

func memfdCreate(t *thread, a *args) (int64, error) {
	name, err := t.CopyString(a[0].Addr(), t.Kernel.Scratch[:250])
	if err == abi.EFAULT {
		return 0, err
	}
	if err != nil || a[1].Int()&^abi.MFD_CLOEXEC != 0 {
		return 0, abi.EINVAL
	}
	f, err := t.Kernel.FS.NewFile(0o777).SetName("/memfd:" + string(name) + " (deleted)").Open(abi.O_RDWR)
	return install(t, f, err, a[1].Int()*abi.O_CLOEXEC)
}

// fsync and sync have nothing to do: there is no disk behind the files.
func fsync(t *thread, a *args) (int64, error) {
	f, err := file(t, a[0])
	if err == nil && f.Stream != nil {
		err = abi.EINVAL
	}
	return done(err)
}

func sync(*thread, *args) (int64, error) { return 0, nil }
