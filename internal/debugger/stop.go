package debugger

import (
	"fmt"
	"strings"

	"tidemark/abi"
)

// A stop is a packet that says why the machine stopped, such as T05thread:01;.

// gdb's own numbers for signals, which are the same on every system.
const (
	gdbNoSignal  = 0
	gdbInterrupt = 2
	gdbTrap      = 5

	gdbUnknown    = 143
	gdbRealTime32 = 77
	gdbRealTime33 = 45 // up to 63, in order
	gdbRealTime64 = 78
)

// gdbSignals has gdb's number for each ordinary signal, by Linux's number.
var gdbSignals = [...]uint64{
	0, 1, 2, 3, 4, 5, 6, // none, HUP, INT, QUIT, ILL, TRAP, ABRT
	10, 8, 9, 30, 11, 31, // BUS, FPE, KILL, USR1, SEGV, USR2
	13, 14, 15, gdbUnknown, // PIPE, ALRM, TERM, STKFLT
	20, 19, 17, 18, 21, 22, // CHLD, CONT, STOP, TSTP, TTIN, TTOU
	16, 24, 25, 26, 27, // URG, XCPU, XFSZ, VTALRM, PROF
	28, 23, 32, 12, // WINCH, IO, PWR, SYS
}

func gdbSignal(sig uint64) uint64 {
	const firstRealTime = uint64(len(gdbSignals))
	switch {
	case sig < firstRealTime:
		return gdbSignals[sig]
	case sig == firstRealTime:
		return gdbRealTime32
	case sig == uint64(abi.SIGRTMAX):
		return gdbRealTime64
	}
	return gdbRealTime33 + sig - (firstRealTime + 1)
}

func (s *session) stopWith(signal uint64) string {
	return fmt.Sprintf("T%02xthread:%02x;", signal, s.cpu)
}

// isTrap reports whether stop is for a single step or a breakpoint.
func isTrap(stop string) bool {
	return strings.HasPrefix(stop, fmt.Sprintf("T%02x", gdbTrap)) && !strings.Contains(stop, "watch:")
}

// isReadOf reports whether stop is for a watchpoint on reads of addr.
func isReadOf(stop string, addr uint64) bool {
	return strings.Contains(stop, fmt.Sprintf("rwatch:%x;", addr))
}

// exitStop reports the machine's stop as the exit of its program.
func (s *session) exitStop() string {
	const signalled = 128 // a shell adds this to the signal
	<-s.server.ended
	status := s.server.status
	if s.killedBy != 0 && uint64(status) == signalled+s.killedBy {
		return fmt.Sprintf("X%02x", gdbSignal(s.killedBy))
	}
	return fmt.Sprintf("W%02x", status)
}
