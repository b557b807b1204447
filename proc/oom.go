package proc

import (
	"tidemark/abi"
	"tidemark/mm"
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
