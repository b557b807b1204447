//go:build tidemark

package cpu

//lint:file-ignore U1000 The entry code, in assembly, uses what Go does not.

import (
	"sync/atomic"

	"tidemark/boot/bare"
)

// The one lock round the kernel. Only the CPU that holds it may run ordinary Go. So these
// functions run on a core's own small stack, and must not allocate, grow it or write a pointer.
//
// A CPU that finds the lock held spins for a while, since most calls are short. Then it halts:
// our CPUs are the host's threads, and one that spins may be keeping the holder from running.
//
// The host may be slow to wake it again, so the lock does not wait for it. But one that
// has woken and lost again is starving, and the next time it is handed the lock.

// lockWord has the bit held, and the set of CPUs that have halted to wait.
var lockWord atomic.Uint32

const (
	held = 1 << 31

	spinLimit = 20_000 // looks: about as long as the host takes to wake a halted CPU
)

// releaseLockForRing3 and leave give the lock up. From then on c must not touch the kernel's data.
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

// enterKernel returns when c has the lock.
//
//go:nosplit
func enterKernel(c *perCPU) {
	c.inRing3.Store(false)
	if waiter := c.awaitedBy.Load(); waiter != nil {
		sendIPI(waiter.id, wakeVector)
	}
	takeLock(c)

	// The kernel's own heap needs a shootdown too. Nobody uses that without the lock, so it can wait until now.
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

// spinForLock reports whether it has taken the lock. If not, it has put c among those that wait.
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
	setAPIC(bare.APICEndOfInterrupt, 0) // what brought us here may be a late wakeVector, which would hold the next back
	Halt()
	setAPIC(bare.APICEndOfInterrupt, 0)
	setAPIC(bare.APICPriority, 0)
}
