package labtest

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"tidemark/internal/course/labtest/isolate"
	"tidemark/internal/course/tree"
	"tidemark/labs"
)

func TestRetries(t *testing.T) {
	// Each test's name says how its runs go, in turn: p passes, and t times out.
	for _, test := range []struct{ tests, want string }{
		{tests: "p tp tp p", want: "pass pass pass pass"},
		{tests: "tt t p t p", want: "timeout timeout pass timeout pass"},
		{tests: "p tt t t p p", want: "pass timeout timeout timeout skipped skipped"},
	} {
		runs := strings.Fields(test.tests)
		results, err := new(workspace).withRetries(slices.Clone(runs), func(names []string, _ bool) ([]result, error) {
			i := len(runs) - len(names)
			r := result{passed: runs[i][0] == 'p', timedOut: runs[i][0] == 't'}
			runs[i] = runs[i][1:]
			return []result{r}, nil
		})
		var got []string
		for _, r := range results {
			switch {
			case r.passed:
				got = append(got, "pass")
			case r.timedOut:
				got = append(got, "timeout")
			default:
				got = append(got, "skipped")
			}
		}
		if err != nil || strings.Join(got, " ") != test.want {
			t.Errorf("%s: got %v, %v; want %s", test.tests, got, err, test.want)
		}
	}
}

func TestOnlyTheVerdictIsBelieved(t *testing.T) {
	m := &Tester{secret: "secret"}
	for name, test := range map[string]struct {
		ran            isolate.Result
		passed, forged bool
	}{
		"a pass":             {ran: isolate.Result{Succeeded: true, Verdict: m.password("TestA")}, passed: true},
		"a skip":             {ran: isolate.Result{Succeeded: true, Verdict: isolate.Failed}},
		"a panic afterwards": {ran: isolate.Result{Verdict: m.password("TestA")}},
		"only words":         {ran: isolate.Result{Succeeded: true, Output: "--- PASS: TestA (0.00s)\nPASS\n"}, forged: true},
		"another's verdict":  {ran: isolate.Result{Succeeded: true, Verdict: m.password("TestB")}, forged: true},
	} {
		got := m.judge("TestA", test.ran, 0)
		if got.passed != test.passed || (got.forgery != "") != test.forged {
			t.Errorf("%s: got %+v", name, got)
		}
	}
}

func TestATimeoutShowsTheStackThatWasRunning(t *testing.T) {
	const output = `=== RUN   TestA
panic: test timed out after 5s

goroutine 1 [chan receive]:
tidemark/sched.(*Scheduler).Run(0xc0)
	tidemark/sched/sched.go:7 +0x1d

goroutine 9 [runnable]:
tidemark/mm.(*Space).share(...)
	tidemark/mm/cow.go:12
tidemark/mm.TestA(0xc000003dc0?)
	tidemark/mm/cow_test.go:30 +0x1d
tidemark/internal/course/labtest/seal.Run(0xc000003dc0, {0x1, 0x14}, 0x2)
	tidemark/internal/course/labtest/seal/seal.go:29 +0xd2
`
	const want = "too slow\n  at mm/cow.go:12, in mm.(*Space).share\n  at mm/cow_test.go:30, in mm.TestA"
	got := result{timedOut: true, summary: "too slow", output: output}.explain(labs.Test{Package: "mm", Name: "TestA"})
	if got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestAPassShowsOutputOnlyFromAReport(t *testing.T) {
	r := result{passed: true, output: "=== RUN   TestA\n    a_test.go:9: 93% \x1b[2Jused\n--- PASS: TestA (0.00s)\nPASS\n"}
	if got := r.explain(labs.Test{Name: "TestUseReport"}); got != "93% \ufffd[2Jused" {
		t.Errorf("a report shows %q", got)
	}
	if got := r.explain(labs.Test{Name: "TestUse"}); got != "" {
		t.Errorf("another test shows %q", got)
	}
}

func TestHiddenTests(t *testing.T) {
	source := tree.Files{
		"mm/a_hidden_test.go":       []byte("package mm\n// It forks twice.\n// Marks: cow 3\nfunc TestTwice() {}"),
		"mm/b_hidden_test.go":       []byte("package mm\n// Marks: brk 1\nfunc TestOther() {}"),
		"mm/helpers_hidden_test.go": []byte("package mm\nfunc help() {}"),
	}
	lab, files, err := WithHidden(labs.Lab{Name: "cow"}, source)
	want := []labs.Test{{Package: "mm", Name: "TestTwice", Points: 3}}
	if err != nil || !slices.Equal(lab.Tests(), want) || len(files) != 2 || files.Has("mm/b_hidden_test.go") {
		t.Errorf("got %v, %v, %v", lab.Tests(), files.Names(), err)
	}
	for _, comment := range []string{"", "// Marks: cow", "// Marks: cow 2.5", "// Marks: moo 3"} {
		source["mm/a_hidden_test.go"] = []byte("package mm\n" + comment + "\nfunc TestTwice() {}")
		if _, _, err := WithHidden(labs.Lab{Name: "cow"}, source); err == nil {
			t.Errorf("a test with the comment %q was accepted", comment)
		}
	}
}

func TestAFullCacheIsEmptiedOnlyWhenNotInUse(t *testing.T) {
	t.Setenv("TIDEMARK_CACHE", t.TempDir())
	open := func() *Cache {
		c, err := OpenCache()
		if err != nil {
			t.Fatal(err)
		}
		return c
	}
	first := open()
	entry := filepath.Join(first.dir, "00", "large")
	if err := errors.Join(tree.Write(entry, nil, 0o644), os.Truncate(entry, maxCache+1)); err != nil {
		t.Fatal(err)
	}
	second := open()
	if second.Size() == 0 {
		t.Error("it was emptied under another grader")
	}
	first.Close()
	second.Close()
	third := open()
	defer third.Close()
	if third.Size() != 0 {
		t.Errorf("it still holds %d bytes", third.Size())
	}
}
