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

// Exec is execve. If it fails, the process is as it was.
func (t *Thread) Exec(name string, argv, envp mm.Addr) error {
	args, err := t.readArgs(argv, envp)
	if err != nil {
		return err
	}
	err = t.exec(name, args)
	if e, ok := errors.AsType[*loader.Error](err); ok {
		// A shell tries the first kind itself, and reports the second well enough.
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

// A loaded program is ready to take the place of the one that a process runs.
type loaded struct {
	file   *fs.Node // held
	space  *mm.Space
	entry  uint64
	layout loader.Layout
}

func (t *Thread) exec(name string, args loader.Args) error {
	p := t.Process
	next, err := p.load(name, args)
	if err != nil {
		return fmt.Errorf("cannot run %s: %w", name, err)
	}

	// From here on nothing can fail.
	if !t.becomeOnlyThread() {
		next.file.Release()
		next.space.Release()
		return nil
	}
	t.clearTID()
	p.leaveSpace()
	p.Space = next.space
	p.program = next.file
	p.layout = next.layout
	p.execed = true
	p.exitSignal = abi.SIGCHLD
	t.SetName(path.Base(name))
	p.Files.CloseForExec()
	p.forgetHandlers()

	t.resetFP()
	regs := abi.Regs{IP: next.entry, SP: uint64(next.layout.SP), Flags: startFlags, CS: boot.UserCS, SS: boot.UserSS}
	t.Context = Context{Regs: regs, FP: t.FP}
	t.altStack = abi.SigStack{}
	t.Refusal = abi.Refusal{}
	if p.k.Tracer != nil {
		p.k.Tracer.exec(p, name)
	}
	return nil
}

// load builds a new address space beside p's own.
func (p *Process) load(name string, args loader.Args) (loaded, error) {
	k := p.k
	file, program, err := loader.Find(p.Dir, name, &args)
	if err != nil {
		return loaded{}, err
	}
	space, err := k.Memory.NewSpace(&p.Rules)
	if err != nil {
		return loaded{}, loader.Explain(err)
	}
	random := k.Scratch[:loader.RandomSize]
	k.Random(random)
	layout, err := program.Load(space, name, args, random)
	if err != nil {
		space.Release()
		return loaded{}, err
	}
	return loaded{file: file.Hold(), space: space, entry: program.Entry, layout: layout}, nil
}

// becomeOnlyThread ends the process's other threads, and gives t the process's id. It reports false if t is doomed meanwhile.
func (t *Thread) becomeOnlyThread() bool {
	k, p := t.Kernel, t.Process
	if t.doomed {
		return false
	}
	for _, other := range p.threads {
		if other != t {
			other.doom()
		}
	}
	t.waitUntil(&p.changes, func() bool { return len(p.threads) == 1 })
	if t.doomed {
		return false
	}
	delete(k.threads, t.ID)
	t.ID = p.PID
	k.threads[t.ID] = t
	return true
}

// readArgs copies the two vectors from t's memory. The result is good until t next waits.
func (t *Thread) readArgs(argv, envp mm.Addr) (loader.Args, error) {
	k := t.Kernel
	if k.execText == nil {
		k.execText = make([]byte, loader.MaxArgBytes) // only the pages that get used take memory
	}
	args := loader.Args{Text: k.execText[:0]}
	if err := t.readVector(argv, &args, &args.Argc); err != nil {
		return args, err
	}
	if args.Argc == 0 { // programs expect an argv[0], so give them an empty one, as Linux does
		args.Text = append(args.Text, 0)
		args.Argc = 1
	}
	err := t.readVector(envp, &args, &args.Envc)
	return args, err
}

// readVector adds to args the strings that vector points to, and counts them in *count.
func (t *Thread) readVector(vector mm.Addr, args *loader.Args, count *int) error {
	const pointerSize = 8
	for ; vector != 0; vector += pointerSize {
		addr, err := Load[mm.Addr](t, vector)
		if err != nil || addr == 0 {
			return err
		}
		used := len(args.Text)
		room := min(max(loader.MaxArgBytes-args.Size(), 0), loader.MaxString)
		s, err := t.CopyString(addr, args.Text[used:used+room])
		if err == abi.ENAMETOOLONG {
			return abi.E2BIG
		}
		if err != nil {
			return err
		}
		args.Text = append(args.Text[:used+len(s)], 0)
		*count++
	}
	return nil
}
