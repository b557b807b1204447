package syscall

import (
	"tidemark/abi"
	"tidemark/fs"
	"tidemark/fs/tty"
	"tidemark/mm"
	"tidemark/proc"
	"tidemark/sched"
)

func ioctl(t *thread, a *args) (int64, error) {
	fd, request, arg := a[0], uint32(a[1]), a[2].Addr()
	f, err := file(t, fd)
	if err != nil {
		return 0, err
	}
	switch request {
	case abi.FIOCLEX, abi.FIONCLEX:
		t.Process.Files.SetCloseOnExec(fd.Int(), request == abi.FIOCLEX)
		return 0, nil
	case abi.FIONBIO:
		return done(setNonblocking(t, f, arg))
	case abi.FIONREAD:
		return done(storeUnread(t, f, arg))
	}
	terminal, ok := f.Stream.(*tty.Terminal)
	if !ok {
		return 0, abi.ENOTTY
	}
	switch request {
	case abi.TCSETS, abi.TCSETSW, abi.TCSETSF, abi.TCSETS2, abi.TCSETSW2, abi.TCSETSF2, abi.TCFLSH, abi.TCSBRK, abi.TIOCSPGRP:
		err := awaitForeground(t, terminal)
		if err == abi.EIO && request == abi.TIOCSPGRP {
			err = abi.ENOTTY
		}
		if err != nil {
			return 0, restartable(err)
		}
	}
	return done(terminalIoctl(t, terminal, request, arg))
}

// awaitForeground stops a background job that tries to change the terminal, until it is in the foreground.
func awaitForeground(t *thread, terminal *tty.Terminal) error {
	for {
		if err := t.Kernel.MayWrite(terminal.Foreground); err != abi.EAGAIN {
			return err
		}
		if t.Wait(nil, t.Kernel.Sched.Now()+sched.TimeSlice) == abi.EINTR {
			return abi.EINTR
		}
	}
}

func setNonblocking(t *thread, f *fs.File, arg mm.Addr) error {
	on, err := proc.Load[int32](t, arg)
	if err != nil {
		return err
	}
	if on != 0 {
		f.Flags |= abi.O_NONBLOCK
	} else {
		f.Flags &^= abi.O_NONBLOCK
	}
	return nil
}

func storeUnread(t *thread, f *fs.File, arg mm.Addr) error {
	if n := f.Unread(); n >= 0 {
		return proc.Store(t, arg, int32(n))
	}
	if f.Inode.Is(abi.S_IFREG) {
		return proc.Store(t, arg, int32(f.Inode.Stat().Size-*f.Offset()))
	}
	return abi.ENOTTY
}

func terminalIoctl(t *thread, terminal *tty.Terminal, request uint32, arg mm.Addr) error {
	switch request {
	case abi.TCGETS:
		return proc.Store(t, arg, terminal.Mode().Termios)
	case abi.TCGETS2:
		return proc.Store(t, arg, terminal.Mode())
	case abi.TCSETS, abi.TCSETSW, abi.TCSETSF, abi.TCSETS2, abi.TCSETSW2, abi.TCSETSF2:
		return setTerminalMode(t, terminal, request, arg)
	case abi.TCFLSH:
		if arg != abi.TCOFLUSH {
			terminal.Flush()
		}
		return nil
	case abi.TCSBRK: // output is never held back, so it has always drained
		return nil
	case abi.TIOCGWINSZ:
		return proc.Store(t, arg, terminal.Size)
	case abi.TIOCSWINSZ:
		size, err := proc.Load[abi.Winsize](t, arg)
		if err != nil {
			return err
		}
		terminal.Resize(size)
		return nil
	}
	return jobControlIoctl(t, terminal, request, arg)
}

func setTerminalMode(t *thread, terminal *tty.Terminal, request uint32, arg mm.Addr) error {
	mode := terminal.Mode()
	given := abi.Bytes(&mode)
	if request == abi.TCSETS || request == abi.TCSETSW || request == abi.TCSETSF { // the older structure has no speeds
		given = abi.Bytes(&mode.Termios)
	}
	if _, err := t.CopyIn(arg, given); err != nil {
		return err
	}
	if request == abi.TCSETSF || request == abi.TCSETSF2 {
		terminal.Flush()
	}
	terminal.SetMode(mode)
	return nil
}

func jobControlIoctl(t *thread, terminal *tty.Terminal, request uint32, arg mm.Addr) error {
	if !t.Process.HasTerminal() {
		return abi.ENOTTY
	}
	switch request {
	case abi.TIOCSCTTY:
		return nil
	case abi.TIOCGPGRP:
		return proc.Store(t, arg, int32(terminal.Foreground))
	case abi.TIOCSPGRP:
		group, err := proc.Load[int32](t, arg)
		if err != nil {
			return err
		}
		if !t.Process.SessionHas(int(group)) {
			return abi.EPERM
		}
		terminal.Foreground = int(group)
		return nil
	}
	return abi.ENOTTY
}
