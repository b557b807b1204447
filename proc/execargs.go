package proc

import (
	"tidemark/abi"
	"tidemark/mm"
	"tidemark/proc/loader"
)

// exec's arguments are copied out of the old address space before that is freed.

func (p *Process) newArgs() (*loader.Args, error) {
	return loader.NewArgs(p.k.Memory, p.Limit(abi.RLIMIT_STACK))
}

// readArgs copies the two vectors from t's memory.
func (t *Thread) readArgs(args *loader.Args, argv, envp mm.Addr) error {
	if err := t.readVector(argv, args, &args.Argc); err != nil {
		return err
	}
	if args.Argc == 0 { // programs expect an argv[0], so give them an empty one, as Linux does
		if err := args.AppendAll([]string{""}, &args.Argc); err != nil {
			return err
		}
	}
	return t.readVector(envp, args, &args.Envc)
}

// readVector adds to args the strings that vector points to, and counts them in *count.
func (t *Thread) readVector(vector mm.Addr, args *loader.Args, count *int) error {
	const pointerSize = 8
	for ; vector != 0; vector += pointerSize {
		addr, err := Load[mm.Addr](t, vector)
		if err != nil || addr == 0 {
			return err
		}
		if err := t.readString(addr, args, count); err != nil {
			return err
		}
	}
	return nil
}

func (t *Thread) readString(addr mm.Addr, args *loader.Args, count *int) error {
	piece := t.Kernel.Scratch[:mm.PageSize]
	for range loader.MaxString / len(piece) {
		s, err := t.CopyString(addr, piece)
		if err == nil {
			return args.Append(append(s, 0), count)
		}
		if err != abi.ENAMETOOLONG { // ENAMETOOLONG means that the string has filled the piece
			return err
		}
		if err := args.Append(piece, count); err != nil {
			return err
		}
		addr += mm.Addr(len(piece))
	}
	return abi.E2BIG
}
