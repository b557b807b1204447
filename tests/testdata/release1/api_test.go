package release1

import (
	"context"
	"io"
	"io/fs"
	"syscall"
	"testing"
	"time"
	"unsafe"

	"tidemark/abi"
	"tidemark/kerneltest"
	"tidemark/trace"
	"tidemark/user/libc"
	"tidemark/user/malloc"
)

// The compiler checks most of this file. A field or a variable is checked through
// its address, because a pointer can be assigned only if the type is exactly the same.

// Package libc.
var (
	_ func(uintptr) (int, error) = libc.Brk
	_ func(int) (uintptr, error) = libc.Sbrk
	_ func() *libc.Error         = libc.LastRefusal
	_ func() string              = libc.Dialect
	_ func(string) error         = libc.SetDialect
	_ func() uintptr             = libc.MaxBreak

	refusal libc.Error
	_       *syscall.Errno = &refusal.Errno
	_       *libc.Cause    = &refusal.Cause
	_       *uint64        = &refusal.Asked
	_       *uint64        = &refusal.Allowed

	_ func(*libc.Error) string = (*libc.Error).Error
	_ func(*libc.Error) error  = (*libc.Error).Unwrap

	_ *abi.Cause              = new(libc.Cause)
	_ *uint32                 = (*uint32)(new(libc.Cause))
	_ func(libc.Cause) string = libc.Cause.String
)

// Package malloc.
var (
	_ func(func(int) (uintptr, error)) *malloc.Heap                       = malloc.New
	_ func(*malloc.Heap, uintptr) (unsafe.Pointer, error)                 = (*malloc.Heap).Malloc
	_ func(*malloc.Heap, unsafe.Pointer)                                  = (*malloc.Heap).Free
	_ func(*malloc.Heap, unsafe.Pointer, uintptr) (unsafe.Pointer, error) = (*malloc.Heap).Realloc
	_ func(uintptr) *uintptr                                              = malloc.Word
	_ func(unsafe.Pointer, uintptr) []byte                                = malloc.Bytes
	_ *error                                                              = &malloc.ErrTooLarge
)

// Package kerneltest.
var (
	_ func(testing.TB, kerneltest.Machine, ...string) *kerneltest.Result = kerneltest.Run
	_ func(testing.TB, string) string                                    = kerneltest.BuildGo
	_ func(testing.TB, string) string                                    = kerneltest.BuildGoTest
	_ func(context.Context) (string, string, error)                      = kerneltest.CheckQEMU
	_ func(context.Context) (string, error)                              = kerneltest.Source
	_ func() float64                                                     = kerneltest.Slowness
	_ *error                                                             = &kerneltest.ErrTimeout
	_ *error                                                             = &kerneltest.ErrKernel

	machine kerneltest.Machine
	_       *int                  = &machine.Mem
	_       *int                  = &machine.Swap
	_       *string               = &machine.Dialect
	_       *string               = &machine.Overcommit
	_       *[]string             = &machine.Add
	_       *[]string             = &machine.Env
	_       *io.Reader            = &machine.Stdin
	_       *io.Writer            = &machine.Stdout
	_       *io.Writer            = &machine.Stderr
	_       **kerneltest.Terminal = &machine.Terminal
	_       *time.Duration        = &machine.Timeout
	_       *bool                 = &machine.Trace
	_       *io.Writer            = &machine.TraceTo
	_       *bool                 = &machine.Strace
	_       *func(string)         = &machine.Notify
	_       *int                  = &machine.GDB
	_       *string               = &machine.SwapFaults
	_       *fs.FS                = &machine.Images

	_ func(kerneltest.Machine, context.Context, ...string) (*kerneltest.Result, error) = kerneltest.Machine.Run
	_ func(kerneltest.Machine) ([]string, error)                                       = kerneltest.Machine.CommandLine

	terminal kerneltest.Terminal
	_        *kerneltest.Size        = &terminal.Size
	_        *<-chan kerneltest.Size = &terminal.Resized
	_        *bool                   = &terminal.StderrRedirected

	size kerneltest.Size
	_    *int = &size.Rows
	_    *int = &size.Columns

	result kerneltest.Result
	_      *int                            = &result.Status
	_      *string                         = &result.Stdout
	_      *string                         = &result.Stderr
	_      *[]string                       = &result.Notices
	_      *string                         = &result.Log
	_      **trace.Trace                   = &result.Trace
	_      func(*kerneltest.Result) string = (*kerneltest.Result).String

	startError kerneltest.StartError
	_          *int                                = &startError.Status
	_          *string                             = &startError.Reason
	_          func(*kerneltest.StartError) string = (*kerneltest.StartError).Error
)

