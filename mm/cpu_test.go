package mm_test

import (
	"encoding/binary"

	. "tidemark/mm"
	"tidemark/mm/pagetable"
)

// The pretend CPU reads the real tables from RAM by itself. Its TLB forgets
// nothing unless it is told to, so a missed flush shows as a wrong access.

type tlbKey struct {
	root Frame
	page Addr
}

func (m *machine) Invalidate(root Frame, addr Addr) { delete(m.tlb, tlbKey{root, addr.PageDown()}) }
func (m *machine) Retire(root Frame)                { m.InvalidateAll(root) }

func (m *machine) InvalidateAll(root Frame) {
	for key := range m.tlb {
		if key.root == root {
			delete(m.tlb, key)
		}
	}
}

// hardwareWalk returns the physical address of the last entry for addr.
func (m *machine) hardwareWalk(root Frame, addr Addr) (uint64, bool) {
	const presentWritableUser = 7
	table := root.Addr()
	for shift := 39; ; shift -= 9 {
		at := table + uint64(addr>>shift%512)*8
		if shift == 12 {
			return at, true
		}
		entry := binary.LittleEndian.Uint64(m.ram[at:])
		if entry&presentWritableUser != presentWritableUser {
			return 0, false
		}
		table = entry &^ 0xfff
	}
}

func (m *machine) entryUnder(root Frame, addr Addr) PTE {
	at, ok := m.hardwareWalk(root, addr)
	if !ok {
		return 0
	}
	return PTE(binary.LittleEndian.Uint64(m.ram[at:]))
}

func (m *machine) entry(s *AddressSpace, addr Addr) PTE { return m.entryUnder(s.Root(), addr) }

// objection says why the CPU would refuse an access through e, or returns "".
func objection(pte PTE, access Perm) string {
	switch {
	case !pte.Has(pagetable.Present):
		return "the present bit is missing"
	case !pte.Has(pagetable.User):
		return "the user bit is missing"
	case access == Write && !pte.Has(pagetable.Writable):
		return "the writable bit is missing"
	case access == Exec && pte.Has(pagetable.NoExec):
		return "the no-execute bit is set"
	}
	return ""
}

// access does what a load or a store in ring 3 would. It returns the bytes from addr to the end of its page.
func (m *machine) access(s *AddressSpace, addr Addr, access Perm) ([]byte, error) {
	m.t.Helper()
	key := tlbKey{s.Root(), addr.PageDown()}
	pte := m.tlb[key]
	var err error
	if m.several != nil {
		pte, err = m.several.access(s, addr, access)
	} else if objection(pte, access) != "" {
		delete(m.tlb, key)
		if pte, err = m.translate(s, addr, access); err == nil {
			m.tlb[key] = pte
		}
	}
	if err != nil {
		return nil, err
	}
	return m.ram.Bytes(pte.Frame())[addr.PageOffset():], nil
}

// translate does what a miss in the TLB would: it walks the tables, and takes a fault if it must.
func (m *machine) translate(s *AddressSpace, addr Addr, access Perm) (PTE, error) {
	m.t.Helper()
	if objection(m.entry(s, addr), access) != "" {
		m.faults++
		if _, err := s.Fault(addr, access); err != nil {
			return 0, err
		}
	}
	pte := m.entry(s, addr)
	if why := objection(pte, access); why != "" {
		m.t.Fatalf("a %v access to %#x faults again after its fault was served: %s", access, addr, why)
	}
	at, _ := m.hardwareWalk(s.Root(), addr)
	m.ram[at] |= byte(pagetable.Accessed)
	return pte, nil
}

// checkTLB compares the TLB with the tables.
func (m *machine) checkTLB() {
	for key, cached := range m.tlb {
		if stale := staleness(cached, m.entryUnder(key.root, key.page)); stale != "" {
			m.t.Helper()
			m.t.Fatalf("a TLB flush is missing: the page at %#x %s, and the CPU still has its old entry", key.page, stale)
		}
	}
}

// staleness says what is wrong with a cached translation, or returns "". One that allows less than its entry only costs a fault.
func staleness(cached, now PTE) string {
	switch {
	case !now.Has(pagetable.Present):
		return "is no longer present"
	case now.Frame() != cached.Frame():
		return "is now in another frame"
	case !now.Has(pagetable.User):
		return "is now closed to ring 3"
	case cached.Has(pagetable.Writable) && !now.Has(pagetable.Writable):
		return "is now read-only"
	case now.Has(pagetable.NoExec) && !cached.Has(pagetable.NoExec):
		return "is no longer executable"
	}
	return ""
}

type noMMU struct{}

func (noMMU) Invalidate(Frame, Addr) {}
func (noMMU) InvalidateAll(Frame)    {}
func (noMMU) Retire(Frame)           {}
