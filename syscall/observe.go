package syscall

import (
	"fmt"
	"strconv"
	"strings"

	"tidemark/abi"
	"tidemark/abi/wire"
	"tidemark/mm"
	"tidemark/proc"
)

// Observed returns a replacement for serve that also reports memory calls to
// the kernel's tracer, if it has one, and with strace prints every call.
func Observed(serve func(*proc.Thread), strace bool) func(*proc.Thread) {
	return func(t *thread) {
		k := t.Kernel
		var a args // a copy, since forward overwrites the thread's
		c := lookup(decode(&t.Regs, &a))
		var line []byte
		if strace {
			line = formatCall(t, c, &a) // before exec can take the strings away
		}

		serve(t)

		result := t.Regs.AX
		var why abi.Refusal
		if c.name == "brk" && a[0] != 0 { // brk(0) is a query, so its refusal is no news
			why = t.Refusal
		}
		if strace {
			line = appendResult(line, c, int64(result), why)
			if k.Terminal != nil { // the launcher's own is in raw mode
				line = append(line, '\r')
			}
			k.Host.Send(wire.Stderr, append(line, '\n'))
		}
		setsDialect := c.name == "prctl" && a[0] == abi.PR_TIDEMARK && a[1] == abi.BrkSetDialect
		if k.Tracer != nil && (c.traced || setsDialect) {
			k.Tracer.Call(t, c.name, a[:len(strings.Fields(c.params))], result, why)
		}
	}
}

func lookup(nr uint64) call {
	if nr < uint64(len(table)) && table[nr].handler != nil {
		return table[nr]
	}
	return call{name: "syscall_" + strconv.FormatUint(nr, 10)}
}

func formatCall(t *thread, c call, a *args) []byte {
	line := fmt.Appendf(nil, "[%d] %s(", t.ID, c.name)
	for i, kind := range strings.Fields(c.params) {
		if i > 0 {
			line = append(line, ", "...)
		}
		line = append(line, formatArg(t, kind, a[i])...)
	}
	return append(line, ')')
}

// formatArg shows an argument of one of the kinds that the table names.
func formatArg(t *thread, kind string, arg proc.Arg) string {
	switch kind {
	case "int":
		return strconv.Itoa(arg.Int())
	case "long":
		return strconv.FormatInt(int64(arg), 10)
	case "size":
		return strconv.FormatUint(uint64(arg), 10)
	case "mode":
		return fmt.Sprintf("%#o", uint32(arg))
	case "flags":
		return fmt.Sprintf("%#x", uint64(arg))
	}

	// What is left is a "ptr" or a "str".
	if arg == 0 {
		return "NULL"
	}
	if kind == "str" {
		if s, err := borrowPath(t, arg); err == nil {
			return strconv.Quote(s)
		}
	}
	return fmt.Sprintf("%#x", uint64(arg))
}

func appendResult(line []byte, c call, result int64, why abi.Refusal) []byte {
	switch errno := abi.ErrnoOf(result); {
	case c.name == "exit" || c.name == "exit_group":
		line = append(line, " = ?"...)
	case errno != 0:
		line = fmt.Appendf(line, " = -1 %s (%v)", errno.Name(), errno)
	case c.traced && result >= int64(mm.UserBottom): // an address
		line = fmt.Appendf(line, " = %#x", result)
	default:
		line = fmt.Appendf(line, " = %d", result)
	}
	if why.Cause != abi.Granted {
		line = fmt.Appendf(line, " (refused: %v)", why)
	}
	return line
}
