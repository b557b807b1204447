package devices

import (
	"tidemark/abi"
	"tidemark/abi/wire"
	"tidemark/fs"
)

// A HostInput is the launcher's standard input, when that is not a terminal. It
// asks for bytes only when a program wants some, so the rest stay on the host.
type HostInput struct {
	fs.Notifier
	host         fs.Host
	buffer, rest []byte
	asked, ended bool
}

// NewHostInput returns the stream, and an inode that opens it.
func NewHostInput(files *fs.FS, host fs.Host) (*HostInput, *fs.Inode) {
	in := &HostInput{Notifier: files.NewNotifier(), host: host}
	return in, newDevice(files, abi.S_IFIFO|0o400, 0, in).SetName("pipe:[stdin]")
}

// Receive takes the launcher's answer. No bytes means the end.
func (in *HostInput) Receive(p []byte) {
	in.buffer = append(in.buffer[:0], p...)
	in.rest = in.buffer
	in.asked = false
	in.ended = len(p) == 0
	in.Notify()
}

// Ready asks the launcher for more if there is none.
func (in *HostInput) Ready() uint32 {
	switch {
	case len(in.rest) > 0:
		return abi.POLLIN
	case in.ended:
		return abi.POLLHUP
	case !in.asked:
		in.asked = true
		in.host.Send(wire.WantInput, nil)
	}
	return 0
}

func (in *HostInput) Read(p []byte) (int, error) {
	if in.Ready() == 0 {
		return 0, abi.EAGAIN
	}
	n := copy(p, in.rest)
	in.rest = in.rest[n:]
	return n, nil
}

// Awaited reports whether the launcher has been asked for bytes, and has not answered.
func (in *HostInput) Awaited() bool { return in.asked }

// Unread returns how many bytes a read could take.
func (in *HostInput) Unread() int { return len(in.rest) }

func (*HostInput) Write([]byte) (int, error) { return 0, abi.EBADF }

// Close does nothing: the stream can be opened again through /dev/stdin.
func (*HostInput) Close() {}

type hostOutput struct {
	fs.Notifier
	host fs.Host
	kind wire.Kind
}

// NewHostOutput returns an inode that opens the launcher's wire.Stdout or wire.Stderr.
func NewHostOutput(files *fs.FS, host fs.Host, kind wire.Kind) *fs.Inode {
	return newDevice(files, abi.S_IFIFO|0o200, 0, &hostOutput{Notifier: files.NewNotifier(), host: host, kind: kind}).SetName("pipe:[output]")
}

func (out *hostOutput) Write(p []byte) (int, error) {
	out.host.Send(out.kind, p)
	return len(p), nil
}

func (*hostOutput) Read([]byte) (int, error) { return 0, abi.EBADF }
func (*hostOutput) Ready() uint32            { return abi.POLLOUT }
func (*hostOutput) Close()                   {}
