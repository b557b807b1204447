package release2

import (
	"context"
	"io"
	"io/fs"
	"testing"
	"time"

	k "tidemark/kerneltest"
	"tidemark/trace"
)

// Each line compiles only while the name keeps its type.
var (
	_ func(testing.TB, ...string) string                                                       = k.BuildC
	_ func(testing.TB) string                                                                  = k.Shim
	_ func(testing.TB, k.Machine, uint64, uint64, func(*k.Result) error, ...string)            = k.TrySeeds
	_ func(k.Machine, context.Context, uint64, uint64, func(*k.Result) error, ...string) error = k.Machine.TrySeeds
	_ func(k.Machine, context.Context, ...string) (*k.Session, error)                          = k.Machine.Start
	_ func(testing.TB, k.Machine, ...string) *k.Guest                                          = k.Start

	_ interface {
		Send(string)
		CloseInput()
		Close()
		Expect(string) string
		ExpectMatch(string) []string
		ReadFile(string) []byte
		WriteFile(string, []byte, fs.FileMode)
		Run(...string) *k.Result
		Signal(k.Signal)
		Wait() *k.Result
	} = &k.Guest{Patience: time.Second}

	_ interface {
		Send(string)
		CloseInput()
		Close()
		Expect(context.Context, string) (string, error)
		ExpectMatch(context.Context, string) ([]string, error)
		ReadFile(context.Context, string) ([]byte, error)
		WriteFile(context.Context, string, []byte, fs.FileMode) error
		Run(context.Context, ...string) (*k.Result, error)
		Signal(context.Context, k.Signal) error
		Wait() (*k.Result, error)
	} = new(k.Session)

	_ = k.Machine{
		CPUs: int(1), Host: []string{}, Get: []string{}, GetTo: "", Keep: []string{}, Seed: uint64(1), Budget: uint64(1),
		Faults: []k.Fault{{Kind: k.FaultKind(""), Nth: int(1), Onward: true}}, LogTo: io.Discard, StraceOnly: []string{},
	}
	_ = k.Result{Files: map[string][]byte{}, Struck: []string{}}
	_ = []error{k.ErrGet, k.ErrEnded, &k.SeedError{Seed: uint64(1), Err: io.EOF, Result: new(k.Result), Replay: ""}}

	_ func(io.Reader) (int, error)           = trace.Count
	_ func(io.Reader) (*trace.Reader, error) = trace.NewReader
	_ interface {
		Cut() bool
		Header() trace.Header
		Next() (trace.Event, error)
		NextInParts(func([]trace.Change)) (trace.Event, error)
	} = new(trace.Reader)
	_ = trace.Header{CPUs: int(2)}
	_ = trace.Event{CPU: int(1), Stopped: []int{}, Text: ""}
	_ = trace.Change{Count: int(1), Index: int(1), Accessed: true, Limit: trace.Hex(0)}
)

func TestConstants(t *testing.T) {
	if [...]k.FaultKind{k.MemoryRequest, k.BrkRequest, k.SwapRead, k.SwapWrite} != [...]k.FaultKind{"memory", "brk", "swap-read", "swap-write"} {
		t.Error("a kind of fault has changed")
	}
	signals := [...]k.Signal{k.SIGHUP, k.SIGINT, k.SIGKILL, k.SIGUSR1, k.SIGUSR2, k.SIGTERM, k.SIGCONT, k.SIGSTOP}
	if signals != [...]k.Signal{1, 2, 9, 10, 12, 15, 18, 19} || k.FirstPID != 2 {
		t.Error("a number has changed")
	}
}
