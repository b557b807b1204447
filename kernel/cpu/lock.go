//go:build tidemark

package cpu

//lint:file-ignore U1000 The entry code, in assembly, uses what Go does not.

import (
	"sync/atomic"

	"tidemark/boot/bare"
)

// The big kernel lock. Only the CPU that holds it may run ordinary Go code. So these functions run on the CPU's own small
// stack, and must not allocate, grow the stack or write a pointer.
//
// It is a two-phase lock (OSTEP chapter 28). A CPU that finds the lock held spins for a while, because most system calls are
// short. Then it halts. Our CPUs are threads on the host, and one that spins may be keeping the lock's holder from running.
//
// The host may be slow to wake a halted CPU, so the lock is not reserved for it. But a CPU that wakes and loses the race again
// is starving, and the next release hands the lock directly to it.

// lockWord holds the bit held, and the set of CPUs that have halted to wait for the lock.
var lockWord atomic.Uint32

const (
	held = 1 << 31

	spinLimit = 20_000 // iterations: about as long as the host takes to wake a halted CPU
)

// releaseLockForRing3 and releaseLock release the lock. From then on, c must not access the kernel's data.
//
//go:nosplit
func releaseLockForRing3(c *perCPU) {
	c.inRing3.Store(true)
	releaseLock(c)
}

//go:nosplit
func releaseLock(c *perCPU) {
	if lockWord.CompareAndSwap(held, 0) {
		return
	}
	next := c
	for lockWord.Load()&next.bit() == 0 {
		next = &perCPUs[(int(next.id)+1)%cpuCount]
	}
	if next.starving.Load() {
		lockWord.And(^next.bit())
	} else {
		lockWord.And(^(next.bit() | held))
	}
	sendIPI(next.id, wakeVector)
}

// enterKernel returns when c has acquired the lock.
//
//go:nosplit
func enterKernel(c *perCPU) {
	c.inRing3.Store(false)
	if waiter := c.awaitedBy.Load(); waiter != nil {
		sendIPI(waiter.id, wakeVector)
	}
	takeLock(c)

	// The kernel's own heap needs a TLB shootdown too. No CPU uses that heap without the lock, so the
	// flush can wait until now.
	if c.released != bare.Released {
		c.released = bare.Released
		loadCR3(c.root.Addr())
	}
}

//go:nosplit
func takeLock(c *perCPU) {
	c.starving.Store(false)
	for !spinForLock(c) {
		for lockWord.Load()&c.bit() != 0 {
			haltUntilWoken()
		}
		if c.starving.Load() {
			return
		}
		c.starving.Store(true)
	}
}

// spinForLock reports whether it has acquired the lock. If not, it has added c to the set of waiters.
//
//go:nosplit
func spinForLock(c *perCPU) bool {
	for looks := 0; ; looks++ {
		word := lockWord.Load()
		if word&held == 0 && lockWord.CompareAndSwap(word, word|held) {
			return true
		}
		if word&held != 0 && looks > spinLimit && lockWord.CompareAndSwap(word, word|c.bit()) {
			return false
		}
	}
}

//go:nosplit
func (c *perCPU) bit() uint32 { return uint32(c.id.Set()) }

// haltUntilWoken halts until a wakeVector comes, or perhaps sooner. All other interrupts stay pending.
//
//go:nosplit
func haltUntilWoken() {
	setAPIC(bare.APICPriority, TimerVector)
	setAPIC(bare.APICEndOfInterrupt, 0) // we may be handling a late wakeVector, which would block the next one
	Halt()
	setAPIC(bare.APICEndOfInterrupt, 0)
	setAPIC(bare.APICPriority, 0)
}
