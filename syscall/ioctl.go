package syscall

import (
	"tidemark/abi"
	"tidemark/fs"
	"tidemark/mm"
	"tidemark/proc"
)

func ioctl(t *thread, a *args) (int64, error) {
	f, err := file(t, a[0])
	if err != nil {
		return 0, err
	}
	request, arg := a[1].Int(), a[2].Addr()
	switch request {
	case abi.FIOCLEX, abi.FIONCLEX:
		t.Process.Files.SetCloseOnExec(a[0].Int(), request == abi.FIOCLEX)
		return 0, nil
	case abi.FIONBIO:
		on, err := proc.Load[int32](t, arg)
		if on != 0 {
			f.Flags |= abi.O_NONBLOCK
		} else if err == nil {
			f.Flags &^= abi.O_NONBLOCK
		}
		return done(err)
	case abi.FIONREAD:
		if s, ok := f.Stream.(interface{ Unread() int }); ok {
			return done(proc.Store(t, arg, int32(s.Unread())))
		} else if f.Node.Is(abi.S_IFREG) {
			return done(proc.Store(t, arg, int32(f.Node.Stat().Size-*f.Cursor())))
		}
	}
	if terminal, ok := f.Stream.(*fs.Terminal); ok {
		return done(terminalIoctl(t, terminal, request, arg))
	}
	return 0, abi.ENOTTY
}

func terminalIoctl(t *thread, terminal *fs.Terminal, request int, arg mm.Addr) error {
	switch request {
	case abi.TCGETS:
		return proc.Store(t, arg, terminal.Mode())
	case abi.TCSETS, abi.TCSETSW, abi.TCSETSF:
		mode, err := proc.Load[abi.Termios](t, arg)
		if err == nil {
			if request == abi.TCSETSF {
				terminal.Flush()
			}
			terminal.SetMode(mode)
		}
		return err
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
		if err == nil {
			terminal.Resize(size)
		}
		return err
	}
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
		if err == nil && !t.Process.SessionHas(int(group)) {
			return abi.EPERM
		}
		if err == nil {
			terminal.Foreground = int(group)
		}
		return err
	}
	return abi.ENOTTY
}
