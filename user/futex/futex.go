// Package futex provides a futex ("fast user-space mutex"), which is a word of memory that threads can sleep on, and a mutex that
// is built from a futex. Unlike sync.Mutex, this mutex also works between processes, if it is in shared memory:
//
//	shared, _ := syscall.Mmap(-1, 0, 4096, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_SHARED|syscall.MAP_ANON)
//	mutex := futex.Mutex{Word: futex.At((*uint32)(unsafe.Pointer(&shared[0])))}
//
// See OSTEP chapter 28, "Locks".
package futex

// A Word is a 32-bit word of memory. Each method is atomic. The first five are the methods of atomic.Uint32.
type Word interface {
	Load() uint32
	Store(value uint32)
	Swap(value uint32) (old uint32)
	CompareAndSwap(old, value uint32) (swapped bool)
	Add(delta uint32) (sum uint32)

	// Wait puts the calling thread to sleep if the word equals value. It returns after a Wake, but it may also return without one
	// (a spurious wake-up).
	Wait(value uint32)
	// Wake wakes up to n of the threads that are sleeping on the word.
	Wake(n int)
}
