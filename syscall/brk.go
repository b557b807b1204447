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
	var now mm.Addr
	now, t.Refusal = t.Process.Space.Brk(a[0].Addr())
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
		name, err := t.CopyString(arg, t.Kernel.Scratch[:32])
		if err == abi.EFAULT {
			return 0, err
		}
		if dialect := slices.Index(abi.Dialects[:], string(name)); dialect >= 0 {
			p.Space.SetDialect(&p.Rules, dialect)
			return 0, nil
		}
	}
	return 0, abi.EINVAL
}
