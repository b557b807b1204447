package proc

import (
	"errors"
	"fmt"
	"path"
	"strings"

	"tidemark/abi"
	"tidemark/abi/wire"
	"tidemark/fs"
	"tidemark/fs/devices"
	"tidemark/fs/tty"
	"tidemark/mm"
	"tidemark/mm/disk"
	"tidemark/proc/loader"
)

// A Job is what the machine was started to do.
type Job struct {
	Args, Env []string       // Args[0] is a path, or a name in the working directory, on PATH or in /bin
	Get       []string       // paths to send to the launcher when the program has ended
	HostDisk  disk.Device    // the files of --host, which appear wherever no other file has the name. It may be nil
	Disk      *fs.DiskConfig // the disk to mount, or nil
	Dialect   int
	Terminal  [3]bool // which of the standard streams are the launcher's terminal
	Size      abi.Winsize
}

// ErrNoSuchProgram is Start's error for a program that it cannot find.
var ErrNoSuchProgram = errors.New("it is neither a file on the host nor a program in the guest")

// RefusalStatus returns the status that env(1) would give if it could not start a program because of err.
func RefusalStatus(err error) byte {
	const failed, cannotRun, notFound = 125, 126, 127
	if errors.Is(err, ErrNoSuchProgram) {
		return notFound
	}
	if _, unloadable := errors.AsType[*loader.Error](err); unloadable || errors.Is(err, abi.EACCES) {
		return cannotRun
	}
	return failed
}

// Start creates /dev, and makes the first program ready to run.
func (k *Kernel) Start(job Job) error {
	if err := k.start(job); err != nil {
		k.unmountDisk()
		return err
	}
	if k.FS.Disk != nil {
		k.Sched.Start(&k.diskThread.Task, diskThread{k.diskThread})
	}
	return nil
}

func (k *Kernel) start(job Job) error {
	k.initProcess.Settings = k.defaultSettings(job.Dialect)
	k.filesToSend = job.Get
	if err := k.makeVDSO(); err != nil {
		return err
	}
	t := k.newInitialThread()
	k.first = t.Process
	k.current = t
	if err := k.openStreams(t.Process, job); err != nil {
		return err
	}
	if job.Disk != nil {
		if err := k.mountDisk(*job.Disk); err != nil {
			return err
		}
	}
	if job.HostDisk != nil {
		if _, err := k.FS.Mount(job.HostDisk); err != nil {
			return err
		}
	}
	if k.Terminal != nil {
		k.Terminal.Foreground = t.Process.Group
	}
	return t.launch(job.Args, job.Env)
}

// First returns the process of the first program.
func (k *Kernel) First() *Process { return k.first }

// IsStopping reports whether the first program has ended.
func (k *Kernel) IsStopping() bool { return k.first.isZombie() }

// AsInitProcess calls do as process 1, so that the work is not attributed to the thread that was interrupted.
func (k *Kernel) AsInitProcess(do func()) {
	interrupted := k.current
	k.current = k.initThread
	do()
	k.current = interrupted
}

// Spawn starts another program as a child of process 1. It must be called from AsInitProcess.
func (k *Kernel) Spawn(argv, env []string, openStreams func(*Process) error, onExit func(status int)) error {
	if k.tasks >= k.Limits.Threads {
		return fmt.Errorf("cannot run %s: %w", argv[0], abi.EAGAIN)
	}
	t := k.newInitialThread()
	p := t.Process
	k.current = t
	p.onEnd = func() { onExit(p.exitStatus.shellStatus()) }
	err := openStreams(p)
	if err == nil {
		err = t.launch(argv, env)
	}
	if err != nil {
		p.Files.CloseAll()
	}
	return err
}

// newInitialThread returns the thread of a new process that was not created by fork. The process has its own
// session, and nothing else yet.
func (k *Kernel) newInitialThread() *Thread {
	id := k.newID()
	p := &Process{k: k, PID: id, Group: id, Session: id, Umask: 0o022, exitSignal: abi.SIGCHLD, Settings: k.initProcess.Settings}
	return &Thread{ID: id, Process: p, Kernel: k}
}

