package proc

import (
	"bytes"
	"errors"
	"fmt"
	"path"
	"strings"

	"tidemark/abi"
	"tidemark/boot"
	"tidemark/fs"
	"tidemark/mm"
)

// An ExecError is a failure of exec that an errno alone would not explain.
type ExecError struct {
	Errno abi.Errno
	Why   string
}

func (e *ExecError) Error() string { return e.Why }

var errUnknownFormat = &ExecError{Errno: abi.ENOEXEC, Why: "it is neither an ELF program nor a #! script (for Go, set GOOS=linux)"}

// Exec is execve. If it fails, the process is as it was.
func (t *Thread) Exec(name string, argv, envp mm.Addr) error {
	args, err := t.readArgs(argv, envp)
	if err != nil {
		return err
	}
	err = t.exec(name, args)
	if e, ok := errors.AsType[*ExecError](err); ok {
		// A shell tries the first kind itself, and reports the second well enough.
		if e != errUnknownFormat && e.Errno != abi.ENOMEM {
			t.Kernel.notice("%v", err)
		}
		return e.Errno
	}
	if errno, ok := errors.AsType[abi.Errno](err); ok {
		return errno
	}
	return err
}

func (t *Thread) exec(name string, args execArgs) error {
	p := t.Process
	node, prog, err := p.findProgram(name, &args)
	if err != nil {
		return fmt.Errorf("cannot run %s: %w", name, err)
	}
	space, err := p.k.Memory.NewSpace(&p.Rules)
	var layout stackLayout
	if err == nil {
		err = prog.load(space)
		if err == nil {
			layout, err = p.k.buildStack(space, prog, name, args)
		}
		if err != nil {
			space.Release()
		}
	}
	if err != nil {
		return fmt.Errorf("cannot run %s: %w", name, explainLoad(err))
	}

	// From here on nothing can fail.
	node.Hold()
	if !t.becomeOnlyThread() {
		node.Release()
		space.Release()
		return nil
	}
	t.clearTID()
	p.leaveSpace()
	p.Space = space
	p.program = node
	p.args = layout.args
	p.stack = layout.sp
	p.execed = true
	p.exitSignal = abi.SIGCHLD
	t.SetName(path.Base(name))
	p.Files.CloseAll(true)
	for i, action := range p.actions {
		p.actions[i] = (abi.SigAction{})
		if action.Handler == abi.SIG_IGN {
			p.actions[i].Handler = abi.SIG_IGN
		}
	}
	t.resetFP()
	t.Context = Context{FP: t.FP, Regs: abi.Regs{IP: prog.entry, SP: uint64(layout.sp), Flags: startFlags, CS: boot.UserCS, SS: boot.UserSS}}
	t.altStack = abi.SigStack{}
	t.Refusal = abi.Refusal{}
	if p.k.Tracer != nil {
		p.k.Tracer.exec(p, name)
	}
	return nil
}

func explainLoad(err error) error {
	switch err {
	case abi.E2BIG:
		return err
	case mm.ErrDisk:
		return abi.EIO
	case abi.EEXIST:
		return notRunnable("a segment lies where the stack goes")
	}
	return &ExecError{Errno: abi.ENOMEM, Why: "there is too little memory to load it"}
}

// SetName names t, and its process if t is the first thread.
func (t *Thread) SetName(name string) {
	t.Name = strings.Clone(name[:min(len(name), 15)])
	if t.ID == t.Process.PID {
		t.Process.name = t.Name
	}
}

// becomeOnlyThread ends the process's other threads, and gives t the process's id. It reports false if t is doomed meanwhile.
func (t *Thread) becomeOnlyThread() bool {
	k := t.Kernel
	p := t.Process
	for _, other := range p.threads {
		if other != t && !t.doomed {
			other.doom()
		}
	}
	t.waitUntil(&p.changes, func() bool { return len(p.threads) == 1 })
	if t.doomed {
		return false
	}
	delete(k.threads, t.ID)
	t.ID = p.PID
	k.threads[p.PID] = t
	return true
}

// findProgram follows #! lines from name to an ELF file, adding to args as it goes.
func (p *Process) findProgram(name string, args *execArgs) (*fs.Node, *program, error) {
	const maxScripts = 4
	for depth := 0; depth <= maxScripts; depth++ {
		node, err := p.Dir.Find(name, true)
		if err == abi.ENOENT && depth > 0 {
			err = &ExecError{Errno: abi.ENOENT, Why: fmt.Sprintf("its #! line names %q, which is not in the guest", name)}
		}
		if err != nil {
			return nil, nil, err
		}
		if !node.Is(abi.S_IFREG) || node.Data() == nil || node.Mode&0o111 == 0 {
			return nil, nil, abi.EACCES
		}
		var buf [256]byte
		n, err := node.Data().ReadAt(buf[:], 0)
		if err != nil {
			return nil, nil, err
		}
		if bytes.HasPrefix(buf[:n], []byte(elfMagic)) {
			prog, err := parseELF(node.Data())
			return node, prog, err
		}
		words, err := parseScript(string(buf[:n]))
		if err != nil {
			return nil, nil, err
		}
		args.replaceFirst(append(words, name))
		name = words[0]
	}
	return nil, nil, abi.ELOOP
}

// parseScript returns the interpreter that a script's first bytes name, and its argument if it has one.
func parseScript(head string) ([]string, error) {
	line, _, _ := strings.Cut(head, "\n")
	switch {
	case strings.HasPrefix(line, "\xef\xbb\xbf#!"):
		return nil, notRunnable("it has a byte-order mark before its #!: save it as UTF-8 without one")
	case strings.HasPrefix(line, "\xff\xfe#\x00") || strings.HasPrefix(line, "\xfe\xff\x00#") || strings.HasPrefix(line, "#\x00!\x00"):
		return nil, notRunnable("it is saved as UTF-16: save it as UTF-8")
	case !strings.HasPrefix(line, "#!"):
		return nil, errUnknownFormat
	case strings.Contains(line, "\r"):
		return nil, &ExecError{Errno: abi.ENOENT, Why: "its #! line ends in a carriage return (CRLF, as Windows saves it): save it with LF line ends"}
	}
	line, _, _ = strings.Cut(line[2:], "\x00")
	line = strings.Trim(line, " \t")
	if line == "" {
		return nil, notRunnable("its #! line names no interpreter")
	}
	if i := strings.IndexAny(line, " \t"); i >= 0 {
		return []string{line[:i], strings.TrimLeft(line[i:], " \t")}, nil
	}
	return []string{line}, nil
}
