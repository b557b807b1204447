// Package mmtest provides simulated RAM and CPUs for the tests of other packages.
package mmtest

import (
	"errors"
	"testing"

	"tidemark/abi"
	"tidemark/mm"
	"tidemark/mm/commit"
	"tidemark/mm/frame"
)

type noMMU struct{}

func (noMMU) Invalidate(mm.Frame, mm.Addr) {}
func (noMMU) InvalidateAll(mm.Frame)       {}
func (noMMU) Retire(mm.Frame)              {}

// New returns 1 MiB of RAM with no swap. When the test ends, all of it must be free again.
func New(t testing.TB) *mm.Memory { return Sized(t, 1<<20) }

// Sized is New for a given number of bytes.
func Sized(t testing.TB, size int) *mm.Memory {
	usable := frame.Range{Start: 1, End: frame.Number(size / mm.PageSize)}
	m, err := mm.New(mm.Config{
		RAM: make([]byte, size), Usable: []frame.Range{usable},
		MMU: noMMU{}, MaxRegions: 1000, Overcommit: commit.Strict,
	})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := errors.Join(m.Check(), m.Stats().Leak()); err != nil && !t.Failed() {
			t.Errorf("at the end of the test, memory is inconsistent or has leaked: %v", err)
		}
	})
	return m
}

// Unlimited returns the settings of a process that has set no limit.
func Unlimited() *mm.Settings {
	settings := new(mm.Settings)
	for i := range settings.Limits {
		settings.Limits[i] = abi.Rlimit{Soft: abi.RLIM_INFINITY, Hard: abi.RLIM_INFINITY}
	}
	settings.Limits[abi.RLIMIT_STACK].Soft = 8 << 20
	return settings
}
