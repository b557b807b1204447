// Package loader is the part of exec that turns a file into an address space.
//
// It reads only a program's headers. Each segment becomes a private mapping of the file, so its pages are read on demand:
//
//	the file:    | headers | code ...... | data ... |
//	                        \             \          \
//	the space:              | r-x ....... | rw- ..... | zeros |  <── the first break
//
// A dynamic program's interpreter, the dynamic linker, is loaded in the same way, and loads the libraries in user mode. This
// package knows nothing of processes: proc/exec.go does the rest.
//
// See OSTEP chapter 4, "The Abstraction: The Process".
package loader

import (
	"fmt"
	"strings"

	"tidemark/abi"
	"tidemark/fs"
	"tidemark/mm"
)

// An Error is a failure to run a file that an errno alone would not explain.
type Error struct {
	Errno abi.Errno
	Why   string
}

func (e *Error) Error() string { return e.Why }

// ErrUnknownFormat is Find's error for a file that is neither an ELF program nor a script.
var ErrUnknownFormat = notRunnable("it is neither an ELF program nor a #! script (for Go, set GOOS=linux)")

func notRunnable(format string, args ...any) *Error {
	return &Error{Errno: abi.ENOEXEC, Why: fmt.Sprintf(format, args...)}
}

const (
	maxScripts = 4   // in a chain of #! lines
	headSize   = 256 // as much of a file as a #! line may take
)

// Find follows #! lines from the file name, looked up from dir, to an ELF file. It adds each interpreter to args.
// If a page that is needed is on a disk, Find fails with NotInRAM if the caller maySleep. Otherwise the whole kernel waits.
func Find(dir *fs.Inode, name string, args *Args, maySleep bool) (*fs.Inode, *Program, error) {
	for scripts := 0; scripts <= maxScripts; scripts++ {
		node, err := dir.Find(name, true)
		if err == abi.ENOENT && scripts > 0 {
			err = &Error{Errno: abi.ENOENT, Why: fmt.Sprintf("its #! line names %q, which is not in the guest", name)}
		}
		if err != nil {
			return nil, nil, err
		}
		head, err := readHead(node, maySleep)
		if err != nil {
			return nil, nil, err
		}
		if strings.HasPrefix(head, elfMagic) {
			program, err := parseELF(node.Data())
			if err == nil && program.interpreterPath != "" {
				program.interpreter, err = findInterpreter(dir, program.interpreterPath, maySleep)
			}
			if err == nil { // again, because finding the interpreter may have slept
				err = node.MayRun()
			}
			if err == nil && maySleep {
				err = program.prefetchSegments()
			}
			return node, program, err
		}
		interpreter, err := parseScript(head)
		if err != nil {
			return nil, nil, err
		}
		args.replaceFirst(append(interpreter, name))
		name = interpreter[0]
	}
	return nil, nil, abi.ELOOP
}

// readHead returns the start of a file that may be run.
func readHead(node *fs.Inode, maySleep bool) (string, error) {
	if err := node.MayRun(); err != nil {
		return "", err
	}
	if maySleep {
		if err := prefetch(node.Data(), 0); err != nil {
			return "", err
		}
	}
	var head [headSize]byte
	n, err := node.Data().ReadAt(head[:], 0)
	return string(head[:n]), err
}

func findInterpreter(dir *fs.Inode, path string, maySleep bool) (*Program, error) {
	node, err := dir.Find(path, true)
	if err == abi.ENOENT {
		const why = "it is dynamically linked, and its interpreter, %s, is not in the guest: bring the program with --add, or build it with gcc -static"
		return nil, &Error{Errno: abi.ENOENT, Why: fmt.Sprintf(why, path)}
	}
	if err != nil {
		return nil, err
	}
	head, err := readHead(node, maySleep)
	if err != nil {
		return nil, err
	}
	program, err := parseELF(node.Data())
	if err != nil || !strings.HasPrefix(head, elfMagic) {
		return nil, &Error{Errno: abi.ELIBBAD, Why: fmt.Sprintf("its interpreter, %s, is not an x86-64 ELF file, or is damaged", path)}
	}
	return program, nil
}

// Load fills an empty address space with p, its interpreter, and the stack that it starts on.
func (p *Program) Load(space *mm.AddressSpace, start *Start) (Layout, error) {
	base, err := p.mapProgram(space)
	if err != nil {
		return Layout{}, Explain(err)
	}
	ip := base + mm.Addr(p.header.Entry)
	var interpreterBase mm.Addr
	if p.interpreter != nil {
		interpreterBase, err = p.interpreter.mapInterpreter(space)
		if err != nil {
			return Layout{}, Explain(err)
		}
		ip = interpreterBase + mm.Addr(p.interpreter.header.Entry)
	}
	if ip >= mm.UserTop {
		return Layout{}, notRunnable("its first instruction is outside user space")
	}
	var vdso mm.Addr
	if start.VDSO != nil {
		vdso, err = space.Map(mm.MapRequest{Size: start.VDSO.Size(), Perm: mm.Read | mm.Exec, Object: start.VDSO})
		if err != nil {
			return Layout{}, Explain(err)
		}
	}
	layout, err := p.buildStack(space, start, base, interpreterBase, vdso)
	if err != nil {
		return Layout{}, Explain(err)
	}
	layout.IP = ip
	return layout, nil
}

// Explain turns an error from mm into what exec should say.
func Explain(err error) error {
	switch err {
	case abi.E2BIG:
		return err
	case mm.ErrDisk, abi.EIO:
		return abi.EIO
	case abi.EEXIST:
		return notRunnable("a segment lies where the stack goes")
	}
	return &Error{Errno: abi.ENOMEM, Why: "there is too little memory to load it"}
}
