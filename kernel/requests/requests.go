// Package requests serves what a test can ask of a machine while it runs: to signal the first program, to run
// another, or to read or write a file. Each request is served at an interrupt, and never sleeps.
package requests

import (
	"errors"
	"slices"

	"tidemark/abi"
	"tidemark/abi/wire"
	"tidemark/fs"
	"tidemark/fs/devices"
	"tidemark/mm"
	"tidemark/proc"
)

// A replier sends the replies to one request. It is also the fs.Host of another program's output.
type replier struct {
	host fs.Host
	id   uint64
}

func (r replier) reply(part wire.Part, number int, data []byte) {
	r.host.Send(wire.Answer, wire.Reply{ID: r.id, Part: part, Number: uint64(number), Data: data}.Encode())
}

// Send implements fs.Host, for wire.Stdout and wire.Stderr.
func (r replier) Send(kind wire.Kind, body []byte) {
	part := wire.Output
	if kind == wire.Stderr {
		part = wire.ErrorOutput
	}
	for piece := range slices.Chunk(body, wire.MaxReplyData) {
		r.reply(part, 0, piece)
	}
}

func (r replier) finish(err error) {
	if err == nil {
		r.reply(wire.Done, 0, nil)
		return
	}
	errno, _ := errors.AsType[abi.Errno](err)
	r.reply(wire.Failed, int(errno), []byte(err.Error()))
}

// Serve serves the request in body.
func Serve(k *proc.Kernel, body []byte) {
	request, err := wire.DecodeRequest(slices.Clone(body))
	if err != nil {
		return
	}
	k.WhenDiskIsIdle(func() {
		if !k.IsStopping() { // otherwise the launcher will soon see that the machine has stopped
			serve(k, request)
		}
	})
}

func serve(k *proc.Kernel, request wire.Request) {
	to := replier{host: k.Host, id: request.ID}
	name := wire.FromWorkDir(request.Path)
	switch request.Op {
	case wire.SignalFirst:
		to.finish(k.First().Signal(abi.SigInfo{Signal: abi.Signal(request.Number), Code: abi.SI_USER}))
	case wire.RunAnother:
		if err := runAnother(k, request.Args, request.Env, to); err != nil {
			to.reply(wire.Failed, int(proc.RefusalStatus(err)), []byte(err.Error()))
		}
	case wire.ReadFile:
		to.finish(sendFile(k, name, to))
	case wire.CreateFile:
		to.finish(writeFile(k, name, abi.O_CREAT|abi.O_TRUNC, uint32(request.Number), request.Data))
	case wire.AppendFile:
		to.finish(writeFile(k, name, abi.O_APPEND, 0, request.Data))
	}
}

// runAnother starts a program beside the first. It has no input, and its output and its exit status are replies.
func runAnother(k *proc.Kernel, argv, env []string, to replier) error {
	openStreams := func(p *proc.Process) error {
		null, err := k.FS.Root.OpenPath("/dev/null", abi.O_RDONLY, 0)
		if err != nil {
			return err
		}
		p.Files.Put(0, null, false)
		for i, kind := range [...]wire.Kind{wire.Stdout, wire.Stderr} {
			f, err := devices.NewHostOutput(k.FS, to, kind).Open(abi.O_WRONLY)
			if err != nil {
				return err
			}
			p.Files.Put(1+i, f, false)
		}
		return nil
	}
	return k.Spawn(argv, env, openStreams, func(status int) { to.reply(wire.Done, status, nil) })
}

// openRegular refuses anything else, since a pipe or a device might wait, or never end.
func openRegular(k *proc.Kernel, name string, flags int, perm uint32) (*fs.File, error) {
	n, err := k.FS.Root.Find(name, true)
	if err == nil && n.Is(abi.S_IFDIR) {
		return nil, abi.EISDIR
	}
	if err == nil && !n.Is(abi.S_IFREG) {
		return nil, abi.EINVAL
	}
	return k.FS.Root.OpenPath(name, flags, perm)
}

func sendFile(k *proc.Kernel, name string, to replier) error {
	const largest = 256 << 20 // /proc/PID/pagemap has a thousand times that
	f, err := openRegular(k, name, abi.O_RDONLY, 0)
	if err != nil {
		return err
	}
	defer f.DecRef()
	for *f.Offset() <= largest {
		n, err := f.Read(k.Scratch[:], f.Offset())
		if n == 0 || err != nil {
			return err
		}
		to.Send(wire.Stdout, k.Scratch[:n])
	}
	return abi.EFBIG
}

func writeFile(k *proc.Kernel, name string, flags int, perm uint32, data []byte) error {
	f, err := openRegular(k, name, abi.O_WRONLY|flags, perm)
	if err != nil {
		return err
	}
	defer f.DecRef()
	for len(data) > 0 {
		n, err := f.Write(data, f.Offset(), abi.RLIM_INFINITY)
		if err == mm.ErrMustWriteBack {
			err = k.FS.Disk.MakeRoom(k.FS.Disk.Refused())
		}
		if err != nil {
			return err
		}
		data = data[n:]
	}
	return nil
}
