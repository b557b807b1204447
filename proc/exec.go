package proc

import (
	"errors"
	"fmt"
	"path"

	"tidemark/abi"
	"tidemark/boot"
	"tidemark/fs"
	"tidemark/mm"
	"tidemark/proc/loader"
)

// Exec is execve. If it fails, the process is unchanged.
func (t *Thread) Exec(name string, argv, envp mm.Addr) error {
	// The pages that have been read may be evicted again while t sleeps. So the last attempt waits for the disk without sleeping.
	const attempts = 10
	for i := 1; ; i++ {
		err := t.tryExec(name, argv, envp, i < attempts)
		missing, mustWait := errors.AsType[*loader.NotInRAM](err)
		switch {
		case !mustWait:
			return t.execErrno(err)
		case !t.WaitForDisk(missing.Wait, 0):
			return abi.EINTR
		case missing.Wait.Err() != nil:
			return abi.EIO
		}
	}
}

func (t *Thread) tryExec(name string, argv, envp mm.Addr, maySleep bool) error {
	args, err := t.Process.newArgs()
	if err != nil {
		return err
	}
	defer args.Release()
	if err := t.readArgs(args, argv, envp); err != nil {
		return err
	}
	return t.exec(name, args, maySleep)
}

// execErrno returns the errno for a failed exec, and prints the reason if the errno does not explain it.
func (t *Thread) execErrno(err error) error {
	if e, ok := errors.AsType[*loader.Error](err); ok {
		// Print nothing in these two cases. A shell runs a file of unknown format as a script, and reports ENOMEM itself.
		if e != loader.ErrUnknownFormat && e.Errno != abi.ENOMEM {
			t.Kernel.notice("%v", err)
		}
		return e.Errno
	}
	if errno, ok := errors.AsType[abi.Errno](err); ok {
		return errno
	}
	return err
}

// A loaded is a program that has been loaded, and is ready to replace the one that a process is running.
type loaded struct {
	file   *fs.Inode // marked as running: see fs/textbusy.go
	space  *mm.AddressSpace
	layout loader.Layout
}

func (t *Thread) exec(name string, args *loader.Args, maySleep bool) error {
	p := t.Process
	if err := t.LockDisk(); err != nil {
		return err
	}
	next, err := p.load(name, args, maySleep)
	t.UnlockDisk()
	if err != nil {
		return fmt.Errorf("cannot run %s: %w", name, err)
	}

	// From here on nothing can fail.
	t.releaseRobustFutexes() // while t still has the ID that those futexes contain
	if !t.becomeOnlyThread() {
		next.file.EndRun()
		next.space.DecRef()
		return nil
	}
	t.clearTID()
	p.deletePOSIXTimers()
	p.releaseAddressSpace()
	t.startProgram(name, next)
	return nil
}

// startProgram makes t, which is its process's only thread, start the program next. gdb stops here.
//
//go:noinline
func (t *Thread) startProgram(name string, next loaded) {
	p := t.Process
	p.AddressSpace = next.space
	p.program = next.file
	p.layout = next.layout
	p.execed = true
	p.Locking = Locking{}
	p.Barriers = 0
	p.hint = ""
	p.exitSignal = abi.SIGCHLD
	t.SetName(path.Base(name))
	p.Files.CloseForExec()
	p.resetHandlers()

	t.resetFP()
	regs := abi.Regs{IP: uint64(next.layout.IP), SP: uint64(next.layout.SP), Flags: startFlags, CS: boot.UserCS, SS: boot.UserSS}
	t.Context = Context{Regs: regs, FP: t.FP}
	t.altStack = abi.SigStack{}
	t.Refusal = abi.Refusal{}
	if p.k.Tracer != nil {
		p.k.Tracer.Execed(p, name)
	}
}

// load builds a new address space for a program. p keeps its old one for now.
func (p *Process) load(name string, args *loader.Args, maySleep bool) (loaded, error) {
	k := p.k
	file, program, err := loader.Find(p.WorkDir, name, args, maySleep)
	if err != nil {
		return loaded{}, err
	}
	space, err := k.Memory.NewAddressSpace(&p.Settings)
	if err != nil {
		return loaded{}, loader.Explain(err)
	}
	start := &loader.Start{Path: name, Args: args, Features: k.Features, SignalFrame: signalFrameSize, VDSO: k.vdso}
	k.Random(start.Random[:])
	layout, err := program.Load(space, start)
	if err == nil && file.Mode&abi.S_ISVTX != 0 && space.ChargeOnFault() != nil {
		err = loader.Explain(abi.ENOMEM)
	}
	if err != nil {
		space.DecRef()
		return loaded{}, err
	}
	return loaded{file: file.BeginRun(), space: space, layout: layout}, nil
}

// becomeOnlyThread ends the process's other threads, and gives t the process's id. It reports false if t is killed meanwhile.
func (t *Thread) becomeOnlyThread() bool {
	k, p := t.Kernel, t.Process
	if t.killed {
		return false
	}
	for _, other := range p.threads {
		if other != t {
			other.kill()
		}
	}
	t.waitUntil(&p.waitQueue, func() bool { return len(p.threads) == 1 })
	if t.killed {
		return false
	}
	delete(k.threads, t.ID)
	t.ID = p.PID
	k.threads[t.ID] = t
	return true
}
