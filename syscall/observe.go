package syscall

import (
	"fmt"
	"strconv"

	"tidemark/abi"
	"tidemark/abi/wire"
	"tidemark/proc"
)

// Observed returns a replacement for Serve that also reports memory calls to
// the kernel's tracer, if it has one, and with strace prints every call.
func Observed(strace bool) func(*proc.Thread) {
	return func(t *thread) {
		r := &t.Regs
		k := t.Kernel
		nr := uint64(uint32(r.AX))
		a := args{proc.Arg(r.DI), proc.Arg(r.SI), proc.Arg(r.DX), proc.Arg(r.R10), proc.Arg(r.R8), proc.Arg(r.R9)}
		var c call
		if nr < uint64(len(table)) {
			c = table[nr]
		}
		var line []byte
		if strace {
			line = formatCall(t, nr, c, &a) // before exec can take the strings away
		}

		Serve(t)

		var why abi.Refusal
		if c.name == "brk" && a[0] != 0 {
			why = t.Refusal
		}
		if strace {
			k.Host.Send(wire.Stderr, formatResult(line, c, int64(r.AX), why, k.Terminal != nil))
		}
		setsDialect := c.name == "prctl" && a[0] == abi.PR_TIDEMARK && a[1] == abi.BrkSetDialect
		if k.Tracer != nil && (c.topic == aboutMemory || setsDialect) {
			k.Tracer.Call(t, c.name, a[:len(c.params)], r.AX, why)
		}
	}
}

func formatCall(t *thread, nr uint64, c call, a *args) []byte {
	if c.name == "" {
		c.name = "syscall_" + strconv.FormatUint(nr, 10)
	}
	line := fmt.Appendf(nil, "[%d] %s(", t.ID, c.name)
	for i, kind := range []byte(c.params) {
		if i > 0 {
			line = append(line, ", "...)
		}
		line = formatArg(line, t, kind, a[i])
	}
	return append(line, ')')
}

// formatArg shows an int (d), a long (l), a size (u), a mode (o), flags (x), a pointer (p) or a string (s).
func formatArg(line []byte, t *thread, kind byte, a proc.Arg) []byte {
	switch {
	case kind == 'd':
		return strconv.AppendInt(line, int64(a.Int()), 10)
	case kind == 'l':
		return strconv.AppendInt(line, int64(a), 10)
	case kind == 'u':
		return strconv.AppendUint(line, uint64(a), 10)
	case kind == 'o':
		return fmt.Appendf(line, "%#o", uint32(a))
	case a == 0 && kind != 'x':
		return append(line, "NULL"...)
	case kind == 's':
		if s, err := path(t, a); err == nil {
			return strconv.AppendQuote(line, s)
		}
	}
	return fmt.Appendf(line, "%#x", uint64(a))
}

func formatResult(line []byte, c call, result int64, why abi.Refusal, rawTerminal bool) []byte {
	switch {
	case c.name == "exit" || c.name == "exit_group":
		line = append(line, " = ?"...)
	case -256 < result && result < 0:
		line = fmt.Appendf(line, " = -1 %s (%v)", abi.Errno(-result).Name(), abi.Errno(-result))
	case c.topic == aboutMemory && result > 0xffff:
		line = fmt.Appendf(line, " = %#x", result)
	default:
		line = fmt.Appendf(line, " = %d", result)
	}
	if why.Cause != abi.Granted {
		line = fmt.Appendf(line, " (refused: %v)", why)
	}
	if rawTerminal {
		line = append(line, '\r')
	}
	return append(line, '\n')
}
