package syscall

import (
	"strings"

	"tidemark/abi"
	"tidemark/abi/wire"
	"tidemark/proc"
)

// Observed returns a replacement for serve that also reports memory calls to
// the kernel's tracer, if it has one, and with strace every call to the launcher.
func Observed(serve func(*proc.Thread), strace bool) func(*proc.Thread) {
	return func(t *thread) {
		k := t.Kernel
		var a args // a copy, since forward overwrites the thread's
		nr := decode(&t.Regs, &a)
		c := lookup(nr)
		var report wire.Call
		if strace {
			report = describeCall(t, nr, &a) // before exec can take the strings away
		}

		serve(t)

		result := t.Regs.AX
		var why abi.Refusal
		if c.name == "brk" && a[0] != 0 { // brk(0) is a query, so its refusal is no news
			why = t.Refusal
		}
		if strace {
			report.Result = result
			report.Refusal = why
			k.Host.Send(wire.Strace, report.Encode())
		}
		setsDialect := c.name == "prctl" && a[0] == abi.PR_TIDEMARK && a[1] == abi.BrkSetDialect
		if k.Tracer != nil && (c.traced || setsDialect) {
			k.Tracer.Call(t, c.name, a[:len(strings.Fields(c.params))], result, why)
		}
	}
}

// lookup returns an empty row for a call that we lack.
func lookup(nr uint64) call {
	if nr < uint64(len(table)) {
		return table[nr]
	}
	return call{}
}

func describeCall(t *thread, nr uint64, a *args) wire.Call {
	c := lookup(nr)
	report := wire.Call{Thread: uint64(t.ID), Number: nr, Served: c.handler != nil, Kinds: strings.Fields(c.params)}
	report.Strings = make([]string, len(report.Kinds))
	for i, kind := range report.Kinds {
		report.Args[i] = uint64(a[i])
		if kind != "str" || a[i] == 0 {
			continue
		}
		if text, err := borrowPath(t, a[i]); err == nil {
			report.Strings[i] = `"` + text
		}
	}
	return report
}
