package syscall

import (
	"tidemark/abi"
	"tidemark/proc"
)

// The system calls for CPU affinity.

func getcpu(t *thread, a *args) (int64, error) {
	cpu, node := a[0].Addr(), a[1].Addr()
	cpuErr := proc.StoreOptional(t, cpu, uint32(t.CPU()))
	if err := proc.StoreOptional(t, node, uint32(0)); err != nil {
		return 0, err
	}
	return done(cpuErr)
}

// affinityOf finds the thread that a call names. It is nil for a process that exists but has no thread to run.
func affinityOf(t *thread, tid int) (*thread, error) {
	if tid == 0 {
		return t, nil
	}
	if t.Kernel.ProcessOf(tid) == nil {
		return nil, abi.ESRCH
	}
	return t.Kernel.Thread(tid), nil
}

func getaffinity(t *thread, a *args) (int64, error) {
	tid, size, out := a[0].Int(), uint32(a[1]), a[2].Addr()
	const wordSize = 8
	if size == 0 || size%wordSize != 0 {
		return 0, abi.EINVAL
	}
	target, err := affinityOf(t, tid)
	if err != nil {
		return 0, err
	}
	set := t.Kernel.Sched.CPUs()
	if target != nil {
		set = target.Affinity()
	}
	return wordSize, proc.Store(t, out, set)
}

// setaffinity returns only when the thread is no longer running on a forbidden CPU.
func setaffinity(t *thread, a *args) (int64, error) {
	tid, size, in := a[0].Int(), uint32(a[1]), a[2].Addr()
	var set abi.CPUSet
	bytes := abi.Bytes(&set)
	if _, err := t.CopyIn(in, bytes[:min(int(size), len(bytes))]); err != nil {
		return 0, err
	}
	target, err := affinityOf(t, tid)
	if err != nil {
		return 0, err
	}
	if set&t.Kernel.Sched.CPUs() == 0 {
		return 0, abi.EINVAL
	}
	if target == nil {
		return 0, nil
	}
	target.SetAffinity(set)
	switch {
	case set.Has(target.CPU()):
	case target == t:
		t.Preempt()
	default:
		target.InterruptAndWait()
	}
	return 0, nil
}
