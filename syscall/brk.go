package syscall

import (
	"slices"

	"tidemark/abi"
	"tidemark/mm"
	"tidemark/proc"
)

// brk returns the break, whether or not it moved. It cannot return an errno, so
// the thread keeps the reason for a refusal, in case the shim asks.
func brk(t *thread, a *args) (int64, error) {
	if t.Process.Locking.Future {
		return lockedBrk(t, a) // mlock.go
	}
	now, why := t.Process.Space.Brk(a[0].Addr())
	t.Refusal = why
	return int64(now), nil
}

// brkExtras serves prctl(PR_TIDEMARK, request, arg).
func brkExtras(t *thread, request int, arg mm.Addr) (int64, error) {
	p := t.Process
	switch request {
	case abi.BrkWhy:
		return done(proc.Store(t, arg, t.Refusal))
	case abi.BrkCeiling:
		return int64(p.Space.Ceiling()), nil
	case abi.BrkGetDialect:
		return int64(p.Rules.Dialect), nil
	case abi.BrkSetDialect:
		return done(setDialect(t, arg))
	}
	return 0, abi.EINVAL
}

func setDialect(t *thread, nameAddr mm.Addr) error {
	const longestName = 32
	name, err := t.CopyString(nameAddr, t.Kernel.Scratch[:longestName])
	if err == abi.EFAULT {
		return err
	}
	dialect := slices.Index(abi.Dialects[:], string(name))
	if dialect < 0 {
		return abi.EINVAL
	}
	t.Process.Space.SetDialect(&t.Process.Rules, dialect)
	return nil
}
