//go:build linux

// Package lean fits a Go program for a small machine. Importing it keeps the
// heap small, and makes the program end as a C program would: by a signal's
// default action, or with one line, and not with a stack trace.
package lean

import (
	"runtime"
	"runtime/debug"
	"syscall"

	"tidemark/user/internal/signals"
)

// gcPercent makes Go collect when its heap reaches 1 MiB, and not the usual 4.
const gcPercent = 25

// fatal are the signals that should end a program, and that Go would drop or answer with a stack trace.
var fatal = []syscall.Signal{
	syscall.SIGQUIT, syscall.SIGILL, syscall.SIGTRAP, syscall.SIGABRT, syscall.SIGBUS, syscall.SIGFPE,
	syscall.SIGUSR1, syscall.SIGSEGV, syscall.SIGUSR2, syscall.SIGPIPE, syscall.SIGALRM, syscall.SIGTERM,
	syscall.SIGSTKFLT, syscall.SIGXCPU, syscall.SIGXFSZ, syscall.SIGVTALRM, syscall.SIGIO, syscall.SIGPWR, syscall.SIGSYS,
}

// Tidy is for a program that takes commands to call after each. The next then
// reuses the same pages, so the program lives on when there are no more to be had.
func Tidy() { runtime.GC() }

func init() {
	debug.SetGCPercent(gcPercent)
	for _, sig := range fatal {
		signals.Default(sig)
	}
}
