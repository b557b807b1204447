package mm_test

import (
	"encoding/binary"

	. "tidemark/mm"
	"tidemark/mm/pagetable"
)

// The simulated CPU walks the real page tables in RAM. Its TLB keeps every entry until the kernel invalidates
// that entry, so a missing TLB flush always causes a wrong access.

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

// hardwareWalk returns the physical address of the last-level PTE for addr.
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

func (m *machine) pteUnder(root Frame, addr Addr) PTE {
	at, ok := m.hardwareWalk(root, addr)
	if !ok {
		return 0
	}
	return PTE(binary.LittleEndian.Uint64(m.ram[at:]))
}

func (m *machine) pte(s *AddressSpace, addr Addr) PTE { return m.pteUnder(s.Root(), addr) }

// whyDenied returns the reason why the CPU would refuse an access through pte, or "" if the access is allowed.
func whyDenied(pte PTE, access Perm) string {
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

// access does what a load or a store in user mode would. It returns the bytes from addr to the end of its page.
func (m *machine) access(s *AddressSpace, addr Addr, access Perm) ([]byte, error) {
	m.t.Helper()
	key := tlbKey{s.Root(), addr.PageDown()}
	pte := m.tlb[key]
	var err error
	if m.smp != nil {
		pte, err = m.smp.access(s, addr, access)
	} else if whyDenied(pte, access) != "" {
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

// translate handles a TLB miss: it walks the page tables, and causes a page fault if the PTE does not allow the access.
func (m *machine) translate(s *AddressSpace, addr Addr, access Perm) (PTE, error) {
	m.t.Helper()
	if whyDenied(m.pte(s, addr), access) != "" {
		m.faults++
		if _, err := m.fault(s, addr, access); err != nil {
			return 0, err
		}
	}
	pte := m.pte(s, addr)
	if why := whyDenied(pte, access); why != "" {
		m.t.Fatalf("a %v access to %#x faults again after the kernel handled its page fault: %s", access, addr, why)
	}
	at, _ := m.hardwareWalk(s.Root(), addr)
	m.ram[at] |= byte(pagetable.Accessed)
	return pte, nil
}

// checkTLB compares the TLB with the page tables.
func (m *machine) checkTLB() {
	for key, cached := range m.tlb {
		if stale := staleness(cached, m.pteUnder(key.root, key.page)); stale != "" {
			m.t.Helper()
			m.t.Fatalf("a TLB flush is missing: the page at %#x %s, but the CPU still has the old TLB entry", key.page, stale)
		}
	}
}

// staleness says what is wrong with a TLB entry, or returns "". A TLB entry that allows less than its PTE is harmless,
// because it only causes an extra page fault.
func staleness(cached, now PTE) string {
	switch {
	case !now.Has(pagetable.Present):
		return "is no longer present"
	case now.Frame() != cached.Frame():
		return "is now in another frame"
	case !now.Has(pagetable.User):
		return "is no longer accessible in user mode"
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
