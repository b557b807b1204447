// Package futex has a word that threads can sleep on, and a mutex made of one.
// Unlike sync.Mutex it works between processes, in memory that they share:
//
//	shared, _ := syscall.Mmap(-1, 0, 4096, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_SHARED|syscall.MAP_ANON)
//	mutex := futex.Mutex{Word: futex.At((*uint32)(unsafe.Pointer(&shared[0])))}
//
// Read it with OSTEP chapter 28, "Locks".
package futex

// A Word is 32 bits of memory. Each method is one atomic step, and the first five are those of atomic.Uint32.
type Word interface {
	Load() uint32
	Store(value uint32)
	Swap(value uint32) (old uint32)
	CompareAndSwap(old, value uint32) (swapped bool)
	Add(delta uint32) (sum uint32)

	// Wait sleeps if the word holds value. It returns after a Wake, or for no reason at all.
	Wait(value uint32)
	// Wake wakes up to n of those who are asleep on the word.
	Wake(n int)
}
