// Package loader is the part of exec that turns a file into an address space.
//
// It reads only a program's headers. Each segment becomes a private mapping of
// the file, so its pages come in when they are touched:
//
//	the file:    | headers | code ...... | data ... |
//	                        \             \          \
//	the space:              | r-x ....... | rw- ..... | zeros |  <── the first break
//
// It knows nothing of processes: proc/exec.go does the rest.
//
// Read it with OSTEP chapter 4, "The Abstraction: The Process".
package loader

import (
	"bytes"
	"fmt"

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

// ErrUnknownFormat is Find's answer to a file that is no kind of program.
var ErrUnknownFormat = notRunnable("it is neither an ELF program nor a #! script (for Go, set GOOS=linux)")

func notRunnable(format string, args ...any) *Error {
	return &Error{Errno: abi.ENOEXEC, Why: fmt.Sprintf(format, args...)}
}

const (
	maxScripts = 4   // in a chain of #! lines
	headSize   = 256 // as much of a file as a #! line may take
)

// Find follows #! lines from the file name, looked up from dir, to an ELF file. It adds each interpreter to args.
func Find(dir *fs.Node, name string, args *Args) (*fs.Node, *Program, error) {
	for scripts := 0; scripts <= maxScripts; scripts++ {
		node, err := dir.Find(name, true)
		if err == abi.ENOENT && scripts > 0 {
			err = &Error{Errno: abi.ENOENT, Why: fmt.Sprintf("its #! line names %q, which is not in the guest", name)}
		}
		if err != nil {
			return nil, nil, err
		}
		if !node.Is(abi.S_IFREG) || node.Data() == nil || !node.IsExecutable() {
			return nil, nil, abi.EACCES
		}

		var head [headSize]byte
		n, err := node.Data().ReadAt(head[:], 0)
		if err != nil {
			return nil, nil, err
		}
		if bytes.HasPrefix(head[:n], []byte(elfMagic)) {
			program, err := parseELF(node.Data())
			return node, program, err
		}
		interpreter, err := parseScript(string(head[:n]))
		if err != nil {
			return nil, nil, err
		}
		args.replaceFirst(append(interpreter, name))
		name = interpreter[0]
	}
	return nil, nil, abi.ELOOP
}

// Load fills an empty space with p, and with the stack that it starts on. name is
// the path that it was run by, and random holds RandomSize bytes for its C library.
func (p *Program) Load(space *mm.Space, name string, args Args, random []byte) (Layout, error) {
	if err := p.mapSegments(space); err != nil {
		return Layout{}, Explain(err)
	}
	layout, err := p.buildStack(space, name, args, random)
	if err != nil {
		return Layout{}, Explain(err)
	}
	return layout, nil
}

// Explain turns an error from mm into what exec should say.
func Explain(err error) error {
	switch err {
	case abi.E2BIG:
		return err
	case mm.ErrDisk:
		return abi.EIO
	case abi.EEXIST:
		return notRunnable("a segment lies where the stack goes")
	}
	return &Error{Errno: abi.ENOMEM, Why: "there is too little memory to load it"}
}
