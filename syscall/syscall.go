// Package syscall implements the system calls. Each has a handler, which decodes its arguments, calls proc, fs or mm, and
// returns the result. Start with Serve, and then read brk.go.
//
// A program makes a system call with the SYSCALL instruction, and uses the same registers as on Linux:
//
//	before:   RAX holds the call's number, and RDI, RSI, RDX, R10, R8 and R9 hold its arguments
//	after:    RAX holds the result, or -errno if the call failed
//
// See OSTEP chapter 6, "Limited Direct Execution". CONTRIBUTING.md shows how to add a system call.
package syscall

import (
	"tidemark/abi"
	"tidemark/proc"
)

type (
	thread = proc.Thread
	args   = proc.Args
)

// A handler implements one system call. Its error is an abi.Errno, or errRestartable.
type handler func(t *thread, a *args) (int64, error)

// Serve handles the system call that t has just made. Linux calls this do_syscall_64, and xv6 calls it syscall.
func Serve(t *thread) {
	nr := decode(&t.Regs, &t.Args)
	var result int64
	var err error = abi.ENOSYS
	if nr < uint64(len(table)) && table[nr].handler != nil {
		result, err = table[nr].handler(t, &t.Args)
		t.UnlockDisk() // this does nothing unless the handler has acquired the disk lock
	}
	if err != nil {
		result = -int64(errno(t, nr, err))
	}
	t.Regs.AX = uint64(result)
}

// decode copies a system call's arguments from the registers to a, and returns the call's number.
func decode(r *abi.Regs, a *args) uint64 {
	a[0] = proc.Arg(r.DI)
	a[1] = proc.Arg(r.SI)
	a[2] = proc.Arg(r.DX)
	a[3] = proc.Arg(r.R10)
	a[4] = proc.Arg(r.R8)
	a[5] = proc.Arg(r.R9)
	return uint64(uint32(r.AX))
}

// A signal can interrupt a system call that is sleeping. The call then fails with EINTR. But if the signal's handler was
// installed with the flag SA_RESTART, some calls run again instead. Those calls return errRestartable, which programs never
// see. Linux calls it ERESTARTSYS.
var errRestartable error = abi.Errno(255)

func restartable(err error) error {
	if err == abi.EINTR {
		return errRestartable
	}
	return err
}

// errno returns the error that t gets when system call number nr fails with err.
func errno(t *thread, nr uint64, err error) abi.Errno {
	if err == errRestartable {
		t.MayRestart(nr)
		return abi.EINTR
	}
	if err == abi.ENOSYS {
		t.Process.NoteMissingCall(nr)
	}
	return err.(abi.Errno)
}

// done lets a handler write "return done(f())", for a system call that returns only 0 or an error.
func done(err error) (int64, error) { return 0, err }

// number is like done, for a system call that returns a number or an address. T is any of the listed integer types.
func number[T ~int | ~int64 | ~uint64](n T, err error) (int64, error) { return int64(n), err }

// forward calls another handler with the given arguments, as open does with openat. Missing arguments are 0.
func forward(to handler, t *thread, a ...proc.Arg) (int64, error) {
	t.Args = args{}
	copy(t.Args[:], a)
	return to(t, &t.Args)
}
