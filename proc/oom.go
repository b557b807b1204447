package proc

import (
	"tidemark/abi"
	"tidemark/mm"
)

// madeRoom is the out-of-memory killer. If err says that memory has really run
// out, which takes overcommit or a failing disk, it kills the process that uses
// most and takes its pages at once. It reports whether t should try again.
func (t *Thread) madeRoom(err error) bool {
	if err != mm.ErrNoFrames || t.doomed {
		return false
	}
	k := t.Kernel
	victim := t.Process
	most := mm.Pages(0)
	for _, p := range k.processes {
		if p.Space != nil {
			if u := p.Space.Usage(); u.Private+u.Shared+u.Swapped > most {
				victim = p
				most = u.Private + u.Shared + u.Swapped
			}
		}
	}
	k.kills++
	k.notice("out of memory: killed %v, which was using %d KiB", victim, most.Bytes()>>10)
	for _, p := range k.processes {
		if p.Space == victim.Space { // a vfork child goes with its parent
			p.terminate(int(abi.SIGKILL))
		}
	}
	victim.Space.Reap()
	return !t.doomed
}
