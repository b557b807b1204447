package futex

// This is the stand-in for the futex lab: see labs/futex.md. It is a spin lock.

// A Mutex lets one thread in at a time. Its whole state is in its Word, which is 0 to begin with.
type Mutex struct{ Word Word }

// TryLock takes m if it is free, and reports whether it did.
func (m Mutex) TryLock() bool {
	return m.Word.Swap(1) == 0
}

// Lock takes m, and waits until it can.
func (m Mutex) Lock() {
	for !m.TryLock() {
	}
}

// Unlock frees m, which the caller holds.
func (m Mutex) Unlock() {
	m.Word.Store(0)
}
