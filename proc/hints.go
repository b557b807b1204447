package proc

import (
	"fmt"
	"slices"

	"tidemark/abi"
	"tidemark/mm"
	"tidemark/mm/commit"
	"tidemark/mm/page"
	"tidemark/mm/pagetable"
)

// A program that fails because of something that the kernel refused seldom says so clearly. So the
// kernel remembers the last such refusal, and prints one line about it if the program ends badly.

// explainFailure prints that line for p, which has ended.
func (p *Process) explainFailure() {
	if p.hint != "" && p.exitStatus != (exitStatus{}) && p.exitStatus.signal != abi.SIGKILL {
		p.k.notice("%v ended with status %d after %s", p, p.exitStatus.shellStatus(), p.hint)
	}
}

// NoteRefusal remembers that mmap refused request with ENOMEM.
func (p *Process) NoteRefusal(request mm.MapRequest) {
	pages := page.CountFor(request.Size)
	var why string
	switch {
	case request.Size > uint64(mm.UserTop):
		return // no flag would help
	case p.Limit(abi.RLIMIT_AS) != abi.RLIM_INFINITY || p.Limit(abi.RLIMIT_DATA) != abi.RLIM_INFINITY:
		why = "while it had a limit on its memory: see ulimit -d and ulimit -v"
	case p.AddressSpace.IsShortOfRegions():
		why = "for lack of regions: try a larger --mem"
	default:
		why = commitAdvice(p.k.Memory.Stats(), pages, request.NoReserve && !request.Shared)
	}
	if why != "" {
		p.hint = fmt.Sprintf("an mmap of %d KiB was refused, %s", pages.Bytes()/1024, why)
	}
}

// commitAdvice names the flags with which commit accounting would grant so many pages, or returns "" if it is not what refused them.
func commitAdvice(m mm.Stats, pages mm.Pages, noReserve bool) string {
	const mib, mostSwap = 1 << 20, 256 << 30
	tables := pages / pagetable.TableSize
	heuristicCost := pages + tables
	if noReserve {
		heuristicCost = tables
	}
	mode := "always"
	if m.Overcommit == commit.Strict && heuristicCost < m.Frames+m.Slots {
		mode = "heuristic"
	}
	// Page tables cannot go to swap. The margin is for whatever the program asks for next.
	const margin = 64 * mib
	swap := (m.Committed + pages + tables).Bytes() + margin
	switch {
	case m.Overcommit == commit.Always:
		return ""
	case tables > m.Frames/2 || swap > mostSwap:
		return "which no amount of swap would cover: try --overcommit " + mode
	}
	return fmt.Sprintf("for lack of RAM and swap: try --swap %d, or --overcommit %s", max(swap, m.Slots.Bytes()+margin)/mib, mode)
}

// optionalCalls are missing calls that libraries and common tools try first, and can do without.
// So ENOSYS from one of them says nothing about why a program failed later.
var optionalCalls = []string{
	"rseq", "clone3", "statx", "openat2", "fchmodat2", "close_range", "copy_file_range", "splice", "epoll_pwait2",
	"pidfd_open", "pidfd_send_signal", "io_uring_setup", "get_mempolicy", "pkey_alloc", "map_shadow_stack", "mseal",
	"personality",
}

// NoteMissingCall remembers that the system call with the given number failed with ENOSYS.
func (p *Process) NoteMissingCall(nr uint64) {
	switch name := abi.SyscallName(nr); {
	case slices.Contains(optionalCalls, name):
	case name == "":
		p.hint = fmt.Sprintf("it made system call %d, which does not exist", nr)
	case name == "ptrace":
		p.hint = "ptrace failed with ENOSYS: Tidemark does not have it. On the host, use --strace to list a program's calls, or `make gdb` to debug it"
	default:
		p.hint = name + " failed with ENOSYS: docs/syscalls.md lists the calls and operations that Tidemark has"
	}
}
