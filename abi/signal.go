package abi

import (
	"strconv"
	"strings"
)

// A Signal is a signal number, from 1 to SIGRTMAX.
type Signal int32

// Signals.
const (
	SIGHUP    Signal = 1
	SIGINT    Signal = 2
	SIGQUIT   Signal = 3
	SIGILL    Signal = 4
	SIGTRAP   Signal = 5
	SIGABRT   Signal = 6
	SIGBUS    Signal = 7
	SIGFPE    Signal = 8
	SIGKILL   Signal = 9
	SIGUSR1   Signal = 10
	SIGSEGV   Signal = 11
	SIGUSR2   Signal = 12
	SIGPIPE   Signal = 13
	SIGALRM   Signal = 14
	SIGTERM   Signal = 15
	SIGSTKFLT Signal = 16
	SIGCHLD   Signal = 17
	SIGCONT   Signal = 18
	SIGSTOP   Signal = 19
	SIGTSTP   Signal = 20
	SIGTTIN   Signal = 21
	SIGTTOU   Signal = 22
	SIGURG    Signal = 23
	SIGXCPU   Signal = 24
	SIGXFSZ   Signal = 25
	SIGVTALRM Signal = 26
	SIGPROF   Signal = 27
	SIGWINCH  Signal = 28
	SIGIO     Signal = 29
	SIGPWR    Signal = 30
	SIGSYS    Signal = 31
	SIGRTMIN  Signal = 32
	SIGRTMAX  Signal = 64
)

// Arguments of sigaction, sigprocmask and sigaltstack.
const (
	SIG_DFL      = 0
	SIG_IGN      = 1
	SA_NOCLDSTOP = 1
	SA_NOCLDWAIT = 2
	SA_RESTORER  = 0x4000000
	SA_ONSTACK   = 0x8000000
	SA_RESTART   = 0x10000000
	SA_NODEFER   = 0x40000000
	SA_RESETHAND = 0x80000000
	SIG_BLOCK    = 0
	SIG_UNBLOCK  = 1
	SIG_SETMASK  = 2
	SS_ONSTACK   = 1
	SS_DISABLE   = 2
	MINSIGSTKSZ  = 2048
)

// Values of si_code.
const (
	SI_USER       = 0
	SI_KERNEL     = 0x80
	SI_TIMER      = -2
	SI_TKILL      = -6
	ILL_ILLOPN    = 2
	FPE_INTDIV    = 1
	FPE_FLTDIV    = 3
	FPE_FLTOVF    = 4
	FPE_FLTUND    = 5
	FPE_FLTRES    = 6
	FPE_FLTINV    = 7
	SEGV_MAPERR   = 1
	SEGV_ACCERR   = 2
	BUS_ADRALN    = 1
	BUS_ADRERR    = 2
	TRAP_TRACE    = 2
	CLD_EXITED    = 1
	CLD_KILLED    = 2
	CLD_STOPPED   = 5
	CLD_CONTINUED = 6
)

// A SigSet has bit n-1 set for signal n.
type SigSet uint64

// Set returns the set that holds only s.
func (s Signal) Set() SigSet { return 1 << (s - 1) }

// SetOf returns the set of the given signals.
func SetOf(signals ...Signal) (set SigSet) {
	for _, s := range signals {
		set |= s.Set()
	}
	return set
}

// Has reports whether s is in set.
func (set SigSet) Has(s Signal) bool { return set&s.Set() != 0 }

// SigAction is the kernel's struct sigaction.
type SigAction struct {
	Handler, Flags, Restorer uint64
	Mask                     SigSet
}

// SigStack is stack_t.
type SigStack struct {
	Base  uint64
	Flags int32
	_     int32
	Size  uint64
}

// SigInfo is the part of siginfo_t that the kernel uses. The whole structure is SigInfoSize bytes long.
type SigInfo struct {
	Signal      Signal
	Errno, Code int32
	_           int32
	Source      uint64 // the faulting address; or the sender's pid (high half: uid 0); or a timer's ID (high half: the overrun count)
	Value       uint64 // a child's status, or the value given to sigqueue
}

// SigInfoSize is the size of siginfo_t.
const SigInfoSize = 128

// How a timer notifies its process.
const (
	SIGEV_SIGNAL    = 0
	SIGEV_NONE      = 1
	SIGEV_THREAD    = 2
	SIGEV_THREAD_ID = 4
)

// SigEvent is struct sigevent.
type SigEvent struct {
	Value       uint64
	Signal      Signal
	Notify, TID int32
	_           [44]byte
}

// Regs is struct sigcontext: a thread's registers, and why it last entered the kernel.
type Regs struct {
	R8, R9, R10, R11, R12, R13, R14, R15      uint64
	DI, SI, BP, BX, DX, AX, CX, SP, IP, Flags uint64
	CS, GS, FS, SS                            uint16
	ErrorCode, Vector, OldMask, FaultAddr     uint64
	FPStateAddr                               uint64
}

// FPState is the layout that FXSAVE writes: Intel SDM volume 1, section 10.5.1.
type FPState struct {
	Control, Status  uint16
	_                [20]byte
	MXCSR, MXCSRMask uint32
	X87              [8][16]byte
	XMM              [16][16]byte
	_                [96]byte
}

// UContext is the kernel's struct ucontext.
type UContext struct {
	Flags, Link uint64
	Stack       SigStack
	Regs        Regs
	_           [8]uint64
	Mask        SigSet
}

// String returns a name such as "SIGSEGV".
func (s Signal) String() string {
	if s < 1 || s >= SIGRTMIN {
		return "signal " + strconv.Itoa(int(s))
	}
	const names = "HUP INT QUIT ILL TRAP ABRT BUS FPE KILL USR1 SEGV USR2 PIPE ALRM TERM STKFLT " +
		"CHLD CONT STOP TSTP TTIN TTOU URG XCPU XFSZ VTALRM PROF WINCH IO PWR SYS"
	return "SIG" + strings.Fields(names)[s-1]
}
