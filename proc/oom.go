package proc

import (
	"tidemark/abi"
	"tidemark/mm"
)

// outOfMemory is the out-of-memory (OOM) killer. Memory can really run out only under overcommit, or with a
// failing swap disk. outOfMemory kills the process that uses the most memory, frees its pages at once, and reports
// whether t has survived to try again.
func (t *Thread) outOfMemory() bool {
	if t.killed {
		return false
	}
	k := t.Kernel
	victim := t.Process
	var most mm.Pages
	for _, p := range k.processes {
		if p.AddressSpace == nil {
			continue
		}
		usage := p.AddressSpace.Usage()
		if used := usage.Private + usage.Shared + usage.Swapped; used > most {
			victim = p
			most = used
		}
	}
	k.oomKills++
	k.notice("out of memory: killed %v, which was using %d KiB", victim, most.Bytes()/1024)
	for _, p := range k.processes {
		if p.AddressSpace == victim.AddressSpace { // a vfork child shares its parent's memory, so it is killed too
			p.killWith(abi.SIGKILL)
			for _, thread := range p.threads {
				thread.releaseRobustFutexes() // its list is about to be unmapped
			}
		}
	}
	victim.AddressSpace.Reap()
	return !t.killed
}

// killAtCommitLimit kills t's process. It has accessed an unreserved page, and the commit limit does not
// allow the charge for that page.
func (t *Thread) killAtCommitLimit() {
	if !t.killed {
		t.Kernel.notice("out of memory: killed %v, which had not reserved a page that it touched: try a larger --swap or --mem", t.Process)
		t.Process.killWith(abi.SIGKILL)
	}
}
