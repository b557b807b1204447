// Package mmtest gives the tests of other packages a memory to work in.
package mmtest

import (
	"testing"

	"tidemark/mm"
)

type noMMU struct{}

func (noMMU) Invalidate(mm.Frame, mm.Addr) {}
func (noMMU) InvalidateAll(mm.Frame)       {}
func (noMMU) Retire(mm.Frame)              {}

// New returns 1 MiB of RAM with no swap. When the test ends, all of it must be free again.
func New(t testing.TB) *mm.Memory {
	const frames = 256
	m, err := mm.New(mm.Config{
		RAM: make([]byte, frames*mm.PageSize), Usable: []mm.FrameRange{{Start: 1, End: frames}},
		MMU: noMMU{}, MaxRegions: 1000, Overcommit: mm.Strict,
	})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if s, err := m.Stats(), m.Check(); err != nil || s.FreeFrames != s.Frames || s.Committed != 0 {
			t.Errorf("memory is not as it began: %+v, %v", s, err)
		}
	})
	return m
}
