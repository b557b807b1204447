package proc

import (
	"fmt"

	"tidemark/abi"
	"tidemark/mm"
	"tidemark/mm/commit"
	"tidemark/mm/page"
)

// outOfMemory is the out-of-memory killer. Memory really runs out only under
// overcommit, or with a failing disk. It kills the process that uses most, takes
// its pages at once, and reports whether t is left to try again.
func (t *Thread) outOfMemory() bool {
	if t.doomed {
		return false
	}
	k := t.Kernel
	victim := t.Process
	var most mm.Pages
	for _, p := range k.processes {
		if p.Space == nil {
			continue
		}
		usage := p.Space.Usage()
		if used := usage.Private + usage.Shared + usage.Swapped; used > most {
			victim = p
			most = used
		}
	}
	k.oomKills++
	k.notice("out of memory: killed %v, which was using %d KiB", victim, most.Bytes()/1024)
	for _, p := range k.processes {
		if p.Space == victim.Space { // a vfork child goes with its parent
			p.killWith(abi.SIGKILL)
		}
	}
	victim.Space.Reap()
	return !t.doomed
}

// cannotPay kills t's process, which has touched a page that was not reserved when all memory is promised to others.
func (t *Thread) cannotPay() {
	if !t.doomed {
		t.Kernel.notice("out of memory: killed %v, which had not reserved a page that it touched: try a larger --swap or --mem", t.Process)
		t.Process.killWith(abi.SIGKILL)
	}
}

// NoteRefusal remembers that mmap refused p size bytes with ENOMEM, in case p dies of it.
func (p *Process) NoteRefusal(size uint64) {
	m := p.k.Memory.Stats()
	room := max(m.CommitLimit-m.Committed, 0).Bytes()
	var why string
	switch {
	case size > uint64(mm.UserTop):
		return // no flag would help
	case p.Limit(abi.RLIMIT_AS) != abi.RLIM_INFINITY || p.Limit(abi.RLIMIT_DATA) != abi.RLIM_INFINITY:
		why = "while it had a limit on its memory: see ulimit -d and ulimit -v"
	case p.Space.IsShortOfRegions():
		why = "for lack of regions: try a larger --mem"
	case m.Overcommit == commit.Strict:
		why = fmt.Sprintf("with %d KiB left to promise: try a larger --swap, or --overcommit heuristic", room/1024)
	default:
		why = "which is more than RAM and swap: try a larger --swap, or --overcommit always"
	}
	p.refusal = fmt.Sprintf("an mmap of %d KiB was refused, %s", page.CountFor(size).Bytes()/1024, why)
}

// explainFailure says what was refused to p, if it has ended badly. A runtime's own last words seldom do.
func (p *Process) explainFailure() {
	if p.refusal != "" && p.ending != (ending{}) && p.ending.signal != abi.SIGKILL {
		p.k.notice("%v ended with status %d after %s", p, p.ending.shellStatus(), p.refusal)
	}
}
