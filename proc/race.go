package proc

import (
	"math/rand/v2"
	"strings"
	"time"

	"tidemark/mm"
)

// A real CPU takes an interrupt between any two instructions. QEMU takes one only between blocks of
// instructions that end in a jump. `counter = counter + 1` is a load, an add and a store in one block, so no
// thread would ever be preempted in the middle of it, and code with a race condition would seem correct.
//
// So when a thread shares memory and another thread is ready to run, the kernel does two things that Linux does not:
//
//   - It single-steps the thread for a few instructions before it preempts the thread.
//   - It keeps the thread's first few time slices short, or a small example would finish within one.
//
// Neither is needed under a seed, or on several CPUs. See OSTEP chapter 26, "Concurrency: An Introduction".

const (
	maxSteps         = 16
	shortSlices      = 16
	shortSliceLength = 100 * time.Microsecond
)

func (t *Thread) mayRace() bool {
	return t.Kernel.ExposeRaces && t.OthersAreReady() && (len(t.Process.threads) > 1 || t.Process.AddressSpace.SharesMemory())
}

// preemptAnywhere is Preempt, which can also stop t in the middle of one of QEMU's blocks.
func (t *Thread) preemptAnywhere() {
	if t.mayRace() {
		t.stepTowardsStore()
	}
	t.Preempt()
	t.shortenTimeSlice()
}

// shortenTimeSlice is called at the start of a time slice. It makes the time slice short if t may be in a race.
func (t *Thread) shortenTimeSlice() {
	if t.slicesShortened < shortSlices && t.mayRace() {
		t.slicesShortened++
		t.Kernel.Sched.InterruptWithin(shortSliceLength)
	}
}

// stepTowardsStore runs a random number of t's instructions, using the trap flag.
// It stops early just before a store, because that is where a preemption loses an update.
func (t *Thread) stepTowardsStore() {
	k := t.Kernel
	for range rand.IntN(maxSteps) {
		if t.signalPending || t.Regs.Flags&trapFlag != 0 || !t.mayStepOverNext() {
			return
		}
		t.Regs.Flags |= trapFlag
		k.CPU.Run(&t.Context, t.Process.AddressSpace.Root())
		t.Regs.Flags &^= trapFlag
		if isInterrupt(t.Regs.Vector) {
			k.Sched.Interrupt()
		}
		if t.Regs.Vector != debugTrap { // an instruction that faulted will fault again when t next runs
			return
		}
	}
}

// Opcodes: Intel SDM volume 2, appendix A.
const (
	// prefixes may come before an opcode: segments, sizes, LOCK, REP and the sixteen forms of REX.
	prefixes = "\x26\x2e\x36\x3e\x64\x65\x66\x67\xf0\xf2\xf3\x40\x41\x42\x43\x44\x45\x46\x47\x48\x49\x4a\x4b\x4c\x4d\x4e\x4f"
	// unsafeOpcodes could see or change the trap flag, or trap by themselves: PUSHF, POPF, IRET, MOV to a segment, and INT.
	unsafeOpcodes = "\x9c\x9d\xcf\x8e\xcc\xcd\xf1"
	// moveFromRegister starts a MOV whose source is a register. Its destination is memory unless the next byte has these two bits.
	moveFromRegister, toRegister = "\x88\x89", 0xc0
)

// mayStepOverNext reports whether t's next instruction is neither a store nor one that a single step would disturb.
func (t *Thread) mayStepOverNext() bool {
	var code [15]byte // the longest instruction
	n := t.Process.AddressSpace.Peek(mm.Addr(t.Regs.IP), code[:])
	rest := code[:n]
	for len(rest) > 0 && strings.IndexByte(prefixes, rest[0]) >= 0 {
		rest = rest[1:]
	}
	if len(rest) < 2 {
		return false
	}
	const syscall = "\x0f\x05"
	isStore := strings.IndexByte(moveFromRegister, rest[0]) >= 0 && rest[1]&toRegister != toRegister
	return !isStore && strings.IndexByte(unsafeOpcodes, rest[0]) < 0 && string(rest[:2]) != syscall
}
