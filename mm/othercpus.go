package mm

import "tidemark/abi"

// While one CPU is in here, the others are running programs. Such a CPU must be
// stopped before anything changes that its TLB may hold: a present entry, or a table.
// It stays stopped until the kernel has finished, so the rest of mm can forget about it.
//
// Telling it afterwards would be too late. It would have written to a frame that was free,
// or copied already. And QEMU before 7.2 sets an entry's accessed bit by writing the whole entry back.

// OtherCPUs are the processors that are not in the kernel. Package shootdown implements this.
type OtherCPUs interface {
	// Stop returns when none of them is running a program under root, and says which it had to interrupt.
	Stop(root Frame) abi.CPUSet
}

// stopOtherCPUs comes before a change to s's entries or tables, from page on.
func (s *Space) stopOtherCPUs(page Addr) {
	if s.mem.otherCPUs != nil {
		s.shootDown(page)
	}
}

func (s *Space) shootDown(page Addr) {
	stopped := s.mem.otherCPUs.Stop(s.Root())
	if stopped == 0 {
		return
	}
	s.mem.counts.Shootdowns++
	s.mem.counts.CPUsStopped += uint64(stopped.Len())
	s.traceShootdown(page, stopped)
}
