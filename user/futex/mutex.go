package futex

// A Mutex lets one thread in at a time. Its whole state is in its Word, which is 0 to begin with.
// It makes no system call unless threads really meet.
type Mutex struct{ Word Word }

// What the word can hold.
const (
	unlocked  = 0
	locked    = 1
	contended = 2 // locked, and somebody may be asleep
)

// TryLock takes m if it is free, and reports whether it did.
func (m Mutex) TryLock() bool {
	return m.Word.CompareAndSwap(unlocked, locked)
}

// Lock takes m, and sleeps until it can.
func (m Mutex) Lock() {
	if m.TryLock() {
		return
	}
	// A thread that wakes cannot know whether others are still asleep, so it too marks the word contended.
	for m.Word.Swap(contended) != unlocked {
		m.Word.Wait(contended)
	}
}

// Unlock frees m, which the caller holds.
func (m Mutex) Unlock() {
	if m.Word.Swap(unlocked) == contended {
		m.Word.Wake(1)
	}
}
