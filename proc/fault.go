package proc

import (
	"fmt"

	"tidemark/abi"
	"tidemark/mm"
	"tidemark/mm/region"
)

// Bits of a page fault's error code: Intel SDM volume 3A, section 4.7.
const (
	faultOnWrite = 1 << 1
	faultOnFetch = 1 << 4
)

// pageFault handles the page fault that t has just taken, or turns it into a signal. After a fault has been handled, the
// program runs the same instruction again.
func (t *Thread) pageFault() {
	addr := mm.Addr(t.Regs.FaultAddr)
	access := mm.Read
	if t.Regs.ErrorCode&faultOnWrite != 0 {
		access = mm.Write
	} else if t.Regs.ErrorCode&faultOnFetch != 0 {
		access = mm.Exec
	}

	how, err := t.Fault(addr, access) // diskwait.go
	if err == nil && access != mm.Write {
		t.Process.AddressSpace.FaultAround(addr) // a fast path, which saves later page faults
	}
	switch {
	case t.killed: // while it was waiting for a disk
	case err == mm.ErrNoFrames:
		t.outOfMemory() // if t survives, it faults again
	case err == mm.ErrCommitLimit:
		t.killAtCommitLimit()
	case err != nil:
		t.badAccess(addr, access, err)
	case how == mm.SwappedIn || how == mm.FromDisk:
		t.majorFaults++
		if access == mm.Exec && t.Process.AddressSpace.NoteCodeRead() { // mm/linux_thrashing.go
			t.outOfMemory()
		}
	default:
		t.minorFaults++
	}
}

var accessVerbs = [...]string{mm.Read: "read", mm.Write: "wrote to", mm.Exec: "jumped to"}

// badAccess sends t the signal for a page fault that failed with err.
func (t *Thread) badAccess(addr mm.Addr, access mm.Perm, err error) {
	info := abi.SigInfo{Signal: abi.SIGBUS, Code: abi.BUS_ADRERR}
	switch err {
	case mm.ErrUnmapped:
		info = abi.SigInfo{Signal: abi.SIGSEGV, Code: abi.SEGV_MAPERR}
	case mm.ErrProtection:
		info = abi.SigInfo{Signal: abi.SIGSEGV, Code: abi.SEGV_ACCERR}
	}
	info.Source = uint64(addr)

	p := t.Process
	if tracer := t.Kernel.Tracer; tracer != nil {
		tracer.BadFault(p, addr, access, p.whatIsAt(addr, err))
	}
	if t.forceSignal(info) {
		t.reportCrash(info.Signal, fmt.Sprintf("%s %#x, %s", accessVerbs[access], addr, p.whatIsAt(addr, err)))
	}
}

// whatIsAt explains, for the crash report, why an access to addr failed with err.
func (p *Process) whatIsAt(addr mm.Addr, err error) string {
	const near = 1 << 20
	_, brk := p.AddressSpace.Break()
	next, found := p.AddressSpace.RegionFrom(addr)
	justBelow := found && next.Start-addr < near
	switch {
	case err == mm.ErrProtection:
		return fmt.Sprintf("which is in %s, mapped %v", describe(next), next.Perm)
	case err != mm.ErrUnmapped:
		return fmt.Sprintf("which is in %s, but %v", describe(next), err)
	case addr < mm.UserBottom:
		return fmt.Sprintf("%d bytes past a null pointer", addr)
	case addr >= mm.UserTop:
		return "which is outside user space"
	case addr >= brk && addr-brk < near:
		return fmt.Sprintf("%d bytes past the break", addr-brk)
	case justBelow && next.Kind == region.Stack:
		return fmt.Sprintf("%d bytes below the stack, which cannot grow past %d KiB", next.Start-addr, (mm.UserTop-next.Start)/1024)
	case justBelow:
		return fmt.Sprintf("%d bytes below %s", next.Start-addr, describe(next))
	}
	return "where nothing is mapped"
}

func describe(r mm.RegionInfo) string {
	if name, _ := r.Name(); name != "" {
		return name
	}
	return "an anonymous mapping"
}

// reportCrash prints a crash report through the launcher: which signal killed t, and what t did.
func (t *Thread) reportCrash(sig abi.Signal, what string) {
	t.Kernel.notice("%v killed by %v: at %#x it %s", t.Process, sig, t.Regs.IP, what)
}
