package mm_test

import (
	"strings"
	"testing"

	. "tidemark/mm"
	"tidemark/mm/commit"
	"tidemark/mm/pagetable"
)

func TestCheckerFindsDamage(t *testing.T) {
	for problem, damage := range map[string]func(m *machine, s *Space, e *Entry){
		"0x700000000000: frame":              func(m *machine, _ *Space, e *Entry) { m.Frames().Hold(e.Frame()) },
		"free or has another use":            func(m *machine, _ *Space, e *Entry) { m.Frames().Drop(e.Frame()) },
		"slot 0 has leaked":                  func(m *machine, _ *Space, _ *Entry) { m.Slots().Take(1) },
		"never handed out":                   func(_ *machine, _ *Space, e *Entry) { *e = pagetable.ForSlot(3) },
		"the ledger has":                     func(m *machine, _ *Space, _ *Entry) { new(m.Ledger().NewAccount()).Charge(commit.Cost{Pages: 1}) },
		"its regions cost":                   func(_ *machine, s *Space, _ *Entry) { s.Account().Charge(commit.Cost{Tables: 1}) },
		"rw-: the no-execute bit is missing": func(_ *machine, _ *Space, e *Entry) { *e &^= pagetable.NoExec },
		"another process maps it":            func(m *machine, s *Space, e *Entry) { m.fork(s); *e |= pagetable.Writable },
		"outside any region":                 func(_ *machine, s *Space, e *Entry) { *s.Lookup(far + PageSize) = *e },
		"there are 8 page tables":            func(m *machine, s *Space, _ *Entry) { m.store(s, testEnd, 1); s.Walk(far + 1<<21) },
		"more entries than referenc":         func(m *machine, s *Space, e *Entry) { m.fork(s); m.Frames().Drop(e.Frame()) },
	} {
		m := newMachine(t, 64, 8)
		s := m.program("native")
		m.fill(s, m.mmap(s, far, 1, Read|Write))
		damage(m, s, s.Lookup(far))
		if err := m.Check(); err == nil || !strings.Contains(err.Error(), problem) {
			t.Errorf("Check() = %v; want a report that says %q", err, problem)
		}
	}
}
