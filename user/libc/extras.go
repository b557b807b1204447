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

// An Error describes why the kernel refused to move the break. errors.Is matches an Error against its Errno.
type Error struct {
	Errno          syscall.Errno // 0 for a refusal that the dialect reports as success
	Cause          Cause
	Asked, Allowed uint64 // the requested value and its limit; what they measure depends on Cause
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

// A Cause is the reason why the kernel refused to move the break.
type Cause = abi.Cause

// The causes. Each comment gives the meaning of Asked, and then the meaning of Allowed.
const (
	BelowStart    = abi.BelowStart    // the requested address (from Sbrk, it may be a negative int64); the start of the heap
	TooLarge      = abi.TooLarge      // the requested heap size; the maximum heap size
	DataLimit     = abi.DataLimit     // the size that counts towards RLIMIT_DATA; that limit
	SpaceLimit    = abi.SpaceLimit    // the size that counts towards RLIMIT_AS; that limit
	InTheWay      = abi.InTheWay      // the requested address; the highest possible break below the next mapping
	SwapHeld      = abi.SwapHeld      // the bytes to commit; the bytes still available under the commit limit
	SwapTooSmall  = abi.SwapTooSmall  // as for SwapHeld, but the request would fail even with no other process
	NothingMapped = abi.NothingMapped // the requested address; the current break
	RegionLimit   = abi.RegionLimit   // the number of regions needed; the number that the process has
	Unknown       = abi.Unknown       // the requested address; the current break. Used on Linux, which gives no cause
	LockLimit     = abi.LockLimit     // the bytes that would be locked in RAM; the limit on locked memory
)

// LastRefusal returns the process's most recent refusal, even if the dialect reported it as success. It returns nil if no request
// has been refused.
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

// SetDialect selects which system's brk rules this process follows. Its child processes inherit the dialect.
func SetDialect(name string) error {
	if !slices.Contains(abi.Dialects[:], name) {
		choices := strings.Join(abi.Dialects[:], ", ")
		return fmt.Errorf("unknown dialect %q: choose from %s: %w", name, choices, syscall.EINVAL)
	}
	mu.Lock()
	defer mu.Unlock()
	known = 0 // discard the cached break, because the new dialect may round it
	cString := unsafe.StringData(name + "\x00")
	_, onTidemark := ask(abi.BrkSetDialect, unsafe.Pointer(cString))
	if !onTidemark && name != "linux" {
		return fmt.Errorf("the %s dialect needs Tidemark: %w", name, syscall.ENOSYS)
	}
	return nil
}

// MaxBreak returns the highest break that the process's resource limits and mappings allow, as System V's ulimit(3, 0) does. It
// does not check that enough memory is available. On Linux, it is computed from RLIMIT_DATA alone.
func MaxBreak() uintptr {
	if ceiling, ok := ask(abi.BrkCeiling, nil); ok {
		return ceiling
	}
	return maxBreakOnLinux()
}

func maxBreakOnLinux() uintptr {
	const userTop = 1<<47 - procinfo.PageSize // the end of the user half of the address space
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