// Package trace.
var (
	_ func(io.Reader) (*trace.Trace, error)                  = trace.Read
	_ func(*trace.Trace, string) []trace.Event               = (*trace.Trace).Calls
	_ func(*trace.Trace, trace.Hex, trace.Hex) []trace.Event = (*trace.Trace).Faults

	whole trace.Trace
	_     *trace.Header  = &whole.Header
	_     *[]trace.Event = &whole.Events
	_     *bool          = &whole.Cut
	_     *int64         = &whole.Frames // Header is embedded

	header trace.Header
	_      *string = &header.Format
	_      *int    = &header.Version
	_      *int64  = &header.Frames
	_      *int64  = &header.Slots
	_      *int64  = &header.CommitLimit

	event trace.Event
	_     *string         = &event.Kind
	_     *int            = &event.PID
	_     *int            = &event.Space
	_     *string         = &event.Call
	_     *[]trace.Hex    = &event.Args
	_     *trace.Hex      = &event.Result
	_     *string         = &event.Errno
	_     *string         = &event.Cause
	_     *string         = &event.Reason
	_     *trace.Hex      = &event.Addr
	_     *string         = &event.Access
	_     *string         = &event.Served
	_     *int64          = &event.Frame
	_     **int64         = &event.Slot
	_     *int            = &event.Child
	_     *int            = &event.ChildSpace
	_     *string         = &event.Path
	_     *int            = &event.Status
	_     *int64          = &event.Committed
	_     *int64          = &event.Swapped
	_     *[]trace.Change = &event.Changes

	change trace.Change
	_      *string    = &change.Op
	_      *int       = &change.Space
	_      *trace.Hex = &change.Addr
	_      *trace.Hex = &change.End
	_      *int64     = &change.Frame
	_      *string    = &change.Use
	_      *int       = &change.Level
	_      *trace.Hex = &change.Entry
	_      *string    = &change.Perm
	_      *string    = &change.Name
	_      *bool      = &change.Shared
	_      *trace.Hex = &change.Limit

	_ *uint64                         = (*uint64)(new(trace.Hex))
	_ func(trace.Hex) string          = trace.Hex.String
	_ func(trace.Hex) ([]byte, error) = trace.Hex.MarshalText
	_ func(*trace.Hex, []byte) error  = (*trace.Hex).UnmarshalText
)

// These can be compared with ==, and so can be keys.
var (
	_ map[libc.Error]bool
	_ map[kerneltest.Size]bool
	_ map[kerneltest.Terminal]bool
	_ map[kerneltest.StartError]bool
	_ map[trace.Header]bool
	_ map[trace.Change]bool
)

// These constants have no type, and so fit one that only this module knows.
type (
	number int64
	word   string
)

const (
	_ number = malloc.Align
	_ number = malloc.KeepAtMost
	_ number = malloc.MaxSize
	_ number = kerneltest.NoSwap
	_ number = kerneltest.DefaultMem
	_ number = kerneltest.DefaultSwap
	_ number = trace.Version
	_ word   = trace.Format
)

// These have one, which TestConstants checks.
const (
	_ = libc.Failed
	_ = libc.BelowStart
	_ = libc.TooLarge
	_ = libc.DataLimit
	_ = libc.SpaceLimit
	_ = libc.InTheWay
	_ = libc.SwapHeld
	_ = libc.SwapTooSmall
	_ = libc.NothingMapped
	_ = libc.RegionLimit
	_ = libc.Unknown
)

// Two values of type any are equal only if their types are too.
func TestConstants(t *testing.T) {
	for _, c := range []struct {
		name      string
		got, want any
	}{
		{"libc.Failed", libc.Failed, ^uintptr(0)},
		{"malloc.Align", malloc.Align, 16},
		{"malloc.KeepAtMost", malloc.KeepAtMost, 128 << 10},
		{"malloc.MaxSize", malloc.MaxSize, 1 << 46},
		{"kerneltest.NoSwap", kerneltest.NoSwap, -1},
		{"kerneltest.DefaultMem", kerneltest.DefaultMem, 256},
		{"kerneltest.DefaultSwap", kerneltest.DefaultSwap, 512},
		{"trace.Format", trace.Format, "tidemark-trace"},
		{"trace.Version", trace.Version, 1},
	} {
		if c.got != c.want {
			t.Errorf("%s is %T(%v), want %T(%v)", c.name, c.got, c.got, c.want, c.want)
		}
	}
}

func TestCauses(t *testing.T) {
	for _, c := range []struct {
		inLibc, inABI any
		value         libc.Cause
		name          string // as traces have it
	}{
		{libc.BelowStart, abi.BelowStart, 1, "below-start"},
		{libc.TooLarge, abi.TooLarge, 2, "too-large"},
		{libc.DataLimit, abi.DataLimit, 3, "data-limit"},
		{libc.SpaceLimit, abi.SpaceLimit, 4, "address-space-limit"},
		{libc.InTheWay, abi.InTheWay, 5, "mapping-in-the-way"},
		{libc.SwapHeld, abi.SwapHeld, 6, "swap-held"},
		{libc.SwapTooSmall, abi.SwapTooSmall, 7, "swap-too-small"},
		{libc.NothingMapped, abi.NothingMapped, 8, "nothing-mapped"},
		{libc.RegionLimit, abi.RegionLimit, 9, "region-limit"},
		{libc.Unknown, abi.Unknown, 10, "unknown"},
	} {
		if c.inLibc != c.value || c.inABI != c.value || c.value.String() != c.name {
			t.Errorf("%s is %d in libc and %d in abi, and %d is called %s", c.name, c.inLibc, c.inABI, c.value, c.value)
		}
	}
}
