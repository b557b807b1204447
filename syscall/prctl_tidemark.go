package syscall

import (
	"slices"
	"strings"

	"tidemark/abi"
	"tidemark/mm"
	"tidemark/proc"
)

// Tidemark's own additions to prctl, for things that Linux cannot report or do.

// tidemarkPrctl serves prctl(PR_TIDEMARK, request, arg).
func tidemarkPrctl(t *thread, request int, arg mm.Addr) (int64, error) {
	p := t.Process
	switch request {
	case abi.BrkWhy:
		return done(proc.Store(t, arg, t.Refusal))
	case abi.BrkCeiling:
		return int64(p.AddressSpace.Ceiling()), nil
	case abi.BrkGetDialect:
		return int64(p.Settings.Dialect), nil
	case abi.BrkSetDialect:
		return done(setDialect(t, arg))
	case abi.HoldHeap:
		return done(holdHeap(t, arg))
	case abi.HeapFrames:
		return done(proc.Store(t, arg, p.AddressSpace.HeapFrames()))
	case abi.TraceNote:
		return done(traceNote(t, arg))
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
	t.Process.AddressSpace.SetDialect(&t.Process.Settings, dialect)
	return nil
}

func holdHeap(t *thread, addr mm.Addr) error {
	quota, err := proc.Load[abi.HeapQuota](t, addr)
	if err != nil {
		return err
	}
	policy, _, _ := strings.Cut(string(quota.Policy[:]), "\x00")
	return t.Process.AddressSpace.HoldHeap(quota.Frames, policy)
}

func traceNote(t *thread, addr mm.Addr) error {
	const longest = 300
	text, err := t.CopyString(addr, t.Kernel.Scratch[:longest])
	if err == nil && t.Kernel.Tracer != nil {
		t.Kernel.Tracer.Note(t.Process, string(text))
	}
	return err
}
