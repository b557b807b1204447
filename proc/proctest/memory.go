package proctest

import (
	"tidemark/abi"
	"tidemark/mm"
)

// The page fault and its error code: Intel SDM volume 3A, sections 7.15 and 4.7.
const (
	pageFaultVector = 14
	faultOnWrite    = 1 << 1
	faultInRing3    = 1 << 2
	faultOnFetch    = 1 << 4
)

// Touch accesses addr as if for the first time. It causes a page fault, and repeats the fault until the access is allowed.
func (p *Program) Touch(addr mm.Addr, access mm.Perm) {
	for {
		p.pageFault(addr, access)
		if _, err := p.thread.Process.AddressSpace.Fault(addr, access, new(mm.Wait)); err == nil {
			return
		}
	}
}

func (p *Program) pageFault(addr mm.Addr, access mm.Perm) {
	p.Regs.FaultAddr = uint64(addr)
	p.Regs.ErrorCode = faultInRing3
	switch access {
	case mm.Write:
		p.Regs.ErrorCode |= faultOnWrite
	case mm.Exec:
		p.Regs.ErrorCode |= faultOnFetch
	}
	p.Trap(pageFaultVector)
}

// Load reads the int at addr. Like Store, it traps only if the access is invalid. Otherwise mm maps the page without a trap.
func (p *Program) Load(addr mm.Addr) int {
	var value int32
	p.load(addr, abi.Bytes(&value))
	return int(value)
}

// Store writes the int at addr, which has 32 bits, as in C.
func (p *Program) Store(addr mm.Addr, value int) {
	word := int32(value)
	p.store(addr, abi.Bytes(&word))
}

func (p *Program) load(addr mm.Addr, data []byte) {
	for {
		n, err := p.thread.Process.AddressSpace.CopyIn(addr, data)
		if err == nil {
			return
		}
		p.pageFault(addr+mm.Addr(n), mm.Read)
	}
}

func (p *Program) store(addr mm.Addr, data []byte) {
	for {
		n, err := p.thread.Process.AddressSpace.CopyOut(addr, data)
		if err == nil {
			return
		}
		p.pageFault(addr+mm.Addr(n), mm.Write)
	}
}

func (p *Program) loadPointer(addr mm.Addr) mm.Addr {
	var pointer mm.Addr
	p.load(addr, abi.Bytes(&pointer))
	return pointer
}

func (p *Program) loadString(addr mm.Addr) string {
	var text []byte
	for {
		var c byte
		p.load(addr, abi.Bytes(&c))
		if c == 0 {
			return string(text)
		}
		text = append(text, c)
		addr++
	}
}
