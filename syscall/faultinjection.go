package syscall

import (
	"fmt"

	"tidemark/abi"
	"tidemark/abi/wire"
	"tidemark/mm"
	"tidemark/proc"
)

// WithFaultInjection returns a replacement for Serve that calls shouldFail for each request for memory. If that reports true,
// the request is refused as if the commit limit had been reached.
func WithFaultInjection(shouldFail func(kind wire.FaultKind, what func() string) bool) func(*proc.Thread) {
	return func(t *thread) {
		a := &t.Args
		name := lookup(decode(&t.Regs, a)).name
		size, isRequest := bytesAsked(t, name, a)
		if !isRequest {
			Serve(t)
			return
		}
		what := func() string { return describeRefusal(t, name, size) }
		fails := shouldFail(wire.MemoryRequest, what)
		if name == "brk" && shouldFail(wire.BrkRequest, what) {
			fails = true
		}

		switch {
		case !fails:
			Serve(t)
		case name == "brk":
			_, now := t.Process.AddressSpace.Break()
			t.Refusal = t.Process.AddressSpace.InjectedRefusal(size)
			t.Regs.AX = uint64(now)
		default:
			errno := abi.ENOMEM
			t.Regs.AX = uint64(-int64(errno))
		}
	}
}

// bytesAsked reports whether a system call asks for memory, and for how much. The size is 0 for a fork.
func bytesAsked(t *thread, name string, a *args) (size uint64, isRequest bool) {
	switch name {
	case "brk":
		_, now := t.Process.AddressSpace.Break()
		addr := a[0].Addr()
		return uint64(addr - now), addr > now
	case "mmap":
		return uint64(a[1]), true
	case "mremap":
		oldSize, newSize := uint64(a[1]), uint64(a[2])
		return newSize - oldSize, newSize > oldSize
	case "mprotect":
		return uint64(a[1]), mm.Perm(a[2]).Has(mm.Write)
	case "shmget":
		key, flags := a[0].Int(), a[2].Int()
		return uint64(a[1]), key == abi.IPC_PRIVATE || flags&abi.IPC_CREAT != 0
	case "fork":
		return 0, true
	case "clone":
		return 0, a[0]&abi.CLONE_VM == 0
	}
	return 0, false
}

func describeRefusal(t *thread, name string, size uint64) string {
	if name == "fork" || name == "clone" {
		return fmt.Sprintf("%v was refused a fork", t.Process)
	}
	return fmt.Sprintf("%v was refused %d bytes by %s", t.Process, size, name)
}
