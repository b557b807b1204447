package syscall

import (
	"strings"

	"tidemark/abi"
	"tidemark/abi/wire"
	"tidemark/proc"
)

// Observed returns a replacement for serve that also reports system calls. It reports memory calls to the kernel's tracer, if
// there is one. With strace, it reports every call to the launcher.
func Observed(serve func(*proc.Thread), strace bool) func(*proc.Thread) {
	return func(t *thread) {
		k := t.Kernel
		var a args // a copy, since forward overwrites the thread's
		nr := decode(&t.Regs, &a)
		c := lookup(nr)
		var report wire.Call
		if strace {
			report = describeCall(t, nr, &a) // before exec can unmap the strings
		}

		serve(t)

		result := t.Regs.AX
		var why abi.Refusal
		if c.name == "brk" && a[0] != 0 { // brk(0) only asks where the break is, so its refusal is not reported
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

// lookup returns the table's row for a system call, or an empty row if the kernel does not have that call.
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
