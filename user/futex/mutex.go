package futex

// A Mutex is a lock that only one thread can hold at a time. All of its state is in Word, which is initially 0. It makes a system
// call only when threads contend for it.
type Mutex struct{ Word Word }

// The values of the word.
const (
	unlocked  = 0
	locked    = 1
	contended = 2 // locked, and other threads may be sleeping on the word
)

// TryLock acquires m if m is unlocked, and reports whether it did. It never waits.
func (m Mutex) TryLock() bool {
	return m.Word.CompareAndSwap(unlocked, locked)
}

// Lock acquires m. If another thread holds m, Lock sleeps until m is released.
func (m Mutex) Lock() {
	if m.TryLock() {
		return
	}
	// A thread that wakes up cannot know whether other threads are still sleeping. So it also sets the word to contended, which
	// makes its own Unlock call Wake.
	for m.Word.Swap(contended) != unlocked {
		m.Word.Wait(contended)
	}
}

// Unlock releases m. The caller must hold m.
func (m Mutex) Unlock() {
	if m.Word.Swap(unlocked) == contended {
		m.Word.Wake(1)
	}
}
