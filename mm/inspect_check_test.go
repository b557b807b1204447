package mm_test

import (
	"strings"
	"testing"

	. "tidemark/mm"
	"tidemark/mm/commit"
	"tidemark/mm/pagetable"
)

func TestCheckerFindsCorruption(t *testing.T) {
	for problem, corrupt := range map[string]func(m *machine, s *AddressSpace, pte *PTE){
		"0x700000000000: frame":   func(m *machine, _ *AddressSpace, pte *PTE) { m.Frames().IncRef(pte.Frame()) },
		"free or has another use": func(m *machine, _ *AddressSpace, pte *PTE) { m.Frames().DecRef(pte.Frame()) },
		"slot 0 has leaked":       func(m *machine, _ *AddressSpace, _ *PTE) { m.Slots().Alloc(1) },
		"never allocated":         func(_ *machine, _ *AddressSpace, pte *PTE) { *pte = pagetable.ForSlot(3) },
		"commit accounting has": func(m *machine, _ *AddressSpace, _ *PTE) {
			new(m.Accounting().NewAccount()).Charge(commit.Cost{Pages: 1})
		},
		"its regions cost":                   func(_ *machine, s *AddressSpace, _ *PTE) { s.Account().Charge(commit.Cost{Tables: 1}) },
		"rw-: the no-execute bit is missing": func(_ *machine, _ *AddressSpace, pte *PTE) { *pte &^= pagetable.NoExec },
		"another process maps it":            func(m *machine, s *AddressSpace, pte *PTE) { m.fork(s); *pte |= pagetable.Writable },
		"outside any region":                 func(_ *machine, s *AddressSpace, pte *PTE) { *s.Lookup(far + PageSize) = *pte },
		"there are 8 page tables":            func(m *machine, s *AddressSpace, _ *PTE) { m.store(s, testEnd, 1); s.Walk(far + 1<<21) },
		"more PTEs than references":          func(m *machine, s *AddressSpace, pte *PTE) { m.fork(s); m.Frames().DecRef(pte.Frame()) },
	} {
		m := newMachine(t, 64, 8)
		s := m.program("native")
		m.fill(s, m.mmap(s, far, 1, Read|Write))
		corrupt(m, s, s.Lookup(far))
		if err := m.Check(); err == nil || !strings.Contains(err.Error(), problem) {
			t.Errorf("Check() = %v; want a report that says %q", err, problem)
		}
	}
}
