// Package syscall is the table of system calls. A handler decodes the
// arguments, calls on proc, fs or mm, and encodes the result.
package syscall

import (
	"tidemark/abi"
	"tidemark/proc"
)

type (
	thread = proc.Thread
	args   = proc.Args
)

// A call is a row of the table.
type call struct {
	name    string
	handler func(t *thread, a *args) (int64, error) // the error is an abi.Errno, or errRestartable
	params  string                                  // a letter for each; see formatArg
	topic   topic
}

// A topic says whether a trace includes a call.
type topic bool

const other, aboutMemory topic = false, true

// errRestartable is EINTR from a call that SA_RESTART makes again.
var errRestartable error = abi.Errno(255)

func restartable(err error) error {
	if err == abi.EINTR {
		return errRestartable
	}
	return err
}

// Serve answers the call that t has just made.
func Serve(t *thread) {
	r := &t.Regs
	a := &t.Args
	nr := uint64(uint32(r.AX))
	a[0] = proc.Arg(r.DI)
	a[1] = proc.Arg(r.SI)
	a[2] = proc.Arg(r.DX)
	a[3] = proc.Arg(r.R10)
	a[4] = proc.Arg(r.R8)
	a[5] = proc.Arg(r.R9)

	var result int64
	var err error = abi.ENOSYS
	if nr < uint64(len(table)) && table[nr].handler != nil {
		result, err = table[nr].handler(t, a)
	}
	if err != nil {
		if err == errRestartable {
			t.MayRestart(nr)
			err = abi.EINTR
		}
		result = -int64(err.(abi.Errno))
	}
	r.AX = uint64(result)
}

// done is the result of a call that returns only 0 or an error.
func done(err error) (int64, error) { return 0, err }

// count is the result of a call that returns a number.
func count[T ~int | ~int64 | ~uint64](n T, err error) (int64, error) { return int64(n), err }

// with calls a handler with other arguments, as an old call does its newer sibling.
func with(handler func(*thread, *args) (int64, error), t *thread, a ...proc.Arg) (int64, error) {
	t.Args = args{}
	copy(t.Args[:], a)
	return handler(t, &t.Args)
}
