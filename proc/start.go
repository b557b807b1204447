package proc

import (
	"errors"
	"fmt"
	"path"

	"tidemark/abi"
	"tidemark/abi/wire"
	"tidemark/fs"
	"tidemark/mm"
)

// A Job is what the machine was started to do.
type Job struct {
	Args, Env []string // Args[0] is a path, or a name in the working directory or /bin
	Dialect   int
	Terminal  [3]bool // which of the standard streams are the launcher's terminal
	Size      abi.Winsize
}

// ErrNoSuchProgram is Start's answer to a name that leads nowhere.
var ErrNoSuchProgram = errors.New("it is neither a file on the host nor a program in the guest (`ls /bin` lists those)")

// Start makes /dev and /proc, and readies the first program.
func (k *Kernel) Start(job Job) error {
	p := &Process{k: k, Umask: 0o022, exitSignal: abi.SIGCHLD, Rules: k.defaultRules(job.Dialect)}
	t := &Thread{Process: p, Kernel: k}
	k.first = p
	k.current = t
	streams, err := k.standardStreams(job)
	if err != nil {
		return err
	}
	for fd, node := range streams {
		flags := abi.O_RDWR
		if !job.Terminal[fd] {
			flags = min(fd, abi.O_WRONLY)
		}
		f, err := node.Open(flags)
		if err != nil {
			return err
		}
		p.Files.Put(fd, f, false)
	}
	dir, err := k.FS.Root.Find(wire.WorkDir, true)
	if err != nil {
		return err
	}
	p.Dir = dir.Hold()

	k.enrol(t, nil)
	p.Group = p.PID
	p.Session = p.PID
	if k.Terminal != nil {
		k.Terminal.Foreground = p.Group
	}
	name, err := k.searchPath(job)
	if err != nil {
		return err
	}
	args := execArgs{argc: len(job.Args), envc: len(job.Env)}
	for _, list := range [...][]string{{name}, job.Args[1:], job.Env} {
		for _, s := range list {
			args.text = append(append(args.text, s...), 0)
		}
	}
	return t.exec(name, args)
}

func (k *Kernel) standardStreams(job Job) (streams [3]*fs.Node, err error) {
	k.input, streams[0] = k.FS.NewHostInput(k.Host)
	streams[1], streams[2] = k.FS.NewHostOutput(k.Host, wire.Stdout), k.FS.NewHostOutput(k.Host, wire.Stderr)
	var terminal fs.Stream
	if job.Terminal[0] {
		k.Terminal = k.FS.NewTerminal(k.Host, k, job.Size)
		k.input = k.Terminal
		terminal = k.Terminal
		k.Terminal.Listen()
	}
	if err := k.FS.Populate(k.Random, terminal); err != nil {
		return streams, err
	}
	for fd, is := range job.Terminal {
		if is {
			streams[fd], err = k.FS.Root.Find("/dev/tty", true)
			if err != nil {
				return streams, err
			}
		}
	}
	return streams, k.FS.Add("/proc", k.procRoot())
}

func (k *Kernel) searchPath(job Job) (string, error) {
	name := job.Args[0]
	candidates := []string{path.Join(wire.WorkDir, name), "/bin/" + name}
	if path.IsAbs(name) {
		candidates = []string{name}
	}
	for _, candidate := range candidates {
		if _, err := k.FS.Root.Find(candidate, true); err == nil {
			return candidate, nil
		}
	}
	return "", fmt.Errorf("cannot run %s: %w", name, ErrNoSuchProgram)
}

func (k *Kernel) defaultRules(dialect int) mm.Rules {
	rules := mm.Rules{Dialect: dialect}
	for i := range rules.Limits {
		rules.Limits[i] = abi.Rlimit{Soft: abi.RLIM_INFINITY, Hard: abi.RLIM_INFINITY}
	}
	exactly := func(n int) abi.Rlimit { return abi.Rlimit{Soft: uint64(n), Hard: uint64(n)} }
	rules.Limits[abi.RLIMIT_STACK].Soft = 8 << 20
	rules.Limits[abi.RLIMIT_CORE].Soft = 0
	rules.Limits[abi.RLIMIT_NOFILE] = exactly(fs.MaxDescriptors)
	rules.Limits[abi.RLIMIT_NPROC] = exactly(k.Limits.Threads)
	rules.Limits[abi.RLIMIT_SIGPENDING] = exactly(k.Limits.QueuedSignals)
	return rules
}
