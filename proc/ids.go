package proc

// Threads, processes, groups and sessions draw their ids from one set of numbers.

// The ends of those numbers.
const (
	KernelPID = 1     // the parent of the first program and of orphans
	MaxID     = 32768 // ids go round before they reach this
)

// Thread returns the thread with the given id, or nil.
func (k *Kernel) Thread(tid int) *Thread { return k.threads[tid] }

// Process returns the process with the given pid, or nil.
func (k *Kernel) Process(pid int) *Process {
	if pid == KernelPID {
		return k.initProcess
	}
	if t := k.threads[pid]; t != nil && t.Process.PID == pid {
		return t.Process
	}
	for _, p := range k.processes { // its first thread may have gone
		if p.PID == pid {
			return p
		}
	}
	return nil
}

// ProcessOf is Process, except that the id of any of its threads will do.
func (k *Kernel) ProcessOf(id int) *Process {
	if t := k.threads[id]; t != nil {
		return t.Process
	}
	return k.Process(id)
}

// newID returns a number that nothing has. One search finds a whole run of such numbers, so most calls need none.
func (k *Kernel) newID() int {
	for {
		k.lastID++
		if k.lastID >= MaxID {
			k.lastID = KernelPID + 1
			k.freeUntil = 0
		}
		if k.lastID >= k.freeUntil && k.threads[k.lastID] == nil {
			k.freeUntil = k.lowestUsedID(k.lastID)
		}
		if k.lastID < k.freeUntil {
			return k.lastID
		}
	}
}

// lowestUsedID returns the first id from from up that is in use, or else MaxID.
func (k *Kernel) lowestUsedID(from int) int {
	lowest := MaxID
	note := func(id int) {
		if from <= id && id < lowest {
			lowest = id
		}
	}
	for id := range k.threads {
		note(id)
	}
	for _, p := range k.processes {
		note(p.PID)
		note(p.Group)
		note(p.Session)
	}
	return lowest
}
