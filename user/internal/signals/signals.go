//go:build linux

// Package signals names signals, and sets their actions where os/signal cannot.
//
// Go's runtime catches nearly every signal. It prints a stack trace for some and ignores others, and os/signal cannot restore the
// kernel's default action.
package signals

import (
	"fmt"
	"os"
	"os/signal"
	"strconv"
	"strings"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Last is the highest signal that has a name.
const Last = syscall.SIGSYS

// Parse takes "9", "kill" or "SIGKILL".
func Parse(text string) (syscall.Signal, error) {
	const highest = 64
	if number, err := strconv.Atoi(text); err == nil && number >= 0 && number <= highest {
		return syscall.Signal(number), nil
	}
	short := strings.TrimPrefix(strings.ToUpper(text), "SIG")
	sig := unix.SignalNum("SIG" + short)
	if sig == 0 {
		return 0, fmt.Errorf("unknown signal %q", text)
	}
	return sig, nil
}

// Name returns a name such as "KILL".
func Name(sig syscall.Signal) string { return strings.TrimPrefix(unix.SignalName(sig), "SIG") }

// FromArgs takes "-s NAME" or "-NAME" from the front of kill's arguments.
func FromArgs(args []string) (sig syscall.Signal, targets []string, err error) {
	name := "TERM"
	switch {
	case len(args) > 1 && args[0] == "-s":
		name = args[1]
		args = args[2:]
	case len(args) > 0 && args[0] != "--" && strings.HasPrefix(args[0], "-"):
		name = args[0][1:]
		args = args[1:]
	}
	if len(args) > 0 && args[0] == "--" {
		args = args[1:]
	}
	sig, err = Parse(name)
	return sig, args, err
}

// An action is the kernel's struct sigaction.
type action struct {
	handler, flags, restorer uintptr
	mask                     uint64
}

// Handlers that are not addresses.
const (
	sigDefault = 0
	sigIgnore  = 1
)

// exchange sets sig's action, unless to is nil, and returns the one before.
func exchange(sig syscall.Signal, to *action) (old action) {
	// It fails only for SIGKILL and SIGSTOP, which keep their default.
	_, _, _ = syscall.RawSyscall6(syscall.SYS_RT_SIGACTION, uintptr(sig),
		uintptr(unsafe.Pointer(to)), uintptr(unsafe.Pointer(&old)), unsafe.Sizeof(old.mask), 0, 0)
	return old
}

// Default gives sig the effect that it has on a C program.
func Default(sig syscall.Signal) { exchange(sig, &action{handler: sigDefault}) }

// Catch is like signal.Notify, but also works after Default has been called for the signal.
func Catch(caught chan<- os.Signal, sig syscall.Signal) {
	signal.Notify(caught, sig)
	runtimes := exchange(syscall.SIGURG, nil) // the runtime has one handler for all signals, and always keeps it installed for SIGURG
	exchange(sig, &runtimes)
}

// Shield ignores sig in this process only. Unlike with signal.Ignore, children do not inherit the setting: Go's runtime believes
// that it still catches sig, so it restores the default action in each child.
func Shield(sig syscall.Signal) {
	signal.Notify(make(chan os.Signal, 1), sig)
	exchange(sig, &action{handler: sigIgnore})
}

// Settle waits until the signals that have arrived are in their channels. Go delivers signals asynchronously, but signal.Stop
// waits for the deliveries that are in progress.
func Settle() {
	other := make(chan os.Signal, 1)
	signal.Notify(other, syscall.SIGWINCH)
	signal.Stop(other)
}
