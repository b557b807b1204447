package futex

// This is the starter code for the futex lab: see labs/futex.md. It is a spin lock.

// A Mutex is a lock that only one thread can hold at a time. All of its state is in Word, which is initially 0.
type Mutex struct{ Word Word }

// TryLock acquires m if m is unlocked, and reports whether it did. It never waits.
func (m Mutex) TryLock() bool {
	return m.Word.Swap(1) == 0
}

// Lock acquires m. If another thread holds m, Lock waits until m is released.
func (m Mutex) Lock() {
	for !m.TryLock() {
	}
}

// Unlock releases m. The caller must hold m.
func (m Mutex) Unlock() {
	m.Word.Store(0)
}
