package debugger

import (
	"fmt"
	"strconv"
	"strings"
)

// To gdb and to the stub, each CPU is a thread. They count from 1, and the kernel from 0.
type cpuNumber uint64

const firstCPU cpuNumber = 1

// cpuAfter returns the CPU that text names after the marker, or fallback if it names none, or all.
func cpuAfter(text, marker string, fallback cpuNumber) cpuNumber {
	_, rest, _ := strings.Cut(text, marker)
	digits, _, _ := strings.Cut(rest, ";")
	number, err := strconv.ParseUint(digits, 16, 64)
	if err != nil || number == 0 {
		return fallback
	}
	return cpuNumber(number)
}

// use selects the CPU whose registers are read, and whose page tables are used to read memory.
func (q *stub) use(cpu cpuNumber) {
	if cpu != q.cpu && q.ask(fmt.Sprintf("Hg%x", cpu)) == done {
		q.cpu = cpu
	}
}

// noteCPU remembers which CPU stopped. The stub has already selected that CPU, and gdb will select it too.
func (s *session) noteCPU(stop string) {
	s.cpu = cpuAfter(stop, "thread:", s.cpu)
	s.viewed = s.cpu
	s.stub.cpu = s.cpu
}

// isShown reports whether the stub is using the CPU for which gdb sees a dying thread.
func (s *session) isShown() bool { return s.shown != nil && s.stub.cpu == s.shownOn }

// pinThreads tells the scheduler whether to keep each thread on its CPU. gdb steps one CPU, and would lose a thread that
// migrated.
func (s *session) pinThreads(pin bool) {
	if pin == s.pinned {
		return
	}
	var flag byte
	if pin {
		flag = 1
	}
	noMigration := s.kernel.state().field("Config", "Sched", "noMigration")
	if noMigration.exists() && s.stub.ask(fmt.Sprintf("M%x,1:%02x", noMigration.addr, flag)) == done {
		s.pinned = pin
	}
}

// isFollowingAThread reports whether gdb is in the middle of a command, such as next, for some thread.
func (s *session) isFollowingAThread() bool {
	for addr := range s.breakpoints {
		if s.isPrivate(addr) {
			return true
		}
	}
	return s.stepping.exists()
}
