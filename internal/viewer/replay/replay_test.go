package replay

import (
	"slices"
	"testing"

	"tidemark/trace"
)

func region(start, end trace.Hex, perm string) trace.Change {
	return trace.Change{Op: "region", Space: 1, Addr: start, End: end, Perm: perm}
}

func described(s *State) (changes []trace.Change) {
	s.Describe(func(c trace.Change) { changes = append(changes, c) })
	return changes
}

func TestDescribeGivesOnlyWhatIsLeft(t *testing.T) {
	entry := trace.Change{Op: "entry", Space: 1, Addr: 0x1000, Entry: 0x5007}
	frame := trace.Change{Op: "frame", Frame: 5, Use: "table", Level: 2, Space: 1, Addr: 0x1000}
	for name, test := range map[string]struct{ changes, want []trace.Change }{
		"a region inside another": {
			changes: []trace.Change{region(1, 9, "rw-"), region(3, 5, "r--")},
			want:    []trace.Change{region(1, 3, "rw-"), region(3, 5, "r--"), region(5, 9, "rw-")},
		},
		"an unmap across three": {
			changes: []trace.Change{region(7, 9, "r-x"), region(1, 3, "rw-"), region(4, 5, "r--"), {Op: "unmap", Space: 1, Addr: 2, End: 8}},
			want:    []trace.Change{region(1, 2, "rw-"), region(8, 9, "r-x")},
		},
		"a cleared entry":  {changes: []trace.Change{entry, {Op: "entry", Space: 1, Addr: 0x1000}}},
		"a space gone":     {changes: []trace.Change{entry, {Op: "gone", Space: 1}}},
		"a freed frame":    {changes: []trace.Change{frame, {Op: "frame", Frame: 5, Use: "free"}}},
		"a later addition": {changes: []trace.Change{{Op: "new", Space: 1}}},
		"a refilled victim": {
			changes: []trace.Change{{Op: "hand", Frame: 5}, frame},
			want:    []trace.Change{frame, {Op: "hand-at", Frame: 5}},
		},
	} {
		s := New()
		s.Apply(&trace.Event{Changes: test.changes})
		if got := described(s); !slices.Equal(got, test.want) {
			t.Errorf("%s: got %+v; want %+v", name, got, test.want)
		}
	}
}

func TestACloneStandsStill(t *testing.T) {
	s := New()
	before := []trace.Change{region(0, 0x9000, "rw-"), {Op: "entry", Space: 1, Addr: 0x1000, Entry: 7}}
	s.Apply(&trace.Event{Changes: before})
	clone := s.Clone()
	s.Apply(&trace.Event{Kind: "exec", PID: 2, Changes: []trace.Change{region(0, 0x9000, "r--"), {Op: "entry", Space: 1, Entry: 5}}})
	if got := described(clone); !slices.Equal(got, before) || len(clone.Processes()) != 0 {
		t.Errorf("the clone has %+v and %v", got, clone.Processes())
	}
}