// launch makes t, from newInitialThread, ready to run a program in the working directory.
func (t *Thread) launch(argv, env []string) error {
	k, p := t.Kernel, t.Process
	dir, err := k.FS.Root.Find(wire.WorkDir, true)
	if err != nil {
		return err
	}
	name, err := k.searchPath(argv[0], env)
	if err != nil {
		return err
	}
	args, err := p.newArgs()
	if err != nil {
		return err
	}
	defer args.Release()
	err = errors.Join(args.AppendAll(append([]string{name}, argv[1:]...), &args.Argc), args.AppendAll(env, &args.Envc))
	if err != nil {
		return fmt.Errorf("cannot run %s: %w", name, err)
	}
	p.WorkDir = dir.IncRef()
	program, err := p.load(name, args, false)
	if err != nil {
		dir.DecRef()
		return fmt.Errorf("cannot run %s: %w", name, err)
	}
	k.addThread(t, nil)
	t.startProgram(name, program)
	return nil
}

// openStreams makes the devices, and connects p's standard streams to the launcher's.
func (k *Kernel) openStreams(p *Process, job Job) error {
	input, inputNode := devices.NewHostInput(k.FS, k.Host)
	k.input = input
	var terminal fs.Stream
	if job.Terminal[0] {
		k.Terminal = tty.New(k.FS, k.Host, k, job.Size)
		k.Terminal.Listen()
		k.input = k.Terminal
		terminal = k.Terminal
	}
	if err := devices.Populate(k.FS, k.Random, terminal); err != nil {
		return err
	}
	ttyNode, err := k.FS.Root.Find("/dev/tty", true)
	if err != nil {
		return err
	}

	type stream struct {
		node  *fs.Inode
		flags int
	}
	streams := [...]stream{
		{node: inputNode, flags: abi.O_RDONLY},
		{node: devices.NewHostOutput(k.FS, k.Host, wire.Stdout), flags: abi.O_WRONLY},
		{node: devices.NewHostOutput(k.FS, k.Host, wire.Stderr), flags: abi.O_WRONLY},
	}
	for fd, s := range streams {
		if job.Terminal[fd] {
			s = stream{node: ttyNode, flags: abi.O_RDWR}
		}
		f, err := s.node.Open(s.flags)
		if err != nil {
			return err
		}
		p.Files.Put(fd, f, false)
	}
	return nil
}

// searchPath looks for a program in the working directory, then in the directories of env's PATH, and last in /bin.
func (k *Kernel) searchPath(name string, env []string) (string, error) {
	directories := []string{wire.WorkDir}
	for _, variable := range env {
		if list, isPath := strings.CutPrefix(variable, "PATH="); isPath {
			directories = append(directories, strings.Split(list, ":")...)
		}
	}
	var candidates []string
	for _, directory := range append(directories, "/bin") {
		candidates = append(candidates, path.Join(wire.FromWorkDir(directory), name))
	}
	if path.IsAbs(name) {
		candidates = []string{name}
	}
	for _, candidate := range candidates {
		if _, err := k.FS.Root.Find(candidate, true); err == nil {
			return candidate, nil
		}
	}
	if strings.Contains(name, "/") {
		return "", fmt.Errorf("cannot run %s: %w", name, ErrNoSuchProgram)
	}
	return "", fmt.Errorf("cannot run %s: %w (`ls /bin` lists those, and --tools adds the host's)", name, ErrNoSuchProgram)
}

func (k *Kernel) defaultSettings(dialect int) mm.Settings {
	settings := mm.Settings{Dialect: dialect}
	for i := range settings.Limits {
		settings.Limits[i] = abi.Rlimit{Soft: abi.RLIM_INFINITY, Hard: abi.RLIM_INFINITY}
	}
	exactly := func(n int) abi.Rlimit { return abi.Rlimit{Soft: uint64(n), Hard: uint64(n)} }
	settings.Limits[abi.RLIMIT_STACK].Soft = 8 << 20
	settings.Limits[abi.RLIMIT_CORE].Soft = 0
	settings.Limits[abi.RLIMIT_MEMLOCK] = exactly(8 << 20)
	settings.Limits[abi.RLIMIT_NOFILE] = abi.Rlimit{Soft: fs.UsualDescriptors, Hard: fs.MaxDescriptors}
	settings.Limits[abi.RLIMIT_NPROC] = exactly(k.Limits.Threads)
	settings.Limits[abi.RLIMIT_SIGPENDING] = exactly(k.Limits.QueuedSignals)
	return settings
}
