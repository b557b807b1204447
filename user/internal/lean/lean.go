//go:build linux

// Package lean adapts a Go program to a small machine. Importing it keeps Go's heap small. It also makes the program end as a C
// program would, without a stack trace: by a signal's default action, or with a one-line message.
package lean

import (
	"runtime"
	"runtime/debug"
	"syscall"

	"tidemark/user/internal/signals"
)

// gcPercent makes Go collect when its heap reaches 1 MiB, and not the usual 4.
const gcPercent = 25

// fatal lists the signals that should end a program, but that Go would ignore or handle by printing a stack trace.
var fatal = []syscall.Signal{
	syscall.SIGQUIT, syscall.SIGILL, syscall.SIGTRAP, syscall.SIGABRT, syscall.SIGBUS, syscall.SIGFPE,
	syscall.SIGUSR1, syscall.SIGSEGV, syscall.SIGUSR2, syscall.SIGPIPE, syscall.SIGALRM, syscall.SIGTERM,
	syscall.SIGSTKFLT, syscall.SIGXCPU, syscall.SIGXFSZ, syscall.SIGVTALRM, syscall.SIGIO, syscall.SIGPWR, syscall.SIGSYS,
}

// Tidy frees Go's garbage. An interactive program calls it after each command, so that the next command reuses the same pages.
// The program then keeps working even when the kernel has no more memory to give it.
func Tidy() { runtime.GC() }

func init() {
	debug.SetGCPercent(gcPercent)
	for _, sig := range fatal {
		signals.Default(sig)
	}
}
