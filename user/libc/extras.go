//go:build linux

package libc

import (
	"fmt"
	"slices"
	"strings"
	"syscall"
	"unsafe"

	"tidemark/abi"
	"tidemark/user/internal/procinfo"
)

// An Error is a refusal to move the break. errors.Is matches it with its Errno.
type Error struct {
	Errno          syscall.Errno // 0 for a refusal that the dialect reports as success
	Cause          Cause
	Asked, Allowed uint64 // the figures; what they measure depends on Cause
}

func (e *Error) Error() string {
	why := abi.Refusal{Cause: e.Cause, Asked: e.Asked, Allowed: e.Allowed}.String()
	if negative := int64(e.Asked) < 0; negative && e.Cause == BelowStart {
		why = "-" + abi.Refusal{Cause: e.Cause, Asked: -e.Asked, Allowed: e.Allowed}.String()
	}
	if e.Errno == 0 {
		return why
	}
	return abi.Errno(e.Errno).Name() + ": " + why
}

// Unwrap returns the Errno.
func (e *Error) Unwrap() error { return e.Errno }

// A Cause is a reason for a refusal.
type Cause = abi.Cause

// The causes, with what Asked and Allowed measure.
const (
	BelowStart    = abi.BelowStart    // the address, which from Sbrk may be a negative int64; the first break
	TooLarge      = abi.TooLarge      // the heap's size; the largest
	DataLimit     = abi.DataLimit     // the size that counts; RLIMIT_DATA
	SpaceLimit    = abi.SpaceLimit    // the size that counts; RLIMIT_AS
	InTheWay      = abi.InTheWay      // the address; the highest break below the mapping
	SwapHeld      = abi.SwapHeld      // bytes to reserve; bytes that others have left
	SwapTooSmall  = abi.SwapTooSmall  // the same, but it would not fit even alone
	NothingMapped = abi.NothingMapped // the address; the break
	RegionLimit   = abi.RegionLimit   // regions needed; regions held
	Unknown       = abi.Unknown       // the address; the break. Linux gives no reason
	LockLimit     = abi.LockLimit     // bytes that would be locked; the most that may be
)

// LastRefusal returns the process's latest refusal, even one that was reported as success, or nil.
func LastRefusal() *Error {
	mu.Lock()
	defer mu.Unlock()
	return refused
}

// Dialect returns the name of the process's dialect. On Linux that is "linux".
func Dialect() string {
	if index, ok := ask(abi.BrkGetDialect, nil); ok {
		return abi.Dialects[index]
	}
	return "linux"
}

// SetDialect chooses how brk behaves in this process, and in those that it starts.
func SetDialect(name string) error {
	if !slices.Contains(abi.Dialects[:], name) {
		choices := strings.Join(abi.Dialects[:], ", ")
		return fmt.Errorf("unknown dialect %q: choose from %s: %w", name, choices, syscall.EINVAL)
	}
	mu.Lock()
	defer mu.Unlock()
	known = 0 // the dialect may round it
	cString := unsafe.StringData(name + "\x00")
	_, onTidemark := ask(abi.BrkSetDialect, unsafe.Pointer(cString))
	if !onTidemark && name != "linux" {
		return fmt.Errorf("the %s dialect needs Tidemark: %w", name, syscall.ENOSYS)
	}
	return nil
}

// MaxBreak is System V's ulimit(3, 0): the highest break that the process's
// limits and mappings allow, whether or not there is memory for it. On Linux it
// is worked out from RLIMIT_DATA alone.
func MaxBreak() uintptr {
	if ceiling, ok := ask(abi.BrkCeiling, nil); ok {
		return ceiling
	}
	return maxBreakOnLinux()
}

func maxBreakOnLinux() uintptr {
	const userTop = 1<<47 - procinfo.PageSize // the end of a program's half of the address space
	status, err := procinfo.Figures("/proc/self/status")
	if err != nil {
		return userTop
	}
	var limit syscall.Rlimit
	if err := syscall.Getrlimit(syscall.RLIMIT_DATA, &limit); err != nil {
		return userTop
	}
	if limit.Cur > userTop {
		return userTop
	}
	room := max(int64(limit.Cur)-status["VmData"], 0)
	return procinfo.PageUp(rawBrk(0)) + procinfo.PageDown(uintptr(room))
}
