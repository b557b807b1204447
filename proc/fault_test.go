package proc_test

import (
	"fmt"
	"testing"
	"time"

	"tidemark/abi"
	"tidemark/mm"
	. "tidemark/proc/proctest"
)

// Exceptions: Intel SDM volume 3A, section 7.15.
const (
	divideError       = 0
	breakpoint        = 3
	invalidOpcode     = 6
	stackFault        = 12
	generalProtection = 13
	alignmentCheck    = 17
)

// signalFrom runs body in a child, and returns the signal that its fault causes.
func signalFrom(t *testing.T, body func(*Program)) abi.SigInfo {
	var got abi.SigInfo
	Run(t, func(p *Program) {
		for _, sig := range []abi.Signal{abi.SIGSEGV, abi.SIGBUS, abi.SIGFPE, abi.SIGILL, abi.SIGTRAP} {
			p.Handle(sig, 0, func(p *Program, info abi.SigInfo) {
				got = info
				p.Exit(1)
			})
		}
		child := p.Fork(body)
		Equal(t, p.Wait(child), Exited(1))
	})
	return got
}

func TestAFirstTouchIsAMinorFault(t *testing.T) {
	Run(t, func(p *Program) {
		pages := p.Mmap(3*mm.PageSize, abi.MAP_PRIVATE)
		before := usage(p, abi.RUSAGE_SELF)
		p.Touch(pages, mm.Write)
		p.Touch(pages+2*mm.PageSize, mm.Write)
		after := usage(p, abi.RUSAGE_SELF)
		Equal(t, after.MinorFaults-before.MinorFaults, 2)
		Equal(t, after.MajorFaults, 0)
	})
}

func TestABadAccessSendsSIGSEGVWithItsAddress(t *testing.T) {
	cases := []struct {
		addr   mm.Addr
		access mm.Perm
		code   int32
	}{
		{addr: 8, access: mm.Read, code: abi.SEGV_MAPERR},
		{addr: Data + mm.PageSize, access: mm.Write, code: abi.SEGV_MAPERR},
		{addr: Text + 1, access: mm.Write, code: abi.SEGV_ACCERR},
		{addr: Data, access: mm.Exec, code: abi.SEGV_ACCERR},
	}
	for _, c := range cases {
		got := signalFrom(t, func(p *Program) { p.Touch(c.addr, c.access) })
		Equal(t, got, abi.SigInfo{Signal: abi.SIGSEGV, Code: c.code, Source: uint64(c.addr)})
	}
}

func TestAnAccessPastTheEndOfAFileSendsSIGBUS(t *testing.T) {
	var mapped int
	got := signalFrom(t, func(p *Program) {
		empty := p.Open("empty", abi.O_CREAT|abi.O_RDWR)
		mapped = p.Must(SYS_MMAP, nil, mm.PageSize, abi.PROT_READ, abi.MAP_SHARED, empty, 0)
		p.Load(mm.Addr(mapped))
	})
	Equal(t, got, abi.SigInfo{Signal: abi.SIGBUS, Code: abi.BUS_ADRERR, Source: uint64(mapped)})
}

func TestEachExceptionHasItsSignal(t *testing.T) {
	for vector, want := range map[uint64]abi.SigInfo{
		divideError:       {Signal: abi.SIGFPE, Code: abi.FPE_INTDIV},
		breakpoint:        {Signal: abi.SIGTRAP, Code: abi.SI_KERNEL},
		invalidOpcode:     {Signal: abi.SIGILL, Code: abi.ILL_ILLOPN},
		stackFault:        {Signal: abi.SIGBUS, Code: abi.SI_KERNEL},
		generalProtection: {Signal: abi.SIGSEGV, Code: abi.SI_KERNEL},
		alignmentCheck:    {Signal: abi.SIGBUS, Code: abi.BUS_ADRALN},
	} {
		got := signalFrom(t, func(p *Program) { p.Trap(vector) })
		Equal(t, got.Signal, want.Signal)
		Equal(t, got.Code, want.Code)
	}
}

func TestAHandlerCanFixAFaultAndContinue(t *testing.T) {
	Run(t, func(p *Program) {
		faults := 0
		p.Handle(abi.SIGSEGV, 0, func(p *Program, info abi.SigInfo) {
			faults++
			p.Must(SYS_MPROTECT, info.Source, mm.PageSize, abi.PROT_READ|abi.PROT_WRITE)
		})
		p.Must(SYS_MPROTECT, Data, mm.PageSize, abi.PROT_READ)
		p.Store(Data, 42)
		Equal(t, p.Load(Data), 42)
		Equal(t, faults, 1)
	})
}

func TestAFaultCannotBeBlockedOrIgnored(t *testing.T) {
	Run(t, func(p *Program) {
		blocker := p.Fork(func(p *Program) {
			p.Record(0, abi.SIGSEGV)
			p.SetMask(abi.SIGSEGV.Set())
			p.Load(0)
		})
		ignorer := p.Fork(func(p *Program) {
			p.Ignore(abi.SIGSEGV)
			p.Load(0)
		})
		Equal(t, p.Wait(blocker), Killed(abi.SIGSEGV))
		Equal(t, p.Wait(ignorer), Killed(abi.SIGSEGV))
	})
}

func TestAFatalFaultIsExplained(t *testing.T) {
	cases := []struct {
		addr   mm.Addr
		access mm.Perm
		want   string
	}{
		{addr: 8, access: mm.Read, want: "read 0x8, 8 bytes past a null pointer"},
		{addr: Text, access: mm.Write, want: "wrote to 0x400000, which is in /job/main, mapped r-x"},
		{addr: Text - 16, access: mm.Read, want: "read 0x3ffff0, 16 bytes below /job/main"},
		{addr: Data, access: mm.Exec, want: "jumped to 0x401000, which is in an anonymous mapping, mapped rw-"},
		{addr: Data + mm.PageSize + 4, access: mm.Write, want: "wrote to 0x402004, 4 bytes past the break"},
		{addr: 1 << 40, access: mm.Read, want: "read 0x10000000000, where nothing is mapped"},
		{addr: 0xffff800000000000, access: mm.Read, want: "read 0xffff800000000000, which is outside user space"},
	}
	for _, c := range cases {
		s := New(t)
		var ip uint64
		status := s.Boot(func(p *Program) {
			ip = p.Regs.IP
			p.Touch(c.addr, c.access)
		})
		Equal(t, status, 128+int(abi.SIGSEGV))
		Equal(t, s.Host.Notices, []string{fmt.Sprintf("main[2] killed by SIGSEGV: at %#x it %s", ip, c.want)})
	}
}

func TestWithOvercommitTheLargestProcessDiesForLackOfMemory(t *testing.T) {
	s := New(t)
	s.Run(func(p *Program) {
		p.WriteFile("/proc/sys/vm/overcommit_memory", "1")
		fill := func(p *Program, size int) {
			start := p.Mmap(size, abi.MAP_PRIVATE)
			for offset := 0; offset < size; offset += mm.PageSize {
				p.Touch(start+mm.Addr(offset), mm.Write)
			}
		}
		hog := p.Fork(func(p *Program) {
			fill(p, 700<<10)
			Pause(p)
		})
		p.Sleep(time.Second)
		fill(p, 400<<10)
		Equal(t, p.Wait(hog), Killed(abi.SIGKILL))
	})
	Equal(t, s.Host.Notices, []string{"out of memory: killed main[3], which was using 704 KiB"}) // with a page of stack
}
