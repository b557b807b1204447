//go:build slow

package labs_test

import (
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"tidemark/internal/grading"
	"tidemark/labs"
)

// A mistake turns the solution into a plausible wrong one. Handouts leave this file out.
type mistake struct{ name, right, wrong string }

var mistakes = map[string][]mistake{
	"frames": {
		{"a range runs one frame over", "r.Start == r.End", "r.Start > r.End"},
		{"a shared frame is freed", "info.refs > 0", "info.refs > 1"},
		{"the free count leaks", "\ta.free++\n", ""},
		{"an endless loop", "f := a.freed\n", "f := a.freed\n\tfor f != 0 {\n\t}\n"},
	},
	"pagetable": {
		{"a missed TLB flush", "\t\ts.markStale(a)\n", ""},
		{"a missed flush of a long range", "\ts.flush()\n", "\ts.stale = 0\n"},
		{"the wrong level's index", "return nil\n\t\t}\n\t\te = &t.mem.table(e.frame())[(l - 1).index(a)]", "return nil\n\t\t}\n\t\te = &t.mem.table(e.frame())[l.index(a)]"},
		{"a leaked slot", "s.mem.swap.drop(old.slot())", ""},
	},
	"brk": {
		{"an off-by-one page", "top, newTop, why := s.brk.PageUp(), addr.PageUp()", "top, newTop, why := s.brk.PageUp(), addr.PageDown()"},
		{"the limit is a byte short", "size > limit", "size >= limit"},
		{"a mapping above counts as in the shrink", "Start >= top", "Start > top"},
		{"Sbrk returns the new break", "\t}\n\treturn old, nil", "\t}\n\treturn addr, nil"},
		{"Sbrk(0) asks the kernel", "\tif incr == 0 {\n\t\treturn old, nil\n\t}\n", ""},
	},
	"lazy": {
		{"a page is not zeroed", "s.mem.allocateZeroed()", "s.mem.allocate()"},
		{"the stack stops a page short", "> s.stackLimit()", ">= s.stackLimit()"},
		{"read-only memory takes frames", "if !g.charged {", "if false {"},
	},
	"limits": {
		{"a leaked charge", "\ts.mem.commit.promised = s.mem.commit.promised.minus(c)\n", ""},
		{"page tables may fill RAM", " && (c.tables <= 0 || after.tables <= l.tableLimit)", ""},
		{"alone forgets its own charge", "alone.promised = s.charged", "alone.promised = cost{}"},
	},
	"cow": {
		{"the parent keeps write access", "s.set(e, a, *e&^writable)", "child.set(to, a, *e&^writable)\n\t\t\treturn"},
		{"a missed TLB flush", "s.set(e, a, *e&^writable)", "*e &^= writable"},
		{"the old frame leaks", "\t\tm.release(old)\n", ""},
		{"the page is evicted while it is copied", "m.allocateSparing(old)", "m.allocate()"},
		{"the last sharer copies", "refs == 1 {", "refs == 0 {"},
	},
	"swap": {
		{"a missed TLB flush", "\t\t\tm.mmu.Invalidate(s.Root(), a)\n", ""},
		{"no second chance", " && !m.wasUsed(f)", ""},
		{"a leaked slot", "\tm.swap.drop(slot)\n", ""},
	},
	"malloc": {
		{"no joining with the block below", "if b.is(belowIsFree) {\n\t\tb = b.below()", "if false {\n\t\tb = b.below()"},
		{"nothing is given back", "size > KeepAtMost &&", "false &&"},
		{"another's memory is given back", "return err == nil && now == h.end", "return err == nil && now != 0"},
	},
}

func TestLabs(t *testing.T) {
	root, _ := filepath.Abs("..")
	for _, lab := range labs.All {
		t.Run(lab.Name, func(t *testing.T) {
			dir := filepath.Join(t.TempDir(), "a handout")
			if err := grading.Handout(lab, root, dir); err != nil {
				t.Fatal(err)
			}
			grade := func(what string, slow float64, ok func(score int) bool) grading.Report {
				t.Helper()
				report, err := grading.Grader{Lab: lab, Slow: slow, Jobs: 2}.Tree(t.Context(), dir, io.Discard)
				unbuilt := slices.ContainsFunc(report, func(o grading.Outcome) bool { return strings.Contains(o.Output, "does not build") })
				if t.Logf("%s: %d/%d", what, report.Score(), lab.Points()); err != nil || unbuilt || !ok(report.Score()) {
					t.Fatalf("%s: %v\n%+v", what, err, report)
				}
				return report
			}

			for _, o := range grade("the handout", 3, func(score int) bool { return 2*score < lab.Points() }) {
				if !o.Passed && !strings.HasPrefix(o.Output, "lab "+lab.Name+": ") {
					t.Errorf("%s does not name the hole:\n%s", o.Name, o.Output)
				}
			}
			wantNoTrace(t, lab, root, dir)

			install(t, lab, root, dir, mistake{})
			grade("the solution", 3, func(score int) bool { return score == lab.Points() })
			if len(mistakes[lab.Name]) < 3 {
				t.Error("want at least three wrong solutions")
			}
			for _, m := range mistakes[lab.Name] {
				install(t, lab, root, dir, m)
				grade(m.name, 1, func(score int) bool { return score < lab.Points() })
			}
		})
	}
}

// install copies the solution into dir, with a mistake in it unless m is zero.
func install(t *testing.T, lab labs.Lab, root, dir string, m mistake) {
	found := 0
	for _, name := range lab.Files {
		source, err := os.ReadFile(filepath.Join(root, name))
		text := string(source)
		if m.right != "" {
			found, text = found+strings.Count(text, m.right), strings.Replace(text, m.right, m.wrong, 1)
		}
		if err != nil || os.WriteFile(filepath.Join(dir, name), []byte(text), 0o644) != nil {
			t.Fatal("cannot copy ", name)
		}
	}
	if m.right != "" && found != 1 {
		t.Fatalf("%s: the solution has %q %d times; want once", m.name, m.right, found)
	}
}

// wantNoTrace looks through the handout for the solution: for three of its long lines in one file, or one in a page.
func wantNoTrace(t *testing.T, lab labs.Lab, root, dir string) {
	var removed []string
	for _, name := range lab.Files {
		solution, _ := os.ReadFile(filepath.Join(root, name))
		holed, _ := os.ReadFile(filepath.Join(dir, name))
		for line := range strings.Lines(string(solution)) {
			if line = strings.TrimSpace(line); len(line) > 30 && !strings.Contains(string(holed), line) {
				removed = append(removed, line)
			}
		}
	}
	if len(removed) == 0 {
		t.Fatal("nothing was cut")
	}
	filepath.WalkDir(dir, func(name string, d os.DirEntry, _ error) error {
		if d.Name() == "build" {
			return filepath.SkipDir
		}
		text, _ := os.ReadFile(name)
		hits := slices.DeleteFunc(slices.Clone(removed), func(line string) bool { return !strings.Contains(string(text), line) })
		if d.Name() == ".git" || len(hits) > 2 || len(hits) > 0 && strings.HasSuffix(name, ".md") {
			t.Errorf("%s gives the solution away: %q", name, hits)
		}
		return nil
	})
}
