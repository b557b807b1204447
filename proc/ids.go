package proc

// Threads, processes, process groups and sessions all take their IDs from one set of numbers.

// The range of IDs.
const (
	KernelPID = 1     // the parent of the first program and of orphans
	MaxID     = 32768 // IDs wrap around before they reach this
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

// newID returns an ID that is not in use. One search finds a whole range of free IDs, so most calls need no search.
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

// lowestUsedID returns the lowest ID in use that is at least from, or MaxID if there is none.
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
